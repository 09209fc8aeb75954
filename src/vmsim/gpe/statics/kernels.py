"""The energy and the force of a mixture's own terms, compiled for the minimiser. `a` is ψ₁ and `b` is ψ₂.

The energy is written about the uniform state, so that no large terms cancel in its sum. For equal components without
a trap its density is (g/2)[(n₁−1)² + (n₂−1)²] + g₁₂(n₁−1)(n₂−1) + ν|ψ₁−ψ₂|², besides the kinetic part.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.condensate import Condensate
from vmsim.condensate.equation.damping import Damping
from vmsim.condensate.equation.detuning import Detuning
from vmsim.condensate.equation.equation import Equation, KnownTerms
from vmsim.condensate.equation.interactions import Interactions
from vmsim.condensate.equation.kinetic import Kinetic
from vmsim.condensate.equation.rabi import Rabi
from vmsim.condensate.equation.term import Term
from vmsim.condensate.equation.trap import TrapPotential

# The terms that a mixture has with no protocol, and the settings of theirs that these kernels know.
MIXTURES_TERMS: KnownTerms = {
    Kinetic: (),
    Rabi: ("nu", "mu"),
    Detuning: ("detuning", "mu"),
    TrapPotential: (),
    Interactions: ("g1", "g2", "g12", "mu"),
    Damping: ("damping",),
}


def terms_beyond_the_kernels(equation: Equation) -> list[Term]:
    """Those whose energy must be added to the kernels'. A term with no energy has no part in a minimum."""
    unknown = equation.unknown_to(MIXTURES_TERMS)
    for term in unknown:
        if type(term) in MIXTURES_TERMS:
            raise NotImplementedError(
                f"the term {term.label} has a setting that gpe/statics/kernels.py does not know; "
                "teach it that setting, or make the setting a term of its own"
            )
    return [term for term in unknown if term.has_energy]


class Coefficients(NamedTuple):
    """`n1` and `n2` are the uniform state's densities. The `slope`s and the `level` put the minimum there, at 0."""

    g1: float
    g2: float
    g12: float
    rabi: float
    n1: float
    n2: float
    slope1: float
    slope2: float
    level: float

    @property
    def swapped(self) -> "Coefficients":
        return self._replace(g1=self.g2, g2=self.g1, n1=self.n2, n2=self.n1, slope1=self.slope2, slope2=self.slope1)


# The kernels take them as a bare tuple, which numba passes more quickly.
_COEFFICIENTS = f"UniTuple(float64, {len(Coefficients._fields)})"


def coefficients_of(condensate: Condensate) -> Coefficients:
    g1, g2 = condensate.self_interactions
    n1, n2 = condensate.densities
    rabi = condensate.rabi
    return Coefficients(
        g1=g1,
        g2=g2,
        g12=condensate.cross_interaction,
        rabi=rabi,
        n1=n1,
        n2=n2,
        slope1=rabi * (math.sqrt(n2 / n1) - 1),
        slope2=rabi * (math.sqrt(n1 / n2) - 1),
        level=rabi * (math.sqrt(n1) - math.sqrt(n2)) ** 2,
    )


@numba.njit(inline="always")
def _cell(a: complex, b: complex, potential: float, mixture: Coefficients) -> tuple[float, complex]:
    """The energy density, and δW/δψ* of the component `a`."""
    a_density = a.real * a.real + a.imag * a.imag
    b_density = b.real * b.real + b.imag * b.imag
    a_excess = a_density - mixture.n1
    b_excess = b_density - mixture.n2
    a_mean_field = mixture.g1 * a_excess + mixture.g12 * b_excess
    b_mean_field = mixture.g2 * b_excess + mixture.g12 * a_excess
    difference_re = a.real - b.real
    difference_im = a.imag - b.imag

    energy = (
        a_excess * (0.5 * a_mean_field + mixture.slope1)
        + b_excess * (0.5 * b_mean_field + mixture.slope2)
        + mixture.rabi * (difference_re * difference_re + difference_im * difference_im)
        - mixture.level
        + potential * (a_density + b_density)
    )
    a_potential = a_mean_field + mixture.slope1 + potential
    force_re = a_potential * a.real + mixture.rabi * difference_re
    force_im = a_potential * a.imag + mixture.rabi * difference_im
    return energy, complex(force_re, force_im)


@kernel(
    f"float64(complex128[::1], complex128[::1], complex128[::1], float64[::1], {_COEFFICIENTS}, float64)", sums=True
)
def add_local(own: Complex, other: Complex, out: Complex, trap: Real, numbers: tuple, kinetic_share: float) -> float:
    """Add one component's force to `kinetic_share` times the kinetic one in `out`. Returns its half of the energy."""
    mixture = Coefficients(*numbers)
    total = 0.0
    for i in range(len(own)):
        energy, force = _cell(own[i], other[i], trap[i], mixture)
        kinetic_re = kinetic_share * out[i].real
        kinetic_im = kinetic_share * out[i].imag
        total += 0.5 * energy + own[i].real * kinetic_re + own[i].imag * kinetic_im
        out[i] = complex(kinetic_re + force.real, kinetic_im + force.imag)
    return total


@kernel(f"float64(complex128[::1], complex128[::1], float64[::1], {_COEFFICIENTS}, float64)", sums=True)
def add_local_centred(own: Complex, out: Complex, trap: Real, numbers: tuple, kinetic_share: float) -> float:
    """The same where the other component is −ψ(−r)."""
    mixture = Coefficients(*numbers)
    total = 0.0
    # An unsigned index needs no test for a negative one, which would keep the loop from being vectorised.
    last = np.uint64(len(own) - 1)
    for i in range(len(own)):
        energy, force = _cell(own[i], -own[last - np.uint64(i)], trap[i], mixture)
        kinetic_re = kinetic_share * out[i].real
        kinetic_im = kinetic_share * out[i].imag
        total += 0.5 * energy + own[i].real * kinetic_re + own[i].imag * kinetic_im
        out[i] = complex(kinetic_re + force.real, kinetic_im + force.imag)
    return total
