"""What a term may ask of the grid. The domains in `vmsim.gpe` provide it."""

import typing

from vmsim._support.arrays import Complex, Real
from vmsim.geometry.seam import shorter_way


class Grid(typing.Protocol):
    """A rectangle of cells, with its boundary condition. Lengths are in ξ."""

    x: Real
    y: Real
    length: float
    cell_area: float
    # A channel has walls at the top and bottom, and repeats along x.
    has_walls: bool

    @property
    def potential(self) -> Real | None:
        """The trap's potential on (y, x), in μ + ν. None stands for 0."""

    @property
    def kinetic(self) -> Real:
        """k²/2 of each eigenmode of ∇²."""

    def to_modes(self, fields: Complex) -> Complex: ...

    def from_modes(self, modes: Complex) -> Complex: ...


def offsets_in_x(grid: Grid, x: Real | float) -> Real:
    """From `x` to each column of cells. In a channel it is the shorter way round."""
    offsets = grid.x - x
    return shorter_way(offsets, grid.length) if grid.has_walls else offsets


def densities_of(fields: Complex) -> Real:
    return fields.real**2 + fields.imag**2
