"""Follow each domain wall, the line on which the relative phase is π, from its vortex to its other end.

The relative phase, taken from −π to π, jumps across some edges of the grid. Those edges form directed paths from cell
to cell, which can begin and end only at a vortex.
"""

import cmath
import math

import numba
import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.gpe.domains import ConfinedDomain
from vmsim.scenes.tracks import EDGE

# A cell's corners, anticlockwise, and the neighbour beyond the side that starts at each: as (row, column).
_CORNERS = np.array([[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]])
_BEYOND = np.array([[-1, 0], [0, 1], [1, 0], [0, -1]])
# A refined zero may lie just outside the cell round which the phase winds.
_NEARBY = np.array(sorted(((i, j) for i in range(-2, 3) for j in range(-2, 3)), key=lambda step: math.hypot(*step)))


@numba.njit
def _side(fields: Complex, seam: float, row: int, column: int, side: int) -> tuple[float, float, float, float]:
    """Along one side of a cell: each component's step of phase, and the relative phase at its two ends."""
    ends, columns = np.empty((2, 2), np.complex128), fields.shape[2]
    for end in range(2):
        i, j = row + _CORNERS[side + end, 0], column + _CORNERS[side + end, 1]
        for component in range(2):
            ends[end, component] = fields[component, i, j % columns] * (seam if j == columns else 1.0) + 1e-30
    # Neighbours must agree on a step of just π, so each takes it in the same direction.
    a, b, sense = (ends[0], ends[1], 1.0) if side < 2 else (ends[1], ends[0], -1.0)
    first, second = cmath.phase(b[0] * a[0].conjugate()), cmath.phase(b[1] * a[1].conjugate())
    start, stop = cmath.phase(ends[0, 0] * ends[0, 1].conjugate()), cmath.phase(ends[1, 0] * ends[1, 1].conjugate())
    return sense * first, sense * second, start, stop


@numba.njit
def _home(fields: Complex, seam: float, searched: np.ndarray, zero: Real) -> tuple[int, int]:
    """The cell round which this zero's component winds."""
    rows, columns = searched.shape
    for step in _NEARBY:
        row, column = math.floor(zero[2]) + step[0], (math.floor(zero[1]) + step[1]) % columns
        if 0 <= row < rows:
            turn = 0.0
            for side in range(4):
                steps = _side(fields, seam, row, column, side)
                turn += steps[0] if zero[0] == 1 else steps[1]
            if round(turn / (2 * math.pi)) == zero[3]:
                return row, column
    return min(max(math.floor(zero[2]), 0), rows - 1), math.floor(zero[1]) % columns


@kernel("float64[:, ::1](complex128[:, :, ::1], float64, boolean[:, ::1], float64[:, ::1], float64, float64)")
def _follow(fields: Complex, seam: float, searched: np.ndarray, zeros: Real, dx: float, dy: float) -> Real:
    """For rows of (component, column, row, charge): the row at each wall's other end, and the wall's length."""
    count, (rows, columns) = len(zeros), searched.shape
    found, homes, taken = (
        np.full((count, 2), np.nan),
        np.empty((count, 2), np.int64),
        np.zeros((rows, columns, 4), np.bool_),
    )
    windings = zeros[:, 3] * (3 - 2 * zeros[:, 0])
    for i in range(count):
        homes[i, 0], homes[i, 1] = _home(fields, seam, searched, zeros[i])
    for i in range(count):
        if not math.isnan(found[i, 0]):
            continue
        row, column, heading, length, partner = homes[i, 0], homes[i, 1], 0, 0.0, EDGE
        # Where the wall was last crossed, from the present cell's lower left corner.
        x, y = (zeros[i, 1] - column + columns / 2) % columns - columns / 2, zeros[i, 2] - row
        while True:
            for j in range(count):
                if (
                    homes[j, 0] == row
                    and homes[j, 1] == column
                    and windings[j] != windings[i]
                    and math.isnan(found[j, 0])
                ):
                    partner = j
            if partner != EDGE:
                along = (zeros[partner, 1] - column + columns / 2) % columns - columns / 2
                length += math.hypot(dx * (along - x), dy * (zeros[partner, 2] - row - y))
                found[partner, 0], found[partner, 1] = i, length
                break
            way, share = -1, 0.5
            # Where two walls touch, each keeps to its own side, from whichever end it is followed.
            for turn in 1, 0, 3, 2:
                side = (heading + int(windings[i]) * turn) % 4
                first, second, start, stop = _side(fields, seam, row, column, side)
                if not taken[row, column, side] and windings[i] * (start + first - second - stop) > math.pi:
                    way, share = side, (windings[i] * math.pi - start) / (first - second)
                    break
            if way < 0:
                break
            taken[row, column, way], heading = True, way
            next_y = _CORNERS[way, 0] + share * (_CORNERS[way + 1, 0] - _CORNERS[way, 0])
            next_x = _CORNERS[way, 1] + share * (_CORNERS[way + 1, 1] - _CORNERS[way, 1])
            length += math.hypot(dx * (next_x - x), dy * (next_y - y))
            row, column = row + _BEYOND[way, 0], (column + _BEYOND[way, 1]) % columns
            x, y = next_x - _BEYOND[way, 1], next_y - _BEYOND[way, 0]
            if not (0 <= row < rows and searched[row, column]):
                break
        found[i, 0], found[i, 1] = partner, length
    return found


def follow_walls(
    domain: ConfinedDomain, fields: Complex, zeros: Real, mates: np.ndarray | None = None
) -> tuple[np.ndarray, Real]:
    """For `zeros` in rows of (component, x, y, charge): the row of each one's partner or EDGE, and its wall's length.

    A wall that meets a ghost goes on from the row that `mates` gives for it.
    """
    cells = (zeros - [0, domain.x[0], domain.y[0], 0]) / [1, domain.dx, domain.dy, 1]
    ends, pieces = _follow(
        np.ascontiguousarray(fields), domain._seam_sign, domain.searched, cells, domain.dx, domain.dy
    ).T
    partners, lengths = ends.astype(int), pieces.copy()
    if mates is not None and (mates >= 0).any():
        for i in np.flatnonzero(mates < 0):
            while partners[i] != EDGE and (onward := mates[partners[i]]) >= 0:
                partners[i], lengths[i] = ends[onward], lengths[i] + pieces[onward]
    return partners, lengths
