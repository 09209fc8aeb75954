"""Where scans and landscapes are sampled: closely in the core and near a wall, sparsely where the energy is smooth.

A landscape's x runs along the geometry's longer side. Where that is the y axis, its points are to be transposed.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry
from vmsim.numerics.resolution import resolved_spacing

# Each step is this share of the distance from the origin or from the wall; along the steep Δx axis, the second.
_GROWTH, _AXIS_GROWTH = 0.3, 0.2
# The least steps, in ξ: across the geometry, along it, and next to a wall.
_FIRST_ACROSS, _FIRST_ALONG, _LAST = 2.5, 3.5, 1.5
# The longest step is this share of the width.
_LONGEST = 1 / 9
# The least clearance of a pin.
_WALL_GAP = 2.0
# Every molecule smaller than this gets its corrections, and only some of the larger ones.
_TIGHT = 18.0
# A point with corrections costs about this many without.
CORRECTION_COST = 10
# From this |g₁₂|/g on, the energy changes by several W₀ as the cores part. Then the steps there, and else, in ξ.
_FILLED, _FILLED_STEP, _PLAIN_STEP = 0.1, 0.6, 1.5
# A scan takes at least this many steps. Beyond this distance, in ξ, it keeps to whole cells.
_SCAN_STEPS, _PAST_THE_CORE = 12, 4
# The cores are measured at so many distances, crowded inwards by this power, from where they have just parted.
_CORE_POINTS, _CROWDING, _PARTED_SIZES, _LEAST_PARTED = 9, 1.3, 1.35, 2.0
# Below this g₁₂/g a core is sharp, and a landscape takes a grid that is this much finer.
_SHARP, _FINER = 0.5, 0.8
# In widths along a channel: closed orbits stay within the first, and no run goes past the second.
_USUAL_REACH, _FURTHEST_REACH = 0.82, 1.5
# In ξ: within the first of the origin the walls are not felt, and beyond the second from the Δx axis they always are.
_WALLS_UNFELT, _WALLS_FELT = 3.5, 8
# A core meets a wall from this many of its sizes away, and a wall lies this much past the clearance, for both vortices.
_CORE_REACH, _WALL_DEPTH = 4, 2
# Steps shrink this much faster towards a wall, where the energy falls as a logarithm.
_TOWARDS_WALL = 0.6
# In ξ: steps across and along grow as if from this far behind the origin, since the walls' share is smooth there.
_HEAD_START_ACROSS, _HEAD_START_ALONG = 3, 5
# A probe lies in every so many intervals of a round trap's axis.
_PROBE_EVERY = 4


def _graded(stop: float, step: Callable[[float], float]) -> list[float]:
    """0, then steps of the given local size, squeezed to end on `stop`."""
    points = [0.0]
    while points[-1] < stop:
        points.append(points[-1] + step(points[-1]))
    return [round(point * stop / points[-1], 6) for point in points]


def _core_step(condensate: Condensate) -> float:
    return _FILLED_STEP if abs(condensate.g12) >= _FILLED else _PLAIN_STEP


def scan_distances(condensate: Condensate, stop: float, dx: float) -> list[float]:
    """Pin distances for V(d). Whole cells apart, the vortices feel the same ripple of the grid at every point."""
    first = _core_step(condensate)
    graded = _graded(stop, lambda d: min(max(first, _AXIS_GROWTH * d), max(stop / _SCAN_STEPS, first)))
    on_cells = {2 * dx * round(d / (2 * dx)) if d > _PAST_THE_CORE or first == _PLAIN_STEP else d for d in graded[:-1]}
    return [*sorted(round(d, 6) for d in on_cells if d < stop - dx), stop]


def core_distances(condensate: Condensate, stop: float) -> list[float]:
    """Distances at which to measure the cores: from where they have just parted, and most closely there."""
    start = min(max(_LEAST_PARTED, _PARTED_SIZES * condensate.core_size), stop / 3)
    return [round(start * (stop / start) ** ((i / (_CORE_POINTS - 1)) ** _CROWDING), 2) for i in range(_CORE_POINTS)]


def landscape_spacing(condensate: Condensate, spacing: float, geometry: Geometry) -> float:
    """The grid nudges the zero of a sharp core, which would spoil the derivatives that the corrections take."""
    return resolved_spacing(condensate, spacing, geometry) * (_FINER if condensate.g12 < _SHARP else 1)


def _widest(geometry: Geometry, *, along: bool, gap: float) -> float:
    """The greatest separation of a centred molecule that lies along the longer side or across it."""
    if not (geometry.is_enclosed or along):
        return 2 * (float(geometry.clearance(0, 0)) - gap)
    return round(2 * geometry.reach((0, 0), (1, 0) if along != geometry.is_tall else (0, 1), gap), 2)


def landscape_extents(geometry: Geometry) -> tuple[float, float]:
    """How far along the geometry a landscape reaches as a rule, and at most."""
    width = min(geometry.span)
    if not geometry.is_enclosed:
        return round(_USUAL_REACH * width, 6), _FURTHEST_REACH * width
    room = max(_widest(geometry, along=True, gap=_WALL_GAP), width / 2)
    return min(room, _FURTHEST_REACH * width), room


class Column(NamedTuple):
    """Pins at one Δx and rising Δy, and those Δy at which the corrections to the motion are computed too."""

    x: float
    ys: tuple[float, ...]
    corrected: tuple[float, ...] = ()
    # A probe is left out of the interpolation, to measure its error.
    probe: bool = False

    @property
    def cost(self) -> int:
        return len(self.ys) + CORRECTION_COST * len(self.corrected)


def _tells_from_axis(x: float, y: float) -> bool:
    """Near the Δx axis the energy differs so little from that on it that a point would add only noise."""
    return math.hypot(x, y) > _WALLS_UNFELT and (y > _WALLS_FELT or y > x / 2)


class _Spacing:
    """The local distance between a landscape's points."""

    def __init__(self, condensate: Condensate, geometry: Geometry, density: float) -> None:
        self._geometry, self._density = geometry, density
        self._longest = _LONGEST * min(geometry.span)
        # A filled core is wide, and meets the wall that much sooner.
        self._fill = _CORE_REACH / math.sqrt(min(1, condensate.spin_stiffness)) - _CORE_REACH

    def growing(self, distance: float, first: float, growth: float = _GROWTH) -> float:
        return min(max(first, growth * distance), max(self._longest, first)) / self._density

    def by_wall(self, *, along: bool) -> Callable[[float], float]:
        if along and not self._geometry.is_enclosed:
            return lambda _: math.inf
        wall = _widest(self._geometry, along=along, gap=0) + _WALL_DEPTH - self._fill
        return lambda separation: self.growing(_TOWARDS_WALL * (wall - separation), _LAST)


def _off_axis(geometry: Geometry, spacing: _Spacing, extent: float) -> list[Column]:
    def fits(x: float, y: float) -> bool:
        point = (y / 2, x / 2) if geometry.is_tall else (x / 2, y / 2)
        return not geometry.is_enclosed or bool(geometry.clearance(*point) > 0.9 * _WALL_GAP)

    top, by_wall = (
        max(_widest(geometry, along=False, gap=_WALL_GAP), min(geometry.span) / 2),
        spacing.by_wall(along=False),
    )
    ys = _graded(top, lambda y: min(spacing.growing(y + _HEAD_START_ACROSS, _FIRST_ACROSS), by_wall(y)))[1:]
    xs, columns = _graded(extent, lambda x: spacing.growing(x + _HEAD_START_ALONG, _FIRST_ALONG)), []
    for i, x in enumerate(xs):
        kept = tuple(y for y in ys if _tells_from_axis(x, y) and fits(x, y))
        # In a trap, orbits pass close by the saddle on the Δy axis on both sides, so it needs every point.
        everywhere = geometry.is_enclosed and i < 2
        corrected = (
            y for j, y in enumerate(ys) if y in kept and (math.hypot(x, y) < _TIGHT or i % 2 < j % 2 or everywhere)
        )
        columns += [Column(x, kept, tuple(corrected))] * bool(kept)
    for j, (low, high) in enumerate(itertools.pairwise(ys)):
        i = (3 * j) % (len(xs) - 1) if j % 2 else 0
        x, y = (xs[i] + xs[i + 1]) / 2, (low + high) / 2
        columns += [Column(x, (y,), probe=True)] * fits(x, y)
    return columns


def landscape_columns(condensate: Condensate, geometry: Geometry, extent: float, density: float = 1.0) -> list[Column]:
    """Pins over the quadrant from the origin to Δx = `extent` and close to the walls. A round trap needs one axis."""
    spacing, is_round = _Spacing(condensate, geometry, density), geometry.symmetry.round
    by_wall = spacing.by_wall(along=True)
    # The Δx axis carries the steep radial part, so it is sampled most closely.
    axis = _graded(extent, lambda x: min(spacing.growing(x, _core_step(condensate), _AXIS_GROWTH), by_wall(x)))
    on_axis = [
        Column(x, (0.0,), (0.0,) * (x >= 1 and (x < _TIGHT or i % 2 == 0 or is_round))) for i, x in enumerate(axis)
    ]
    if is_round:
        return on_axis + [
            Column((a + b) / 2, (0.0,), probe=True)
            for a, b in list(itertools.pairwise(axis))[_PROBE_EVERY::_PROBE_EVERY]
        ]
    return _off_axis(geometry, spacing, extent) + on_axis


def shared_evenly(columns: list[Column], parts: int) -> list[list[Column]]:
    """The dearest first, each to the part with the least work so far."""
    shares: list[list[Column]] = [[] for _ in range(parts)]
    for column in sorted(columns, key=lambda column: -column.cost):
        min(shares, key=lambda share: sum(each.cost for each in share)).append(column)
    return shares
