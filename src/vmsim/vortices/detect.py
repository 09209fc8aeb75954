"""Find the vortices in a field."""

from typing import Protocol

import numpy as np
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Complex, Real
from vmsim.geometry.channel import WALL_LAYER
from vmsim.geometry.seam import shorter_way

# In `ghost_mates`, it marks a zero that no other cancels.
_NO_MATE = -1


class Grid(Protocol):
    """What detection needs to know about a domain."""

    x: Real
    y: Real
    dx: float
    dy: float
    length: float
    width: float
    has_walls: bool

    @property
    def searched(self) -> np.ndarray: ...

    def padded(self, field: Complex, cells: int) -> Complex: ...


def ghost_mates(vortices: Real, holes: Real, repeat: float) -> np.ndarray:
    """For each of the `vortices`, the row of the opposite zero that cancels it in a beam's hole, or else −1.

    A hole has almost no atoms, so it is full of *ghosts*, and only their net charge is real.

    Args:
        vortices: rows of (x, y, charge), in ξ.
        holes: rows of (x, y, radius), in ξ.
        repeat: the length of a channel's ribbon, in ξ; infinite in a trap.
    """
    x, y, charge = vortices.T
    mates = np.full(len(vortices), _NO_MATE)
    for hole_x, hole_y, radius in holes:
        offsets = shorter_way(x - hole_x + 1j * (y - hole_y), repeat)
        inside = (np.abs(offsets) < radius) & (mates == _NO_MATE)
        positive = np.flatnonzero(inside & (charge == 1))
        negative = np.flatnonzero(inside & (charge == -1))
        rows, columns = linear_sum_assignment(np.abs(offsets[positive, None] - offsets[negative]))
        mates[positive[rows]] = negative[columns]
        mates[negative[columns]] = positive[rows]
    return mates


def find_vortices(domain: Grid, field: Complex) -> Real:
    """The vortices of one component, from the winding of its phase round each cell.

    It leaves out the empty layer at a wall, and in a trap all outside the cloud or in its thin edge.

    Args:
        domain: a `Channel`, `Trap` or `TwistedBox`.
        field: one component, on (y, x).

    Returns:
        A row (x, y, charge) for each, in ξ. A charge is +1 or −1.

    Raises:
        ValueError: if the field is not on the grid.
    """
    # Loading numba takes a second, which the jobs that only judge tracks need not pay.
    from vmsim.vortices.zeros import REACH, zeros

    shape = len(domain.y), len(domain.x)
    if field.shape != shape:
        raise ValueError(f"one field of shape {shape} is needed, not {field.shape}")

    column, row, charge = zeros(domain.padded(field, REACH), domain.searched).T
    x = (domain.dx * (column + 0.5)) % domain.length - domain.length / 2
    y = domain.y[0] + domain.dy * row
    vortices = np.column_stack([x, y, charge])

    is_vortex = np.ones(len(vortices), bool)
    # Only a domain with beams in it has holes.
    holes = np.asarray(getattr(domain, "_holes", ()))
    if len(holes):
        repeat = domain.length if domain.has_walls else np.inf
        is_vortex &= ghost_mates(vortices, holes, repeat) == _NO_MATE
    if domain.has_walls:
        is_vortex &= np.abs(y) < domain.width / 2 - WALL_LAYER
    return vortices[is_vortex]
