"""The equation's energy and force, for states that do not move. Kernels take the terms that they know."""

import math

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.condensate.equation.term import Potential, Symmetry
from vmsim.condensate.mixture import is_uncoupled
from vmsim.condensate.protocol import equation_of
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.kernels import MIXTURES_TERMS, add_local, add_local_centred, coefficients_of
from vmsim.numerics.components import both_components


def one_field_serves(condensate: Condensate, domain: Domain) -> bool:
    """Whether ψ₂(r) = −ψ₁(−r) is a symmetry, so that one field can stand for both."""
    return domain.has_inversion and equation_of(condensate).keeps(Symmetry.INVERSION)


def check_fields(condensate: Condensate, domain: Domain, fields: Complex) -> None:
    if fields.shape not in [(1, *domain.shape), (2, *domain.shape)]:
        raise ValueError(f"fields of shape {fields.shape} are not one or two on the grid {domain.shape}")
    if len(fields) == 1 and not one_field_serves(condensate, domain):
        raise ValueError("one field stands for two only with equal components and U(−r) = U(r); give both")


def further_terms_keep(symmetry: Symmetry, domain: Domain) -> bool:
    """Whether all the terms that a protocol has laid on the `domain` keep it."""
    return all(symmetry in term.symmetries for term in domain._further_terms)


def relative_phase_is_free(condensate: Condensate, domain: Domain) -> bool:
    """Whether neither ν nor any other term couples the components, as far as a minimiser can feel."""
    return is_uncoupled(condensate) and further_terms_keep(Symmetry.RELATIVE_PHASE, domain)


def _refuse_new_terms_of_the_mixture(condensate: Condensate) -> None:
    """Without a protocol, vmsim takes short cuts that a new term might break: the cap, mirrors and half periods."""
    new_terms = equation_of(condensate).unknown_to(MIXTURES_TERMS)
    if new_terms:
        raise NotImplementedError(
            f"the term {new_terms[0].label} is in the equation even with no protocol; "
            "give it as one of a Protocol's `terms` instead, as docs/code.md shows"
        )


def potential_of_each_component(domain: Domain) -> Real:
    """All potentials but the detuning, on (component, y, x)."""
    total = np.zeros((2, *domain.shape))
    if domain.potential is not None:
        total += domain.potential
    for term in domain._further_terms:
        if isinstance(term, Potential):
            total += term.potential(domain)
    return total


class FreeEnergy:
    """W, measured from the uniform state, and δW/δψ*, which is the right-hand side of the GPE i ∂ψ/∂t = δW/δψ*.

    Its methods take C-ordered complex arrays like the `fields` that it is made for. They return W, and write δW/δψ*
    into the `gradient`.
    """

    def __init__(self, condensate: Condensate, domain: Domain, fields: Complex) -> None:
        _refuse_new_terms_of_the_mixture(condensate)
        check_fields(condensate, domain, fields)
        self._domain = domain
        self._trap = np.zeros(math.prod(domain.shape)) if domain.potential is None else domain.potential.ravel()
        coefficients = coefficients_of(condensate)
        self._coefficients = tuple(coefficients)
        self._swapped_coefficients = tuple(coefficients.swapped)

    def local(self, fields: Complex, gradient: Complex, *, kinetic_share: float = 0.0) -> float:
        """Without the kinetic part, unless `gradient` comes in holding it and its share is 1."""
        energy = self._of_the_kernels(fields, gradient, kinetic_share)
        for term in self._domain._further_terms:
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
