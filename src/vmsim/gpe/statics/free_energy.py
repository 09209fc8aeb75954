"""The free energy and its gradient. For equal components without a trap, measured from the uniform state, it is

W = ∫ ½|∇ψ₁|² + ½|∇ψ₂|² + (g/2)[(n₁−1)² + (n₂−1)²] + g₁₂(n₁−1)(n₂−1) + ν|ψ₁−ψ₂|²

In general g₁ and g₂ take the place of g, and the density gains U(n₁ + n₂) + (δ/2)(n₁ − n₂).
"""

import math

import numba
import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain

Coefficients = tuple[float, float, float, float, float, float, float, float, float]
_COEFFICIENTS = "UniTuple(float64, 9)"


def _coefficients(condensate: Condensate) -> Coefficients:
    """The local energy as a polynomial about the uniform state, so that no large terms cancel in the sum."""
    (g1, g2), (n1, n2), rabi = condensate.self_interactions, condensate.densities, condensate.rabi
    slopes = rabi * (math.sqrt(n2 / n1) - 1), rabi * (math.sqrt(n1 / n2) - 1)
    return g1, g2, condensate.cross_interaction, rabi, n1, n2, *slopes, rabi * (math.sqrt(n1) - math.sqrt(n2)) ** 2


@numba.njit(inline="always")
def _cell(a: complex, b: complex, potential: float, coefficients: Coefficients) -> tuple[float, complex]:
    """The energy density, and δW/δψ* of the component `a`."""
    g1, g2, g12, rabi, n1, n2, slope1, slope2, level = coefficients
    a_density, b_density = a.real * a.real + a.imag * a.imag, b.real * b.real + b.imag * b.imag
    x1, x2 = a_density - n1, b_density - n2
    field1, field2 = g1 * x1 + g12 * x2, g2 * x2 + g12 * x1
    re, im = a.real - b.real, a.imag - b.imag
    energy = x1 * (0.5 * field1 + slope1) + x2 * (0.5 * field2 + slope2) + rabi * (re * re + im * im) - level
    felt = field1 + slope1 + potential
    return energy + potential * (a_density + b_density), complex(felt * a.real + rabi * re, felt * a.imag + rabi * im)


@kernel(
    f"float64(complex128[::1], complex128[::1], complex128[::1], float64[::1], {_COEFFICIENTS}, float64)", sums=True
)
def _add_local(own: Complex, other: Complex, out: Complex, potential: Real, terms: Coefficients, kept: float) -> float:
    """One component's gradient, added to `kept` times the kinetic one in `out`. Returns its half of the energy."""
    total = 0.0
    for i in range(len(own)):
        energy, gradient = _cell(own[i], other[i], potential[i], terms)
        re, im = kept * out[i].real, kept * out[i].imag
        total += 0.5 * energy + own[i].real * re + own[i].imag * im
        out[i] = complex(re + gradient.real, im + gradient.imag)
    return total


@kernel(f"float64(complex128[::1], complex128[::1], float64[::1], {_COEFFICIENTS}, float64)", sums=True)
def _add_local_centred(own: Complex, out: Complex, potential: Real, terms: Coefficients, kept: float) -> float:
    """The same where the other component is −ψ(−r)."""
    total, last = 0.0, np.uint64(len(own) - 1)
    for i in range(len(own)):
        energy, gradient = _cell(own[i], -own[last - np.uint64(i)], potential[i], terms)
        re, im = kept * out[i].real, kept * out[i].imag
        total += 0.5 * energy + own[i].real * re + own[i].imag * im
        out[i] = complex(re + gradient.real, im + gradient.imag)
    return total


def check_fields(condensate: Condensate, domain: Domain, fields: Complex) -> None:
    if fields.shape not in [(1, *domain.shape), (2, *domain.shape)]:
        raise ValueError(f"fields of shape {fields.shape} are not one or two on the grid {domain.shape}")
    if len(fields) == 1 and not (condensate.is_equal and domain.has_inversion):
        raise ValueError("one field stands for two only with equal components and U(−r) = U(r); give both")


class FreeEnergy:
    """W up to a constant, and δW/δψ*, which is the right-hand side of the GPE i ∂ψ/∂t = δW/δψ*.

    Its methods take C-ordered complex arrays, and allocate nothing.
    """

    def __init__(self, condensate: Condensate, domain: Domain) -> None:
        self._condensate, self._domain = condensate, domain
        self._potential = np.zeros(math.prod(domain.shape)) if domain.potential is None else domain.potential.ravel()
        g1, g2, g12, rabi, n1, n2, slope1, slope2, level = self._terms = _coefficients(condensate)
        self._swapped_terms = g2, g1, g12, rabi, n2, n1, slope2, slope1, level

    def local(self, fields: Complex, gradient: Complex, *, kinetic_share: float = 0.0) -> float:
        """Without the kinetic part, unless `gradient` comes in holding it and its share is 1."""
        check_fields(self._condensate, self._domain, fields)
        cells, out = fields.reshape(len(fields), -1), gradient.reshape(len(fields), -1)
        if len(fields) == 1:
            total = 2 * _add_local_centred(cells[0], out[0], self._potential, self._terms, kinetic_share)
        else:
            total = _add_local(cells[0], cells[1], out[0], self._potential, self._terms, kinetic_share)
            total += _add_local(cells[1], cells[0], out[1], self._potential, self._swapped_terms, kinetic_share)
        return total * self._domain.cell_area

    def __call__(self, fields: Complex, gradient: Complex) -> float:
        self._domain.apply(self._domain.kinetic, fields, gradient)
        return self.local(fields, gradient, kinetic_share=1.0)


def local_terms(condensate: Condensate, domain: Domain, fields: Complex) -> tuple[float, Complex]:
    """W, up to a constant in a trap, and δW/δψ*, both without their kinetic part."""
    gradient = np.zeros(fields.shape, complex)
    return FreeEnergy(condensate, domain).local(np.require(fields, complex, ["C", "W"]), gradient), gradient


def energy_and_gradient(condensate: Condensate, domain: Domain, fields: Complex) -> tuple[float, Complex]:
    """W, up to a constant in a trap, and δW/δψ*."""
    gradient = np.empty(fields.shape, complex)
    return FreeEnergy(condensate, domain)(np.require(fields, complex, ["C", "W"]), gradient), gradient


def populations(domain: Domain, fields: Complex) -> tuple[float, float]:
    """∫ n₁ and ∫ n₂, in n₀ξ²."""
    first, second = (float(np.vdot(field, field).real) * domain.cell_area for field in (fields[0], fields[-1]))
    return first, second


def particle_number(domain: Domain, fields: Complex) -> float:
    """The atoms in both components.

    Args:
        domain: a `Channel`, `Trap` or `TwistedBox`.
        fields: on (component, y, x), in √n₀. One component stands for a centred molecule.

    Returns:
        ∫ n₁ + n₂, in n₀ξ².
    """
    return sum(populations(domain, fields))
