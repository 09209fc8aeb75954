"""A trap's wall, by the method of fundamental solutions.

What the wall adds to either Green's function is smooth inside the trap, so it is a sum of the fields f of point sources
that lie outside, at the places sₘ. That holds for each of its two arguments, which makes it
Σ f(r − sₘ) Mₘₙ f(r′ − sₙ), with one matrix M.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lstsq
from scipy.special import k0, k1

from vmsim._support.arrays import Real
from vmsim._support.caches import kernel
from vmsim.geometry.walls import WalledTrap
from vmsim.pointvortex.walls import base
from vmsim.pointvortex.walls.base import BY_X1, COLUMNS, VALUE, Walls, WallTerm, along_segment, looked_up, tabulated

# The sources' offset is how far they lie outside the wall: at least this many ξ, and this share of the trap's width.
_LEAST_OFFSET = 3.0
_OFFSET_SHARE = 1 / 16
# The distance between neighbouring sources, as a share of the offset.
_SOURCE_SPACING = 0.4
# How far vortices must stay from the wall, as a share of the offset.
_GAP = 0.7
_MOST_SOURCES = 600
# The most nodes of an integral along the domain wall.
_MOST_NODES = 24
# Singular values and eigenvalues below this share of the greatest are round-off.
_NEGLIGIBLE = 1e-9

_TABLE = "float64[:, ::1]"


@kernel(f"{_TABLE}({_TABLE}, float64, float64, {_TABLE}, {_TABLE}, float64[::1])", uses=base, sums=True)
def _total_phase(points: Real, weight_1: float, weight_2: float, sources: Real, modes: Real, signs: Real) -> Real:
    """Return Σᵢⱼ wᵢ wⱼ h(rᵢ, rⱼ) and its derivatives. The fields are ln|r − s| for each source, and a constant."""
    count = len(sources)
    weights = (weight_1, weight_2)
    result = np.zeros((len(points), COLUMNS))
    fields = np.empty(count + 1)
    slopes = np.empty((4, count))
    for row in range(len(points)):
        fields[:count] = 0
        fields[count] = weight_1 + weight_2
        for vortex in range(2):
            x_column = 2 * vortex
            y_column = 2 * vortex + 1
            for m in range(count):
                x = points[row, x_column] - sources[m, 0]
                y = points[row, y_column] - sources[m, 1]
                square = x * x + y * y
                fields[m] += 0.5 * weights[vortex] * math.log(square)
                slopes[x_column, m] = weights[vortex] * x / square
                slopes[y_column, m] = weights[vortex] * y / square

        amplitudes = modes @ fields
        strengths = (signs * amplitudes) @ modes
        result[row, VALUE] = signs @ amplitudes**2
        result[row, BY_X1:] = 2 * (slopes @ strengths[:count])
    return result


@kernel(f"{_TABLE}({_TABLE}, {_TABLE}, {_TABLE}, float64[::1], {_TABLE}, {_TABLE})", uses=base)
def _relative_phase(points: Real, sources: Real, modes: Real, signs: Real, table: Real, rule: Real) -> Real:
    """Return what the wall adds to the energy of the relative phase, and its derivatives.

    The jump of φ couples to the flux of each source's field K through the domain wall. The `table` has K′(r)/r.
    """
    shares, weights = rule
    result = np.zeros((len(points), COLUMNS))
    fluxes = np.empty(len(sources))
    slopes = np.empty((4, len(sources)))
    flux_by_x1, flux_by_y1, flux_by_x2, flux_by_y2 = slopes
    for row in range(len(points)):
        first_x, first_y, second_x, second_y = points[row]
        for m in range(len(sources)):
            # The two vortices as seen from the source.
            x1 = first_x - sources[m, 0]
            y1 = first_y - sources[m, 1]
            x2 = second_x - sources[m, 0]
            y2 = second_y - sources[m, 1]

            # The mean of K′(r)/r along the domain wall, with its derivatives as both ends move, and as the second does.
            mean = 0.0
            by_x = 0.0
            by_y = 0.0
            by_x2 = 0.0
            by_y2 = 0.0
            for i in range(len(shares)):
                share = shares[i]
                weight = weights[i]
                x = x1 + share * (x2 - x1)
                y = y1 + share * (y2 - y1)
                value, slope = looked_up(table, x, y)
                mean += weight * value
                by_x += weight * slope * x
                by_y += weight * slope * y
                by_x2 += share * weight * slope * x
                by_y2 += share * weight * slope * y

            area = x1 * y2 - y1 * x2
            fluxes[m] = area * mean
            flux_by_x1[m] = y2 * mean + area * (by_x - by_x2)
            flux_by_y1[m] = -x2 * mean + area * (by_y - by_y2)
            flux_by_x2[m] = -y1 * mean + area * by_x2
            flux_by_y2[m] = x1 * mean + area * by_y2

        amplitudes = modes @ fluxes
        strengths = (signs * amplitudes) @ modes
        result[row, VALUE] = signs @ amplitudes**2
        result[row, BY_X1:] = 2 * (slopes @ strengths)
    return result


def _evenly_round(trap: WalledTrap, depth: float, count: int) -> Real:
    """Return `count` points at one `depth`, at about equal steps along the contour, and half a step off the axes."""
    angles = np.linspace(0, 2 * np.pi, 2001)
    steps = np.diff(trap.contour(depth, angles), axis=0)
    lengths = np.r_[0, np.cumsum(np.hypot(*steps.T))]
    wanted_lengths = (np.arange(count) + 0.5) / count * lengths[-1]
    wanted_angles = np.interp(wanted_lengths, lengths, angles)
    return np.ascontiguousarray(trap.contour(depth, wanted_angles))


def _outward_normals(trap: WalledTrap, points: Real) -> Real:
    steps = 1e-3 * np.eye(2)
    falls = np.transpose([trap.depth(*(points - step).T) - trap.depth(*(points + step).T) for step in steps])
    return falls / np.hypot(*falls.T)[:, None]


def _distances(points: Real, others: Real) -> Real:
    """Return the distance from each of `points`, by row, to each of `others`, by column."""
    offsets = points[:, None] - others
    return np.hypot(offsets[..., 0], offsets[..., 1])


class _Factors(NamedTuple):
    """The matrix M as modesᵀ diag(signs) modes. M itself has large terms that cancel, which would be noisy."""

    modes: Real
    signs: Real


def _fitted_matrix(at_wall: Real, wanted: Real, inside: Real) -> _Factors:
    """Return the symmetric M for which `at_wall` M `inside`ᵀ is closest to `wanted`."""
    left, singular_values, right = np.linalg.svd(inside, full_matrices=False)
    kept = singular_values > _NEGLIGIBLE * singular_values.max()

    strengths, *_ = lstsq(at_wall, wanted, cond=_NEGLIGIBLE)
    between_inner_points = inside @ strengths
    projected = left[:, kept].T @ between_inner_points @ left[:, kept]
    values, vectors = np.linalg.eigh((projected + projected.T) / 2)

    significant = np.abs(values) > _NEGLIGIBLE * np.abs(values).max()
    scaled_vectors = (vectors * np.sqrt(np.abs(values))).T[significant]
    modes = scaled_vectors @ (right[kept] / singular_values[kept, None])
    return _Factors(np.ascontiguousarray(modes), np.sign(values[significant]))


class TrapWalls(Walls):
    """A wall that acts at the depth `layer` inside the `trap`'s outline. The outline must be convex."""

    def __init__(self, trap: WalledTrap, layer: float, screening: float) -> None:
        offset = max(_LEAST_OFFSET, _OFFSET_SHARE * min(trap.span), trap.perimeter / (_SOURCE_SPACING * _MOST_SOURCES))
        # A multiple of 4 keeps the trap's mirror symmetries.
        count = 4 * math.ceil(trap.perimeter / (_SOURCE_SPACING * offset) / 4)
        self._trap = trap
        self._screening = screening
        self._least_depth = layer + _GAP * offset
        self._sources = _evenly_round(trap, layer - offset, count)

        # The boundary conditions are imposed at the points `wall`, for vortices at the points `inside`.
        wall = _evenly_round(trap, layer, 2 * count)
        inside = _evenly_round(trap, self._least_depth, 2 * count)
        self._total_matrix = self._fit_total_phase(wall, inside)
        self._relative_matrix = self._fit_relative_phase(wall, inside)

        self._table = tabulated(self._slope_over_distance, 2 * max(trap.span))
        self._rule = along_segment(min(_MOST_NODES, 4 + math.ceil(max(trap.span) / offset / 2)))

    def _slope_over_distance(self, distance: Real) -> Real:
        """Return K′(r)/r, for the field K = K₀(r/λ) of a screened source."""
        return -k1(distance / self._screening) / (self._screening * distance)

    def _fit_total_phase(self, wall: Real, inside: Real) -> _Factors:
        """Make the Green's function vanish on the wall."""

        def fields_at(points: Real) -> Real:
            return np.c_[np.log(_distances(points, self._sources)), np.ones(len(points))]

        return _fitted_matrix(fields_at(wall), np.log(_distances(wall, inside)), fields_at(inside))

    def _fit_relative_phase(self, wall: Real, inside: Real) -> _Factors:
        """Make ∂φ/∂n vanish on the wall."""
        normals = _outward_normals(self._trap, wall)

        def outflow_from(points: Real) -> Real:
            along_normal = np.einsum("wsk,wk->ws", wall[:, None] - points, normals)
            return self._slope_over_distance(_distances(wall, points)) * along_normal

        fields_inside = k0(_distances(inside, self._sources) / self._screening)
        # To cancel the outflow would take a minus sign. But a wall that φ may not cross lowers its energy, which takes
        # another.
        return _fitted_matrix(outflow_from(self._sources), outflow_from(inside), fields_inside)

    def total_phase(self, points: Real, weights: tuple[float, float]) -> WallTerm:
        return WallTerm.from_kernel(_total_phase(points, *weights, self._sources, *self._total_matrix))

    def relative_phase(self, points: Real) -> WallTerm:
        result = _relative_phase(points, self._sources, *self._relative_matrix, self._table, self._rule)
        return WallTerm.from_kernel(result)

    def room(self, points: Real) -> Real:
        x = points[:, ::2]
        y = points[:, 1::2]
        return self._trap.depth(x, y).min(axis=1) - self._least_depth
