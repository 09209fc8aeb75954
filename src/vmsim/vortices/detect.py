"""Find the vortices in a field."""

from typing import Protocol

import numpy as np
from scipy.optimize import linear_sum_assignment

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


def ghost_mates(vortices: Real, holes: Real, repeat: float) -> np.ndarray:
    """In a beam's hole only the net charge is real. For each row, the opposite zero that cancels it there, or −1."""
    mates = np.full(len(vortices), -1)
    for x, y, radius in holes:
        places = vortices[:, 0] - x + 1j * (vortices[:, 1] - y)
        places -= repeat * np.round(places.real / repeat) if repeat < np.inf else 0
        inside = (np.abs(places) < radius) & (mates < 0)
        positive, negative = (np.flatnonzero(inside & (vortices[:, 2] == charge)) for charge in (1, -1))
        rows, columns = linear_sum_assignment(np.abs(places[positive, None] - places[negative]))
        mates[positive[rows]], mates[negative[columns]] = negative[columns], positive[rows]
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

    rows, columns = len(domain.y), len(domain.x)
    if field.shape != (rows, columns):
        raise ValueError(f"one field of shape {(rows, columns)} is needed, not {field.shape}")
    found = zeros(domain.padded(field, REACH), domain.searched)
    found[:, 0] = (domain.dx * (found[:, 0] + 0.5)) % domain.length - domain.length / 2
    found[:, 1] = domain.y[0] + domain.dy * found[:, 1]
    if len(holes := np.asarray(getattr(domain, "_holes", ()))):
        found = found[ghost_mates(found, holes, domain.length if domain.has_walls else np.inf) < 0]
    return found[np.abs(found[:, 1]) < domain.width / 2 - WALL_LAYER] if domain.has_walls else found
