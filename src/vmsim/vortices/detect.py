"""Find the vortices in a field."""

from typing import Protocol

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.geometry.channel import WALL_LAYER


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


def find_vortices(domain: Grid, field: Complex) -> Real:
    """A row (x, y, charge) for each vortex of one component, leaving out the empty layer at a wall.

    In a trap, it leaves out all that lies outside the cloud or in its thin edge, where the phase is noise.
    """
    # Loading numba takes a second, which the jobs that only judge tracks need not pay.
    from vmsim.vortices.zeros import REACH, zeros

    rows, columns = len(domain.y), len(domain.x)
    if field.shape != (rows, columns):
        raise ValueError(f"one field of shape {(rows, columns)} is needed, not {field.shape}")
    found = zeros(domain.padded(field, REACH), domain.searched)
    found[:, 0] = (domain.dx * (found[:, 0] + 0.5)) % domain.length - domain.length / 2
    found[:, 1] = domain.y[0] + domain.dy * found[:, 1]
    return found[np.abs(found[:, 1]) < domain.width / 2 - WALL_LAYER] if domain.has_walls else found
