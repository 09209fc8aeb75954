"""The condensate and its grid as the equation has them at t = 0, in which a state is prepared."""

from dataclasses import dataclass, replace

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.condensate.equation.detuning import Detuning
from vmsim.condensate.equation.equation import Equation
from vmsim.condensate.equation.grid import Grid
from vmsim.condensate.equation.rabi import Rabi
from vmsim.condensate.equation.term import Potential, Term
from vmsim.condensate.protocol import Protocol, equation_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.domains.base import with_extra_potential
from vmsim.gpe.statics.kernels import terms_beyond_the_kernels

# A Condensate needs some coupling, and this much is none.
_NO_COUPLING = 1e-12


@dataclass(frozen=True, kw_only=True)
class _Excess(Potential):
    """What each component feels beyond the potential that the two share. The `table` is on (component, y, x)."""

    table: Real

    def potential(self, grid: Grid) -> Real:
        return self.table


def _mixture_of(equation: Equation) -> tuple[Condensate, float]:
    """A Condensate with the equation's ν and δ, and a uniform potential.

    A Condensate has μ + ν = 1. So if ν differs from that of the case, the potential makes up for the other μ.
    """
    own = equation.condensate
    rabi = equation.the(Rabi)
    detuning = equation.the(Detuning)
    if rabi.nu == own.nu and detuning.detuning == own.detuning:
        return own, 0.0
    coupling = max(rabi.coupling, _NO_COUPLING)
    mu = 1 - coupling
    return replace(own, nu=coupling / mu, detuning=2 * detuning.level_shift / mu), own.rabi - coupling


def at_the_start(
    protocol: Protocol | None, condensate: Condensate, domain: ConfinedDomain
) -> tuple[Condensate, ConfinedDomain]:
    """A mixture and a grid that together have the energy of the equation at t = 0.

    The mixture takes the coupling and the detuning. The grid carries all the other terms that the protocol adds.
    """
    if protocol is None:
        return condensate, domain
    equation = equation_of(condensate, protocol).at(0.0)
    first_mixture, level = _mixture_of(equation)

    potentials = np.zeros((2, *domain.shape))
    further_terms: list[Term] = []
    for term in terms_beyond_the_kernels(equation):
        if isinstance(term, Potential):
            potentials += term.potential(domain)
        else:
            further_terms.append(term)

    shared = potentials.min(axis=0)
    if (potentials != shared).any():
        further_terms.append(_Excess(table=potentials - shared))
    holes = np.reshape([(hole.x, hole.y, hole.radius) for hole in equation.holes(domain.geometry, 0.0)], (-1, 3))
    return first_mixture, with_extra_potential(domain, shared + level, holes, tuple(further_terms))
