"""See a noisy field through a Gaussian, so that its short waves make no zeros."""

import math

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.vortices.detect import Grid

# In ξ: the Gaussian's standard deviation.
BLUR = 1.0
# The Gaussian is cut off at so many standard deviations.
_CUTOFF = 3.5


@kernel("void(float64[:, ::1], float64[::1], float64[::1], float64[:, ::1])")
def _convolve(padded: Real, weights_y: Real, weights_x: Real, out: Real) -> None:
    """Fill `out`, row by row, by summing first along y and then along x.

    `padded` and `out` are complex fields seen as real ones, so real and imaginary parts alternate in each row.
    """
    summed_along_y = np.empty(padded.shape[1])
    for row in range(len(out)):
        summed_along_y[:] = 0
        for k in range(len(weights_y)):
            source = padded[row + k]
            weight = weights_y[k]
            for i in range(len(summed_along_y)):
                summed_along_y[i] += weight * source[i]

        result = out[row]
        result[:] = 0
        for k in range(len(weights_x)):
            source = summed_along_y[2 * k :]
            weight = weights_x[k]
            for i in range(len(result)):
                result[i] += weight * source[i]


def _gaussian(spacing: float, cells: int) -> Real:
    """Weights that sum to 1, for a cell and for so many `cells` on either side of it."""
    distances = spacing * np.arange(-cells, cells + 1)
    weights = np.exp(-0.5 * (distances / BLUR) ** 2)
    return weights / weights.sum()


def blurred(domain: Grid, fields: Complex) -> Complex:
    """The `fields`, on (component, y, x), each convolved with the Gaussian."""
    cells = math.ceil(_CUTOFF * BLUR / min(domain.dx, domain.dy))
    weights_y = _gaussian(domain.dy, cells)
    weights_x = _gaussian(domain.dx, cells)
    results = np.empty_like(fields)
    for field, result in zip(fields, results, strict=True):
        _convolve(domain.padded(field, cells).view(float), weights_y, weights_x, result.view(float))
    return results
