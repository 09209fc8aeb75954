"""The equation's energy and force, for states that do not move. Kernels take the terms that they know."""

import math

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.condensate.equation.term import Potential, Term
from vmsim.condensate.protocol import equation_of
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.kernels import add_local, add_local_centred, coefficients_of, terms_beyond_the_kernels
from vmsim.numerics.components import both_components


def one_field_serves(condensate: Condensate, domain: Domain) -> bool:
    """Whether ψ₂(r) = −ψ₁(−r) is a symmetry, so that one field can stand for both."""
    return domain.has_inversion and equation_of(condensate).keeps_inversion


def check_fields(condensate: Condensate, domain: Domain, fields: Complex) -> None:
    if fields.shape not in [(1, *domain.shape), (2, *domain.shape)]:
        raise ValueError(f"fields of shape {fields.shape} are not one or two on the grid {domain.shape}")
    if len(fields) == 1 and not one_field_serves(condensate, domain):
        raise ValueError("one field stands for two only with equal components and U(−r) = U(r); give both")


def _plain_terms(condensate: Condensate, domain: Domain) -> list[Term]:
    return [*terms_beyond_the_kernels(equation_of(condensate)), *domain._further_terms]


def potential_of_each_component(condensate: Condensate, domain: Domain) -> Real:
    """All potentials but the detuning, on (component, y, x)."""
    total = np.zeros((2, *domain.shape))
    if domain.potential is not None:
        total += domain.potential
    for term in _plain_terms(condensate, domain):
        if isinstance(term, Potential):
            total += term.potential(domain)
    return total


class FreeEnergy:
    """W, measured from the uniform state, and δW/δψ*, which is the right-hand side of the GPE i ∂ψ/∂t = δW/δψ*.

    Its methods take C-ordered complex arrays like the `fields` that it is made for. They return W, and write δW/δψ*
    into the `gradient`.
    """

    def __init__(self, condensate: Condensate, domain: Domain, fields: Complex) -> None:
        check_fields(condensate, domain, fields)
        self._domain = domain
        self._trap = np.zeros(math.prod(domain.shape)) if domain.potential is None else domain.potential.ravel()
        coefficients = coefficients_of(condensate)
        self._coefficients = tuple(coefficients)
        self._swapped_coefficients = tuple(coefficients.swapped)
        self._plain_terms = _plain_terms(condensate, domain)

    def local(self, fields: Complex, gradient: Complex, *, kinetic_share: float = 0.0) -> float:
        """Without the kinetic part, unless `gradient` comes in holding it and its share is 1."""
        energy = self._of_the_kernels(fields, gradient, kinetic_share)
        for term in self._plain_terms:
            both = both_components(fields)
            energy += term.energy(both, self._domain)
            gradient += term.force(both, self._domain)[: len(fields)]
        return energy

    def _of_the_kernels(self, fields: Complex, gradient: Complex, kinetic_share: float) -> float:
        if len(fields) == 1:
            total = 2 * add_local_centred(
                fields.reshape(-1), gradient.reshape(-1), self._trap, self._coefficients, kinetic_share
            )
        else:
            first, second = fields.reshape(2, -1)
            first_gradient, second_gradient = gradient.reshape(2, -1)
            total = add_local(first, second, first_gradient, self._trap, self._coefficients, kinetic_share)
            total += add_local(second, first, second_gradient, self._trap, self._swapped_coefficients, kinetic_share)
        return total * self._domain.cell_area

    def __call__(self, fields: Complex, gradient: Complex) -> float:
        self._domain.apply(self._domain.kinetic, fields, gradient)
        return self.local(fields, gradient, kinetic_share=1.0)


def local_terms(condensate: Condensate, domain: Domain, fields: Complex) -> tuple[float, Complex]:
    """W, measured from the uniform state, and δW/δψ*, both without their kinetic part."""
    fields = np.require(fields, complex, ["C", "W"])
    gradient = np.zeros_like(fields)
    return FreeEnergy(condensate, domain, fields).local(fields, gradient), gradient


def energy_and_gradient(condensate: Condensate, domain: Domain, fields: Complex) -> tuple[float, Complex]:
    """W, measured from the uniform state, and δW/δψ*."""
    fields = np.require(fields, complex, ["C", "W"])
    gradient = np.empty_like(fields)
    return FreeEnergy(condensate, domain, fields)(fields, gradient), gradient


def populations(domain: Domain, fields: Complex) -> tuple[float, float]:
    """∫ n₁ and ∫ n₂, in n₀ξ². With one field they are equal."""
    atoms = [float(np.vdot(field, field).real) * domain.cell_area for field in fields]
    return atoms[0], atoms[-1]


def particle_number(domain: Domain, fields: Complex) -> float:
    """The atoms in both components.

    Args:
        domain: a `Channel`, `Trap` or `TwistedBox`.
        fields: on (component, y, x), in √n₀. One component stands for a centred molecule.

    Returns:
        ∫ n₁ + n₂, in n₀ξ².
    """
    return sum(populations(domain, fields))
