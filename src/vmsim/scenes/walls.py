"""Follow each domain wall, the line on which the relative phase is π, from its vortex to its other end.

The relative phase, taken from −π to π, jumps across some edges of the grid. Those edges form directed paths from cell
to cell, which can begin and end only at a vortex.
"""

import cmath
import itertools
import math

import numba
import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.geometry.placement import Vortex, winding_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.scenes.tracks import EDGE

# The columns of a table of zeros. In the kernels, x and y are counted in cells from the first grid point.
_COMPONENT = 0
_X = 1
_Y = 2
_CHARGE = 3

# A cell's corners as (row, column), anticlockwise from the lower left. Side i runs from corner i to corner i + 1.
_CORNERS = np.array([[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]])
# The step in (row, column) to the cell beyond each side.
_BEYOND = np.array([[-1, 0], [0, 1], [1, 0], [0, -1]])
_NO_SIDE = -1
# The quarter turns that a wall may take, in the order in which they are tried: left, ahead, right and back.
_TURNS = (1, 0, 3, 2)
# The steps to the cells within two of a given one, with the nearest first.
_NEARBY = np.array(sorted(itertools.product(range(-2, 3), repeat=2), key=lambda step: math.hypot(*step)))
# This is added to each value of a field, so that an exact zero has a phase too.
_TINY = 1e-30


@numba.njit
def _phases_along(
    fields: Complex, seam_sign: float, row: int, column: int, side: int
) -> tuple[float, float, float, float]:
    """Along one side of a cell: each component's step of phase, and the relative phase at its start and its end."""
    _, _, columns = fields.shape
    # These are the fields at the side's two corners, on (corner, component).
    values = np.empty((2, 2), np.complex128)
    for corner in range(2):
        i = row + _CORNERS[side + corner, 0]
        j = column + _CORNERS[side + corner, 1]
        sign = seam_sign if j == columns else 1.0
        for component in range(2):
            values[corner, component] = fields[component, i, j % columns] * sign + _TINY

    # Two cells that share a side must agree on a step of just π, so both measure it towards rising x or y.
    if side < 2:
        lower = values[0]
        upper = values[1]
        sense = 1.0
    else:
        lower = values[1]
        upper = values[0]
        sense = -1.0
    step_1 = cmath.phase(upper[0] * lower[0].conjugate())
    step_2 = cmath.phase(upper[1] * lower[1].conjugate())
    at_start = cmath.phase(values[0, 0] * values[0, 1].conjugate())
    at_end = cmath.phase(values[1, 0] * values[1, 1].conjugate())
    return sense * step_1, sense * step_2, at_start, at_end


@numba.njit
def _charge_in(fields: Complex, seam_sign: float, row: int, column: int, component: float) -> int:
    """How often the phase of component 1 or 2 winds round a cell."""
    total = 0.0
    for side in range(4):
        step_1, step_2, _, _ = _phases_along(fields, seam_sign, row, column, side)
        total += step_1 if component == 1 else step_2
    return round(total / (2 * math.pi))


@numba.njit
def _cell_of(fields: Complex, seam_sign: float, searched: np.ndarray, zero: Real) -> tuple[int, int]:
    """The row and column of the cell round which a zero's phase winds. The refined zero may lie just outside it."""
    rows, columns = searched.shape
    own_row = math.floor(zero[_Y])
    own_column = math.floor(zero[_X])
    for step in _NEARBY:
        row = own_row + step[0]
        column = (own_column + step[1]) % columns
        if 0 <= row < rows and _charge_in(fields, seam_sign, row, column, zero[_COMPONENT]) == zero[_CHARGE]:
            return row, column
    return min(max(own_row, 0), rows - 1), own_column % columns


@numba.njit
def _place_in_cell(zero: Real, row: int, column: int, columns: int) -> tuple[float, float]:
    """A zero's x and y from a cell's lower left corner, in cells. In a channel, x is taken the shorter way round."""
    x = (zero[_X] - column + columns / 2) % columns - columns / 2
    return x, zero[_Y] - row


@numba.njit
def _partner_in(row: int, column: int, winding: int, cells: np.ndarray, windings: np.ndarray, done: np.ndarray) -> int:
    """The zero in this cell on which a wall from a vortex of this `winding` can end; EDGE if there is none."""
    partner = EDGE
    for other in range(len(cells)):
        if cells[other, 0] == row and cells[other, 1] == column and windings[other] != winding and not done[other]:
            partner = other
    return partner


@numba.njit
def _way_on(
    fields: Complex, seam_sign: float, crossed: np.ndarray, row: int, column: int, heading: int, winding: int
) -> tuple[int, float]:
    """The side by which a wall leaves a cell, or _NO_SIDE, and the share of the way along it at which it crosses.

    `heading` is the side by which it left the last cell. No side that has been `crossed` is taken again.
    """
    for turn in _TURNS:
        # The winding mirrors the turns. So where two walls touch, each keeps to its own side from either end.
        side = (heading + winding * turn) % 4
        step_1, step_2, at_start, at_end = _phases_along(fields, seam_sign, row, column, side)
        # This is ±2π on a side that a wall crosses, and 0 on any other.
        jump = at_start + step_1 - step_2 - at_end
        if not crossed[row, column, side] and winding * jump > math.pi:
            return side, (winding * math.pi - at_start) / (step_1 - step_2)
    return _NO_SIDE, math.nan


@numba.njit
def _point_on(side: int, share: float) -> tuple[float, float]:
    """The x and y of the point this share of the way along a side, from the cell's lower left corner."""
    x = _CORNERS[side, 1] + share * (_CORNERS[side + 1, 1] - _CORNERS[side, 1])
    y = _CORNERS[side, 0] + share * (_CORNERS[side + 1, 0] - _CORNERS[side, 0])
    return x, y


@kernel(
    "Tuple((int64[::1], float64[::1]))"
    "(complex128[:, :, ::1], float64, boolean[:, ::1], float64[:, ::1], int64[::1], float64, float64)"
)
def _follow(
    fields: Complex, seam_sign: float, searched: np.ndarray, zeros: Real, windings: np.ndarray, dx: float, dy: float
) -> tuple[np.ndarray, Real]:
    """For each zero: the one at its wall's other end, or EDGE, and the wall's length in ξ."""
    count = len(zeros)
    rows, columns = searched.shape
    cells = np.empty((count, 2), np.int64)
    for i in range(count):
        cells[i, 0], cells[i, 1] = _cell_of(fields, seam_sign, searched, zeros[i])

    partners = np.full(count, EDGE, np.int64)
    lengths = np.zeros(count)
    done = np.zeros(count, np.bool_)
    crossed = np.zeros((rows, columns, 4), np.bool_)
    for i in range(count):
        if done[i]:
            continue
        row = cells[i, 0]
        column = cells[i, 1]
        heading = 0
        # This is the wall's latest point, from the present cell's lower left corner.
        x, y = _place_in_cell(zeros[i], row, column, columns)

        while True:
            partner = _partner_in(row, column, windings[i], cells, windings, done)
            if partner != EDGE:
                end_x, end_y = _place_in_cell(zeros[partner], row, column, columns)
                lengths[i] += math.hypot(dx * (end_x - x), dy * (end_y - y))
                lengths[partner] = lengths[i]
                partners[i] = partner
                partners[partner] = i
                done[partner] = True
                break

            side, share = _way_on(fields, seam_sign, crossed, row, column, heading, windings[i])
            if side == _NO_SIDE:
                break
            crossed[row, column, side] = True
            next_x, next_y = _point_on(side, share)
            lengths[i] += math.hypot(dx * (next_x - x), dy * (next_y - y))

            row_step = _BEYOND[side, 0]
            column_step = _BEYOND[side, 1]
            row += row_step
            column = (column + column_step) % columns
            x = next_x - column_step
            y = next_y - row_step
            heading = side
            if not (0 <= row < rows and searched[row, column]):
                break
        done[i] = True
    return partners, lengths


def _joined_across_holes(ends: np.ndarray, pieces: Real, mates: np.ndarray) -> tuple[np.ndarray, Real]:
    """The partners and lengths of whole walls, from the `ends` and lengths of their `pieces` between holes."""
    partners = ends.copy()
    lengths = pieces.copy()
    for i in np.flatnonzero(mates < 0):
        while partners[i] != EDGE and mates[partners[i]] >= 0:
            onward = mates[partners[i]]
            partners[i] = ends[onward]
            lengths[i] += pieces[onward]
    return partners, lengths


def follow_walls(
    domain: ConfinedDomain, fields: Complex, zeros: Real, mates: np.ndarray | None = None
) -> tuple[np.ndarray, Real]:
    """Follow the domain wall from each zero to its other end.

    Args:
        domain: a `Trap` or a `Channel`.
        fields: both components, on (component, y, x).
        zeros: rows of (component, x, y, charge), with lengths in ξ.
        mates: for each zero in a beam's hole, the row of the opposite zero that cancels it there, and −1 for a real
            vortex. A wall that ends on such a zero goes on from its mate.

    Returns:
        For each zero, the row of the one at its wall's other end, or EDGE; and that wall's length in ξ.
    """
    zeros_in_cells = np.array(zeros, float, order="C")
    zeros_in_cells[:, _X] = (zeros[:, _X] - domain.x[0]) / domain.dx
    zeros_in_cells[:, _Y] = (zeros[:, _Y] - domain.y[0]) / domain.dy
    vortices = [Vortex(component, charge, x, y) for component, x, y, charge in zeros.tolist()]
    windings = np.array([winding_of(vortex) for vortex in vortices], np.int64)

    partners, lengths = _follow(
        np.ascontiguousarray(fields), domain._seam_sign, domain.searched, zeros_in_cells, windings, domain.dx, domain.dy
    )
    if mates is not None and (mates >= 0).any():
        return _joined_across_holes(partners, lengths, mates)
    return partners, lengths
