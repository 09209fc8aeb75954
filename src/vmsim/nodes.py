"""Where scans and landscapes are sampled: closely in the core and near a wall, sparsely where the energy is smooth."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

from vmsim.condensate import Condensate
from vmsim.resolution import resolved_spacing

# Each step is this share of the distance from the origin or from the wall.
_GROWTH = 0.3
# The closest that a pin comes to a wall.
_WALL_GAP = 3.0


def _graded(stop: float, step: Callable[[float], float]) -> list[float]:
    """0, then steps of the given local size, squeezed to end on `stop`."""
    points = [0.0]
    while points[-1] < stop:
        points.append(points[-1] + step(points[-1]))
    return [round(point * stop / points[-1], 6) for point in points]


def _core_step(condensate: Condensate) -> float:
    """Unless g₁₂ is small, the energy changes by several W₀ as the cores part."""
    return 0.6 if abs(condensate.g12) >= 0.1 else 1.5


def scan_distances(condensate: Condensate, stop: float, dx: float) -> list[float]:
    """Pin distances for V(d). Whole cells apart, the vortices feel the same ripple of the grid at every point."""
    first = _core_step(condensate)
    graded = _graded(stop, lambda d: min(max(first, 0.2 * d), max(stop / 12, first)))
    on_cells = {2 * dx * round(d / (2 * dx)) if d > 4 or first > 1 else d for d in graded[:-1]}
    return [*sorted(round(d, 6) for d in on_cells if d < stop - dx), stop]


def landscape_spacing(condensate: Condensate, spacing: float) -> float:
    """The grid nudges the zero of a sharp core, which would spoil the derivatives that the corrections take."""
    return resolved_spacing(condensate, spacing) * (0.8 if condensate.g12 < 0.5 else 1)


class Column(NamedTuple):
    """Pins at one Δx and rising Δy, and those Δy at which the corrections to the motion are computed too."""

    x: float
    ys: tuple[float, ...]
    corrected: tuple[float, ...] = ()
    # A probe is left out of the interpolation, to measure its error.
    probe: bool = False


def _tells_from_axis(x: float, y: float) -> bool:
    """Near the Δx axis the energy differs so little from that on it that a point would add only noise."""
    return math.hypot(x, y) > 3.5 and (y > 8 or y > x / 2)


def landscape_columns(condensate: Condensate, width: float, extent: float, density: float = 1.0) -> list[Column]:
    """Pins over the quadrant from the origin to Δx = `extent` and close to the walls."""
    longest, top = width / 9, max(width - 2 * _WALL_GAP, width / 2)
    # A filled core is wide, and meets the wall that much sooner.
    reach = width - 4 / math.sqrt(min(1, condensate.spin_stiffness)) + 4

    def step(distance: float, first: float, growth: float = _GROWTH) -> float:
        return min(max(first, growth * distance), max(longest, first)) / density

    ys = _graded(top, lambda y: min(step(y + 3, 2.5), step(0.6 * (reach - y), 1.5)))[1:]
    xs, columns = _graded(extent, lambda x: step(x + 5, 3.5)), []
    for i, x in enumerate(xs):
        kept = tuple(y for y in ys if _tells_from_axis(x, y))
        corrected = (y for j, y in enumerate(ys) if y in kept and (math.hypot(x, y) < 18 or i % 2 < j % 2))
        columns += [Column(x, kept, tuple(corrected))] * bool(kept)
    for j, (low, high) in enumerate(itertools.pairwise(ys)):
        i = (3 * j) % (len(xs) - 1) if j % 2 else 0
        columns.append(Column((xs[i] + xs[i + 1]) / 2, ((low + high) / 2,), probe=True))
    # The Δx axis carries the steep radial part, so it is sampled most closely.
    axis = _graded(extent, lambda x: step(x, _core_step(condensate), 0.2))
    return columns + [Column(x, (0.0,), (0.0,) * (x >= 1 and (x < 18 or i % 2 == 0))) for i, x in enumerate(axis)]
