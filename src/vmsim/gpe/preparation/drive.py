"""A pinned minimum whose δW/δψ* equals a given `drive`, but for the pins' own force."""

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.condensate import Condensate
from vmsim.condensate.equation.grid import densities_of
from vmsim.condensate.equation.term import for_each_component
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.free_energy import relative_phase_is_free
from vmsim.gpe.statics.minimise import Minimum, minimise
from vmsim.gpe.statics.pins import Pins

# Below about this share of the bulk's density, a drive is no longer written as a potential.
_CORE_DENSITY = 0.2
_MAX_EVALUATIONS = 150


@kernel("float64(complex128[::1], complex128[::1], float64[::1], complex128[::1])", sums=True)
def _apply(fields: Complex, gradient: Complex, potential: Real, source: Complex) -> float:
    """Take `potential` ψ + `source` from the gradient. Returns the sum of `potential` |ψ|² + 2 Re `source`* ψ."""
    total = 0.0
    for i in range(len(fields)):
        re = potential[i] * fields[i].real + source[i].real
        im = potential[i] * fields[i].imag + source[i].imag
        total += fields[i].real * (re + source[i].real) + fields[i].imag * (im + source[i].imag)
        gradient[i] = complex(gradient[i].real - re, gradient[i].imag - im)
    return total


@kernel("void(float64[::1], float64[::1])", sums=True)
def _remove(direction: Real, vector: Real) -> None:
    """Take from the `vector` its part along a `direction` of length 1."""
    share = 0.0
    for i in range(len(vector)):
        share += direction[i] * vector[i]
    for i in range(len(vector)):
        vector[i] -= share * direction[i]


class Drive:
    """The energy −∫ (potential |ψ|² + 2 Re source* ψ), whose gradient at the fields `near` is −`drive`.

    A source alone would do, but it favours some phases, and so makes the softest waves unstable.
    """

    def __init__(self, condensate: Condensate, domain: Domain, near: Complex, drive: Complex) -> None:
        least_density = _CORE_DENSITY * for_each_component(*condensate.densities)[: len(near)]
        potential = (near.conj() * drive).real / np.maximum(densities_of(near), least_density)
        self._potential = potential.ravel()
        self._source = (drive - potential * near).ravel()
        components_in_a_field = 2 / len(near)
        self._weight = domain.cell_area * components_in_a_field

    def __call__(self, fields: Complex, gradient: Complex) -> float:
        """The energy. Its gradient is added to `gradient`."""
        return -self._weight * _apply(fields.ravel(), gradient.ravel(), self._potential, self._source)


def _free_turns(condensate: Condensate, domain: Domain, fields: Complex) -> list[Complex]:
    """The changes of phase that cost nothing: of both components together, or with no coupling of each alone."""
    if relative_phase_is_free(condensate, domain) and len(fields) == 2:
        return [1j * fields * for_each_component(1, 0), 1j * fields * for_each_component(0, 1)]
    return [1j * fields]


def driven_minimum(
    condensate: Condensate, domain: Domain, start: Complex, pins: Pins, drive: Drive | None, tolerance: float
) -> Minimum:
    """Any free phase is held too, since nothing else would restore it."""
    start = pins.project(start.copy())
    held = [turn.view(float).ravel() / np.linalg.norm(turn) for turn in _free_turns(condensate, domain, start)]

    def project(change: Complex) -> Complex:
        reals = pins.project(change).view(float).ravel()
        for direction in held:
            _remove(direction, reals)
        return change

    return minimise(
        condensate, domain, start, project=project, extra=drive, tolerance=tolerance, max_evaluations=_MAX_EVALUATIONS
    )
