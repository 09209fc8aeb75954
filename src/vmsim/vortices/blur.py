"""See a noisy field through a Gaussian, so that its short waves make no zeros."""

import math

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.vortices.detect import Grid

# In ξ: the Gaussian's σ. It is cut off at so many of them.
BLUR, _REACH = 1.0, 3.5


@kernel("void(float64[:, ::1], float64[::1], float64[::1], float64[:, ::1])")
def _convolve(padded: Real, across: Real, along: Real, out: Real) -> None:
    """Real and imaginary parts take turns in each row."""
    line = np.empty(padded.shape[1])
    for row in range(len(out)):
        line[:], result = 0, out[row]
        for k in range(len(across)):
            source, weight = padded[row + k], across[k]
            for i in range(len(line)):
                line[i] += weight * source[i]
        result[:] = 0
        for k in range(len(along)):
            source, weight = line[2 * k :], along[k]
            for i in range(len(result)):
                result[i] += weight * source[i]


def blurred(domain: Grid, fields: Complex) -> Complex:
    cells, out = math.ceil(_REACH * BLUR / min(domain.dx, domain.dy)), np.empty_like(fields)
    across, along = (
        np.exp(-0.5 * (step * np.arange(-cells, cells + 1) / BLUR) ** 2) for step in (domain.dy, domain.dx)
    )
    for field, result in zip(fields, out, strict=True):
        _convolve(
            domain.padded(field, cells).view(float), across / across.sum(), along / along.sum(), result.view(float)
        )
    return out
