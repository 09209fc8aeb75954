"""A trap's wall, by the method of fundamental solutions.

What the wall adds to either Green's function is smooth inside the trap, so it is a sum of fields of point sources s
that lie outside. It is that in each of its two arguments, which makes it Σ f(r − sₘ) Mₘₙ f(r′ − sₙ), with one matrix M.
"""

import math

import numpy as np
from scipy.linalg import lstsq
from scipy.special import k0, k1

from vmsim._support.arrays import Real
from vmsim._support.caches import kernel
from vmsim.geometry.walls import WalledTrap
from vmsim.pointvortex.walls import base
from vmsim.pointvortex.walls.base import Walls, along_segment, looked_up, tabulated

# The sources lie this far outside the wall, or this share of the trap's width, and as close together as this share
# of that. Vortices stay the last share of it away from the wall.
_LEAST_OFFSET, _OFFSET_SHARE, _SPACING, _GAP = 3.0, 1 / 16, 0.4, 0.7
_MOST_SOURCES = 600
_TABLE = "float64[:, ::1]"


@kernel(f"{_TABLE}({_TABLE}, float64, float64, {_TABLE}, {_TABLE}, float64[::1])", sums=True)
def _harmonic(points: Real, first: float, second: float, sources: Real, modes: Real, signs: Real) -> Real:
    """The fields are ln|r − s|, and a constant."""
    count, weights = len(sources), (first, second)
    result, fields, slopes = np.zeros((len(points), 5)), np.empty(count + 1), np.empty((4, count))
    for row in range(len(points)):
        fields[:count], fields[count] = 0, first + second
        for i in range(2):
            for m in range(count):
                x, y = points[row, 2 * i] - sources[m, 0], points[row, 2 * i + 1] - sources[m, 1]
                square = x * x + y * y
                fields[m] += 0.5 * weights[i] * math.log(square)
                slopes[2 * i, m], slopes[2 * i + 1, m] = weights[i] * x / square, weights[i] * y / square
        amplitudes = modes @ fields
        strengths = (signs * amplitudes) @ modes
        result[row, 0], result[row, 1:] = signs @ amplitudes**2, 2 * (slopes @ strengths[:count])
    return result


@kernel(f"{_TABLE}({_TABLE}, {_TABLE}, {_TABLE}, float64[::1], {_TABLE}, {_TABLE})", uses=base)
def _screened(points: Real, sources: Real, modes: Real, signs: Real, table: Real, rule: Real) -> Real:
    """The jump of φ couples to each source's flux through the segment. The table has K′(r)/r."""
    result, fluxes, slopes = np.zeros((len(points), 5)), np.empty(len(sources)), np.empty((4, len(sources)))
    for row in range(len(points)):
        for m in range(len(sources)):
            x1, y1 = points[row, 0] - sources[m, 0], points[row, 1] - sources[m, 1]
            x2, y2 = points[row, 2] - sources[m, 0], points[row, 3] - sources[m, 1]
            mean = by_x = by_y = by_x2 = by_y2 = 0.0
            for i in range(rule.shape[1]):
                s, weight = rule[0, i], rule[1, i]
                x, y = x1 + s * (x2 - x1), y1 + s * (y2 - y1)
                value, slope = looked_up(table, x, y)
                mean, by_x, by_y = mean + weight * value, by_x + weight * slope * x, by_y + weight * slope * y
                by_x2, by_y2 = by_x2 + s * weight * slope * x, by_y2 + s * weight * slope * y
            area = x1 * y2 - y1 * x2
            fluxes[m] = area * mean
            slopes[0, m], slopes[1, m] = y2 * mean + area * (by_x - by_x2), -x2 * mean + area * (by_y - by_y2)
            slopes[2, m], slopes[3, m] = -y1 * mean + area * by_x2, x1 * mean + area * by_y2
        amplitudes = modes @ fluxes
        result[row, 0], result[row, 1:] = signs @ amplitudes**2, 2 * (slopes @ ((signs * amplitudes) @ modes))
    return result


def _evenly_round(trap: WalledTrap, depth: float, count: int) -> Real:
    """Points at one `depth`, at about equal steps along the contour, and half a step off the axes."""
    angles = np.linspace(0, 2 * np.pi, 2001)
    lengths = np.r_[0, np.cumsum(np.hypot(*np.diff(trap.contour(depth, angles), axis=0).T))]
    return np.ascontiguousarray(
        trap.contour(depth, np.interp((np.arange(count) + 0.5) / count * lengths[-1], lengths, angles))
    )


def _outward(trap: WalledTrap, points: Real) -> Real:
    slopes = np.transpose(
        [trap.depth(*(points - step).T) - trap.depth(*(points + step).T) for step in 1e-3 * np.eye(2)]
    )
    return slopes / np.hypot(*slopes.T)[:, None]


def _two_sided(at_wall: Real, wanted: Real, inside: Real) -> tuple[Real, Real]:
    """The symmetric M for which at_wall M insideᵀ is closest to `wanted`, as modesᵀ signs modes.

    M itself has large terms that cancel, and would make the energy noisy.
    """
    left, sizes, right = np.linalg.svd(inside, full_matrices=False)
    kept = sizes > 1e-9 * sizes[0]
    between_inner_points = inside @ lstsq(at_wall, wanted, cond=1e-9)[0]
    projected = left[:, kept].T @ between_inner_points @ left[:, kept]
    values, vectors = np.linalg.eigh((projected + projected.T) / 2)
    felt = np.abs(values) > 1e-9 * np.abs(values).max()
    modes = (vectors * np.sqrt(np.abs(values))).T[felt] @ (right[kept] / sizes[kept, None])
    return np.ascontiguousarray(modes), np.sign(values[felt])


class TrapWalls(Walls):
    """A wall that acts at the depth `layer` inside the `trap`'s outline. The outline must be convex."""

    def __init__(self, trap: WalledTrap, layer: float, screening: float) -> None:
        offset = max(_LEAST_OFFSET, _OFFSET_SHARE * min(trap.span), trap.perimeter / (_SPACING * _MOST_SOURCES))
        count = 4 * math.ceil(trap.perimeter / (_SPACING * offset) / 4)
        self._trap, self._least_depth = trap, layer + _GAP * offset
        self._sources = sources = _evenly_round(trap, layer - offset, count)
        wall, inside = _evenly_round(trap, layer, 2 * count), _evenly_round(trap, self._least_depth, 2 * count)
        normals = _outward(trap, wall)

        def distances(points: Real, others: Real) -> Real:
            return np.hypot(*(points[:, None] - others).transpose(2, 0, 1))

        def logs(points: Real) -> Real:
            return np.c_[np.log(distances(points, sources)), np.ones(len(points))]

        def slope_over_distance(distance: Real) -> Real:
            return -k1(distance / screening) / (screening * distance)

        def outflow(others: Real) -> Real:
            return slope_over_distance(distances(wall, others)) * np.einsum(
                "wsk,wk->ws", wall[:, None] - others, normals
            )

        self._harmonic = _two_sided(logs(wall), np.log(distances(wall, inside)), logs(inside))
        # A wall that φ may not cross lowers its energy, hence the sign.
        self._screened = _two_sided(outflow(sources), outflow(inside), k0(distances(inside, sources) / screening))
        self._table, self._rule = (
            tabulated(slope_over_distance, 2 * max(trap.span)),
            along_segment(min(24, 4 + math.ceil(max(trap.span) / offset / 2))),
        )

    def total_phase(self, points: Real, weights: tuple[float, float]) -> Real:
        return _harmonic(points, *weights, self._sources, *self._harmonic)

    def relative_phase(self, points: Real) -> Real:
        return _screened(points, self._sources, *self._screened, self._table, self._rule)

    def room(self, points: Real) -> Real:
        return self._trap.depth(points[:, ::2], points[:, 1::2]).min(axis=1) - self._least_depth
