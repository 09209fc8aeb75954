"""The collisions between atoms, and the chemical potential that they are measured from."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate.equation.grid import Grid, densities_of
from vmsim.condensate.equation.term import Symmetry, Term, for_each_component


@dataclass(frozen=True, kw_only=True)
class Interactions(Term):
    """F₁ = (g₁n₁ + g₁₂n₂ − μ)ψ₁, and F₂ = (g₂n₂ + g₁₂n₁ − μ)ψ₂.

    `g1`, `g2` and `g12` are in units of g + g₁₂, and `mu` is in units of μ + ν.
    """

    g1: float
    g2: float
    g12: float
    mu: float

    def mean_field(self, densities: Real) -> Real:
        """The potential that these densities make for each component."""
        other_densities = densities[::-1]
        return for_each_component(self.g1, self.g2) * densities + self.g12 * other_densities

    def _potential(self, fields: Complex) -> Real:
        return self.mean_field(densities_of(fields)) - self.mu

    def force(self, fields: Complex, grid: Grid) -> Complex:
        return self._potential(fields) * fields

    def energy(self, fields: Complex, grid: Grid) -> float:
        densities = densities_of(fields)
        return float(np.vdot(self.mean_field(densities) / 2 - self.mu, densities)) * grid.cell_area

    def linearised(self, fields: Complex, change: Complex, grid: Grid) -> Complex:
        density_changes = 2 * (fields.conj() * change).real
        return self._potential(fields) * change + self.mean_field(density_changes) * fields

    def advanced(self, fields: Complex, grid: Grid, duration: complex) -> Complex:
        """Without damping the densities stay, and this is exact. With it, they are taken halfway."""
        halfway = np.exp(-0.5j * duration * self._potential(fields)) * fields
        return np.exp(-1j * duration * self._potential(halfway)) * fields

    @property
    def symmetries(self) -> Symmetry:
        if self.g1 == self.g2:
            return Symmetry.ALL
        return Symmetry.TIME_REVERSAL | Symmetry.RELATIVE_PHASE
