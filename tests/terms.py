"""An example of every kind of term, and three terms that no kernel knows."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vmsim import Condensate
from vmsim.condensate.equation.beam import BeamPotential
from vmsim.condensate.equation.damping import Damping
from vmsim.condensate.equation.detuning import Detuning
from vmsim.condensate.equation.grid import densities_of
from vmsim.condensate.equation.interactions import Interactions
from vmsim.condensate.equation.kinetic import Kinetic
from vmsim.condensate.equation.rabi import Rabi
from vmsim.condensate.equation.term import LinearTerm, Term, Variable
from vmsim.condensate.equation.trap import TrapPotential

MIXTURE = Condensate(0.03, 0.6)

# Add a new term here. Choose values with as much symmetry as it can have; the tests then change each in turn.
EXAMPLES = [
    Kinetic(),
    Rabi(nu=0.2, mu=0.9),
    Detuning(detuning=0.0, mu=0.9),
    TrapPotential(),
    Interactions(g1=0.7, g2=0.7, g12=0.3, mu=0.9),
    BeamPotential(name="spoon", height=0.5, waist=3.0),
    Damping(damping=0.05),
]


@dataclass(frozen=True, kw_only=True)
class Quintic(Term):
    """F = strength (n₁ + n₂)² ψ. It is nonlinear, and leaves its own steps to the general method."""

    strength: float
    variables: ClassVar = {"strength": Variable("mu+nu")}

    def force(self, fields, grid):
        return self.strength * densities_of(fields).sum(axis=0) ** 2 * fields

    def energy(self, fields, grid):
        return self.strength / 3 * np.sum(densities_of(fields).sum(axis=0) ** 3) * grid.cell_area

    def linearised(self, fields, change, grid):
        density = densities_of(fields).sum(axis=0)
        density_change = 2 * (fields.conj() * change).real.sum(axis=0)
        return self.strength * (density**2 * change + 2 * density * density_change * fields)


@dataclass(frozen=True, kw_only=True)
class Leak(Term):
    """F = −i (rate/2) ψ, which has no energy."""

    rate: float
    has_energy: ClassVar = False

    def force(self, fields, grid):
        return -0.5j * self.rate * fields

    def energy(self, fields, grid):
        return 0.0

    def linearised(self, fields, change, grid):
        return self.force(change, grid)


@dataclass(frozen=True, kw_only=True)
class PhasedCoupling(LinearTerm):
    """F₁ = −Cψ₂ and F₂ = −C*ψ₁, with C = strength · exp(i phase). It favours θ₁ − θ₂ = phase."""

    strength: float
    phase: float

    def force(self, fields, grid):
        coupling = self.strength * np.exp(1j * self.phase)
        return -np.array([coupling * fields[1], coupling.conjugate() * fields[0]])
