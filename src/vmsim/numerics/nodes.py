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

# Lengths in this file are in ξ.

# A point with corrections to the motion costs about as much as this many without.
_CORRECTION_COST = 10

# Along the Δx axis, where the energy is steep, each step is this share of the distance from the origin.
_AXIS_GROWTH = 0.2
# From this |g₁₂|/g on, a core counts as filled: the energy changes by several W₀ as two cores part.
_FILLED_G12 = 0.1
# The first steps along that axis, for filled cores and for empty ones.
_FILLED_CORE_STEP = 0.6
_EMPTY_CORE_STEP = 1.5

# A scan's steps are no longer than its range over this number.
_SCAN_STEPS = 12
# Beyond this distance, even a scan of filled cores keeps to whole cells.
_PAST_THE_CORE = 4

# The cores are measured at this many distances.
_CORE_POINTS = 9
# This power crowds those distances towards the smallest.
_CROWDING = 1.3
# Two cores have parted when they are this many core sizes apart, and no less than the distance below.
_PARTED_CORE_SIZES = 1.35
_LEAST_PARTED_DISTANCE = 2.0

# Below this g₁₂/g a core is sharp, and a landscape's grid spacing is multiplied by the factor below.
_SHARP_G12 = 0.5
_FINER_GRID = 0.8
# Along a channel, closed orbits stay within this many widths.
_USUAL_REACH = 0.82
# No run goes past this many widths.
_FURTHEST_REACH = 1.5
# A pin keeps this clearance from the walls.
_WALL_GAP = 2.0
# A pin still counts as clear with this share of that clearance.
_ENOUGH_OF_THE_GAP = 0.9

# Off the Δx axis, each step is this share of the distance from the origin or from the wall.
_GROWTH = 0.3
# The shortest steps across the geometry, along it, and next to a wall.
_SHORTEST_STEP_ACROSS = 2.5
_SHORTEST_STEP_ALONG = 3.5
_SHORTEST_STEP_BY_WALL = 1.5
# The longest step is this share of the width.
_LONGEST_STEP = 1 / 9
# Steps grow as if from this far behind the origin, since the walls' share of the energy is smooth there.
_HEAD_START_ACROSS = 3
_HEAD_START_ALONG = 5
# The distance from a wall counts with this factor, which shortens the steps: the energy falls as a logarithm there.
_TOWARDS_WALL = 0.6
# A core meets a wall from this many of its sizes away.
_CORE_REACH = 4
# The separation at which both vortices touch the walls is this much more than that at which their clearance is 0.
_WALL_DEPTH = 2
# Within this distance of the origin, the walls do not change the energy.
_WALLS_UNFELT = 3.5
# Beyond this distance from the Δx axis, they always do.
_WALLS_FELT = 8

# Every molecule smaller than this gets its corrections, and only some of the larger ones.
_TIGHT = 18.0
# No molecule smaller than this gets them.
_SMALLEST_CORRECTED = 1
# In a trap, orbits pass close by the saddle on the Δy axis, so this many columns there are corrected throughout.
_COLUMNS_BY_THE_SADDLE = 2
# On a round trap's axis, one interval in this many has a probe.
_PROBE_EVERY = 4
# Off the axis, a probe moves on by this many columns for each row, which scatters the probes over the landscape.
_PROBE_STRIDE = 3


def _graded(stop: float, step_at: Callable[[float], float]) -> list[float]:
    """Points from 0 to `stop`, about `step_at(point)` apart. They are squeezed a little, to end just on `stop`."""
    points = [0.0]
    while points[-1] < stop:
        points.append(points[-1] + step_at(points[-1]))
    return [round(point * stop / points[-1], 6) for point in points]


def _has_filled_cores(condensate: Condensate) -> bool:
    return abs(condensate.g12) >= _FILLED_G12


def _core_step(condensate: Condensate) -> float:
    return _FILLED_CORE_STEP if _has_filled_cores(condensate) else _EMPTY_CORE_STEP


def scan_distances(condensate: Condensate, stop: float, dx: float) -> list[float]:
    """The pin distances for V(d), from 0 to `stop`, on a grid of spacing `dx`. All are in ξ."""
    shortest = _core_step(condensate)
    longest = max(stop / _SCAN_STEPS, shortest)

    def step_at(distance: float) -> float:
        return min(max(shortest, _AXIS_GROWTH * distance), longest)

    distances = set()
    for distance in _graded(stop, step_at)[:-1]:
        if distance > _PAST_THE_CORE or not _has_filled_cores(condensate):
            # If each vortex moves by whole cells, it feels the same ripple of the grid at every point.
            distance = 2 * dx * round(distance / (2 * dx))
        distances.add(distance)
    short_of_the_stop = sorted(round(distance, 6) for distance in distances if distance < stop - dx)
    return [*short_of_the_stop, stop]


def core_distances(condensate: Condensate, stop: float) -> list[float]:
    """The distances at which to measure the cores, in ξ: from where they have just parted, up to `stop`."""
    parted = max(_LEAST_PARTED_DISTANCE, _PARTED_CORE_SIZES * condensate.core_size)
    start = min(parted, stop / 3)
    exponents = [(i / (_CORE_POINTS - 1)) ** _CROWDING for i in range(_CORE_POINTS)]
    return [round(start * (stop / start) ** exponent, 2) for exponent in exponents]


def landscape_spacing(condensate: Condensate, spacing: float, geometry: Geometry) -> float:
    """The spacing of a landscape's grid, in ξ, given the `spacing` that was asked for."""
    resolved = resolved_spacing(condensate, spacing, geometry)
    if condensate.g12 < _SHARP_G12:
        # The grid nudges the zero of a sharp core, which would spoil the derivatives that the corrections take.
        return resolved * _FINER_GRID
    return resolved


def _widest(geometry: Geometry, *, along: bool, gap: float) -> float:
    """The greatest separation of a centred molecule, `along` the longer side or across it, with a clearance `gap`."""
    if not geometry.is_enclosed and not along:
        return 2 * (float(geometry.clearance(0, 0)) - gap)
    lies_along_x = along != geometry.is_tall
    direction = (1, 0) if lies_along_x else (0, 1)
    return round(2 * geometry.reach((0, 0), direction, gap), 2)


def landscape_extents(geometry: Geometry) -> tuple[float, float]:
    """How far along the geometry a landscape reaches as a rule, and how far at most, in ξ."""
    width = min(geometry.span)
    if not geometry.is_enclosed:
        return round(_USUAL_REACH * width, 6), _FURTHEST_REACH * width
    furthest = max(_widest(geometry, along=True, gap=_WALL_GAP), width / 2)
    return min(furthest, _FURTHEST_REACH * width), furthest


class Column(NamedTuple):
    """Pins at one Δx and rising Δy. At the `corrected` Δy, the corrections to the motion are computed too."""

    x: float
    ys: tuple[float, ...]
    corrected: tuple[float, ...] = ()
    # A probe is left out of the interpolation, to measure its error.
    probe: bool = False

    @property
    def cost(self) -> int:
        """The work that it takes, where a point without corrections counts as 1."""
        return len(self.ys) + _CORRECTION_COST * len(self.corrected)


class _Steps:
    """The local distance between a landscape's points. A `density` of 2 halves it."""

    def __init__(self, condensate: Condensate, geometry: Geometry, density: float) -> None:
        self._density = density
        self._core_step = _core_step(condensate)
        self._longest = _LONGEST_STEP * min(geometry.span)

        # A filled core is wide, and meets the wall that much sooner.
        extra_reach = _CORE_REACH / math.sqrt(min(1, condensate.spin_stiffness)) - _CORE_REACH
        # These are the separations at which the cores meet the walls. A channel has no wall along its length.
        self._wall_across = _widest(geometry, along=False, gap=0) + _WALL_DEPTH - extra_reach
        self._wall_along = None
        if geometry.is_enclosed:
            self._wall_along = _widest(geometry, along=True, gap=0) + _WALL_DEPTH - extra_reach

    def _growing(self, distance: float, shortest: float, growth: float = _GROWTH) -> float:
        longest = max(self._longest, shortest)
        return min(max(shortest, growth * distance), longest) / self._density

    def _near_wall(self, distance: float) -> float:
        return self._growing(_TOWARDS_WALL * distance, _SHORTEST_STEP_BY_WALL)

    def across(self, y: float) -> float:
        """The step from one row to the next."""
        step = self._growing(y + _HEAD_START_ACROSS, _SHORTEST_STEP_ACROSS)
        return min(step, self._near_wall(self._wall_across - y))

    def along(self, x: float) -> float:
        """The step from one column to the next."""
        return self._growing(x + _HEAD_START_ALONG, _SHORTEST_STEP_ALONG)

    def on_axis(self, x: float) -> float:
        """The step along the Δx axis. That axis carries the steep radial part, so it is sampled most closely."""
        step = self._growing(x, self._core_step, _AXIS_GROWTH)
        if self._wall_along is None:
            return step
        return min(step, self._near_wall(self._wall_along - x))


def _differs_from_axis(x: float, y: float) -> bool:
    """Near the Δx axis the energy differs so little from that on it that a point would add only noise."""
    return math.hypot(x, y) > _WALLS_UNFELT and (y > _WALLS_FELT or y > x / 2)


def _fits(geometry: Geometry, x: float, y: float) -> bool:
    """Whether a centred molecule with this separation keeps clear of a trap's edge."""
    if not geometry.is_enclosed:
        return True
    vortex = (y / 2, x / 2) if geometry.is_tall else (x / 2, y / 2)
    return bool(geometry.clearance(*vortex) > _ENOUGH_OF_THE_GAP * _WALL_GAP)


def _off_axis_columns(geometry: Geometry, xs: list[float], ys: list[float]) -> list[Column]:
    columns = []
    for i, x in enumerate(xs):
        is_by_the_saddle = geometry.is_enclosed and i < _COLUMNS_BY_THE_SADDLE
        kept = []
        corrected = []
        for j, y in enumerate(ys):
            if not (_differs_from_axis(x, y) and _fits(geometry, x, y)):
                continue
            kept.append(y)
            is_on_the_coarse_lattice = i % 2 == 0 and j % 2 == 1
            if math.hypot(x, y) < _TIGHT or is_on_the_coarse_lattice or is_by_the_saddle:
                corrected.append(y)
        if kept:
            columns.append(Column(x, tuple(kept), tuple(corrected)))
    return columns


def _off_axis_probes(geometry: Geometry, xs: list[float], ys: list[float]) -> list[Column]:
    """One probe between each two rows, halfway between two columns. Every other one lies next to the Δy axis."""
    probes = []
    for j, (low, high) in enumerate(itertools.pairwise(ys)):
        i = 0
        if j % 2 == 1:
            i = (_PROBE_STRIDE * j) % (len(xs) - 1)
        x = (xs[i] + xs[i + 1]) / 2
        y = (low + high) / 2
        if _fits(geometry, x, y):
            probes.append(Column(x, (y,), probe=True))
    return probes


def _on_axis_columns(xs: list[float], *, is_round: bool) -> list[Column]:
    columns = []
    for i, x in enumerate(xs):
        is_corrected = x >= _SMALLEST_CORRECTED and (x < _TIGHT or i % 2 == 0 or is_round)
        corrected = (0.0,) if is_corrected else ()
        columns.append(Column(x, (0.0,), corrected))
    return columns


def _on_axis_probes(xs: list[float]) -> list[Column]:
    intervals = list(itertools.pairwise(xs))[_PROBE_EVERY::_PROBE_EVERY]
    return [Column((low + high) / 2, (0.0,), probe=True) for low, high in intervals]


def landscape_columns(condensate: Condensate, geometry: Geometry, extent: float, density: float = 1.0) -> list[Column]:
    """The pins of a landscape. They cover one quadrant up to the walls, or in a round trap just the Δx axis.

    Args:
        condensate: the mixture.
        geometry: a channel or a trap.
        extent: the greatest Δx, in ξ.
        density: the factor by which the points lie closer than usual.

    Returns:
        The columns, probes among them. Stored checkpoints rely on their order.
    """
    steps = _Steps(condensate, geometry, density)
    axis = _graded(extent, steps.on_axis)
    on_axis = _on_axis_columns(axis, is_round=geometry.symmetry.round)
    if geometry.symmetry.round:
        return on_axis + _on_axis_probes(axis)

    greatest_y = max(_widest(geometry, along=False, gap=_WALL_GAP), min(geometry.span) / 2)
    xs = _graded(extent, steps.along)
    # The first row would be the axis itself.
    ys = _graded(greatest_y, steps.across)[1:]
    return _off_axis_columns(geometry, xs, ys) + _off_axis_probes(geometry, xs, ys) + on_axis


def _total_cost(columns: list[Column]) -> int:
    return sum(column.cost for column in columns)


def shared_evenly(columns: list[Column], parts: int) -> list[list[Column]]:
    """The columns in so many shares of about equal cost. The dearest go first, each to the cheapest share so far."""
    shares: list[list[Column]] = [[] for _ in range(parts)]
    for column in sorted(columns, key=lambda column: -column.cost):
        cheapest = min(shares, key=_total_cost)
        cheapest.append(column)
    return shares
