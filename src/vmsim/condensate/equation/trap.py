"""The potential that holds the cloud."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate.equation.grid import Grid
from vmsim.condensate.equation.term import Potential, Symmetry


@dataclass(frozen=True, kw_only=True)
class TrapPotential(Potential):
    """Fᵢ = Uψᵢ, with the U that the grid carries. A channel has none, since its walls are a boundary condition."""

    def potential(self, grid: Grid) -> Real:
        return np.zeros(()) if grid.potential is None else grid.potential

    @property
    def symmetries(self) -> Symmetry:
        return Symmetry.ALL
