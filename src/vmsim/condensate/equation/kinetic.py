"""The kinetic energy."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.condensate.equation.grid import Grid, densities_of
from vmsim.condensate.equation.term import LinearTerm, Symmetry


@dataclass(frozen=True, kw_only=True)
class Kinetic(LinearTerm):
    """Fᵢ = −½∇²ψᵢ. It multiplies each of the grid's modes by k²/2."""

    def force(self, fields: Complex, grid: Grid) -> Complex:
        return grid.from_modes(grid.kinetic * grid.to_modes(fields))

    def energy(self, fields: Complex, grid: Grid) -> float:
        return float(np.sum(grid.kinetic * densities_of(grid.to_modes(fields)))) * grid.cell_area

    def advanced(self, fields: Complex, grid: Grid, duration: complex) -> Complex:
        return grid.from_modes(np.exp(-1j * duration * grid.kinetic) * grid.to_modes(fields))

    @property
    def symmetries(self) -> Symmetry:
        return Symmetry.ALL
