"""A pinned minimum whose δW/δψ* equals a given `drive`, but for the pins' own force."""

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.condensate import Condensate
from vmsim.condensate.mixture import is_uncoupled
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.minimise import Minimum, minimise
from vmsim.gpe.statics.pins import Pins

# Below about this share of the bulk's density, a drive is no longer written as a potential.
_CORE_DENSITY = 0.2
_MAX_EVALUATIONS = 150


@kernel("float64(complex128[::1], complex128[::1], float64[::1], complex128[::1])", sums=True)
def _apply(fields: Complex, gradient: Complex, potential: Real, source: Complex) -> float:
    work = 0.0
    for i in range(len(fields)):
        re, im = potential[i] * fields[i].real + source[i].real, potential[i] * fields[i].imag + source[i].imag
        work += fields[i].real * (re + source[i].real) + fields[i].imag * (im + source[i].imag)
        gradient[i] = complex(gradient[i].real - re, gradient[i].imag - im)
    return work


@kernel("void(float64[::1], float64[::1])", sums=True)
def _remove(direction: Real, vector: Real) -> None:
    share = 0.0
    for i in range(len(vector)):
        share += direction[i] * vector[i]
    for i in range(len(vector)):
        vector[i] -= share * direction[i]


class Drive:
    """The term −∫ (potential |ψ|² + 2 Re source* ψ), whose gradient at the fields `near` is −`drive`.

    A source alone would do, but it favours some phases, and so makes the softest waves unstable.
    """

    def __init__(self, condensate: Condensate, domain: Domain, near: Complex, drive: Complex) -> None:
        floor = _CORE_DENSITY * np.reshape(condensate.densities[: len(near)], (-1, 1, 1))
        potential = (near.conj() * drive).real / np.maximum(near.real**2 + near.imag**2, floor)
        self._terms = potential.ravel(), (drive - potential * near).ravel()
        self._weight = domain.cell_area * 2 / len(near)

    def __call__(self, fields: Complex, gradient: Complex) -> float:
        """The term's value. Its gradient is added to `gradient`."""
        return -self._weight * _apply(fields.ravel(), gradient.ravel(), *self._terms)


def driven_minimum(
    condensate: Condensate, domain: Domain, start: Complex, pins: Pins, drive: Drive | None, tolerance: float
) -> Minimum:
    """The global phase is held too, since nothing else restores it. With no coupling, each component's is."""
    start = pins.project(start.copy())
    turning = [1j * start]
    if is_uncoupled(condensate) and len(start) == 2:
        turning = [1j * start * np.reshape(own, (2, 1, 1)) for own in ([1, 0], [0, 1])]
    held = [direction.view(float).ravel() / np.linalg.norm(direction) for direction in turning]

    def project(change: Complex) -> Complex:
        reals = pins.project(change).view(float).ravel()
        for direction in held:
            _remove(direction, reals)
        return change

    return minimise(
        condensate, domain, start, project=project, extra=drive, tolerance=tolerance, max_evaluations=_MAX_EVALUATIONS
    )
