"""Traps that are known only by their potential. Their outline and symmetries are found from samples of it."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import contourpy
import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError, Symmetry
from vmsim.geometry.trap import POTENTIAL_CEILING, SMALLEST_SPAN, STEEPEST_RISE, THINNEST, TrapGeometry

# The samples lie this far apart, in ξ, unless that takes more than so many on each side of the origin.
_SAMPLE_SPACING = 0.25
_MOST_SAMPLES = 500
# The box reaches this far past the cloud, in ξ, where the potential is known that far.
_WIDEST_MARGIN = 14.0
# The tail must fall by about exp(−this) between the cloud and the edge of what is known.
_LEAST_DECAY = 6.0
# That is tested at this many points along each side.
_EDGE_POINTS = 400
# Potentials that differ by less are the same: a file may hold single precision, on points that are not symmetric.
_SYMMETRY_TOLERANCE = 1e-3
# Symmetries are tested where the potential is below this. Hardly any atoms get further.
_SYMMETRY_LEVEL = 1.5
# The potential's least value must lie between these, in μ + ν.
_LOWEST_BOTTOM = -3.0
_HIGHEST_BOTTOM = 0.75
# A cloud has a long and a short axis if its two second moments differ by this factor.
_LEAST_MOMENT_RATIO = 1.1
# Its axes are taken to be x and y unless they are turned by more than this angle, in radians.
_LEAST_TURN = 0.05
# The wall's slope is this quantile of the slopes round the cloud's edge.
_SLOPE_QUANTILE = 0.75


class _Samples(NamedTuple):
    """The potential's `values` on (y, x), limited to POTENTIAL_CEILING."""

    x: Real
    y: Real
    values: Real


def _sample_axis(ends: Real) -> Real:
    """Points that lie symmetrically about 0, and reach the further of the two `ends`."""
    reach = np.abs(ends).max()
    on_each_side = min(_MOST_SAMPLES, math.ceil(reach / _SAMPLE_SPACING))
    return np.linspace(-reach, reach, 2 * on_each_side + 1)


def _grid_points(x: Real, y: Real) -> Real:
    """Every pair of one `x` and one `y`, on (xy, point)."""
    return np.reshape(np.meshgrid(x, y), (2, -1))


def _search_tree(lines: list[Real]) -> Any:
    """A KDTree, which finds the nearest point of the `lines`."""
    # SciPy is slow to import, and no other trap needs it while the config is read.
    from scipy.spatial import KDTree

    return KDTree(np.vstack(lines))


@dataclass(frozen=True)
class SampledTrap(TrapGeometry):
    """A subclass gives its `potential` and where that is `known`, and calls `_check_potential`."""

    # The key that an error names.
    source_key: ClassVar[str]

    @property
    @abstractmethod
    def known(self) -> tuple[Real, Real]:
        """Where the potential is known: the least and the greatest x, and the same for y."""

    @cached_property
    def _samples(self) -> _Samples:
        x_ends, y_ends = self.known
        x = _sample_axis(x_ends)
        y = _sample_axis(y_ends)
        values = self.potential(*np.meshgrid(x, y))
        return _Samples(x, y, np.minimum(values, POTENTIAL_CEILING))

    def _contours(self, level: float) -> list[Real]:
        lines = contourpy.contour_generator(*self._samples).lines(level)
        return [np.asarray(line) for line in lines]

    def _refuse(self, problem: str) -> GeometryError:
        return GeometryError(self.source_key, problem)

    def _check_potential(self) -> None:
        """Raise a GeometryError unless the potential holds a cloud of a usable size."""
        values = self._samples.values
        if not np.isfinite(values).all():
            raise self._refuse("the potential is NaN in places; give it a high value there, such as 5")
        if not _LOWEST_BOTTOM <= values.min() <= _HIGHEST_BOTTOM:
            raise self._refuse(
                f"the potential's least value is {values.min():.3g}, but the cloud fills it from about 0 to 1; "
                "check its units, and shift its bottom to 0"
            )
        leak = self._find_leak()
        if leak is not None:
            x, y = leak
            raise self._refuse(
                f"the cloud reaches the potential's edge at ({x:.3g}, {y:.3g}); let the potential rise "
                "well above μ + ν, say to 5 times that, and reach 5 ξ past the cloud, or 14 ξ if it rises gently"
            )
        if min(self.span) < SMALLEST_SPAN:
            raise self._refuse(
                f"the cloud is only {min(self.span):.3g} ξ across; check the units of x and y, and make it 8 ξ or more"
            )

    def _find_leak(self) -> Real | None:
        """A point (x, y) on the edge of the known region that the cloud's tail reaches; None if there is none."""
        (left, right), (bottom, top) = self.known
        x = np.linspace(left, right, _EDGE_POINTS)
        y = np.linspace(bottom, top, _EDGE_POINTS)
        edge = np.hstack([_grid_points(x, y[[0, -1]]), _grid_points(x[[0, -1]], y)])

        # The tail falls at about the rate √(2(U − 1)).
        rates = np.sqrt(2 * (self.potential(*edge) - 1).clip(0, POTENTIAL_CEILING))
        if rates.min() > 0:
            distances, _ = _search_tree(self.outline()).query(edge.T)
            decay = rates * distances
        else:
            # The cloud itself reaches the edge, and may have no outline to measure from.
            decay = rates
        if decay.min() < _LEAST_DECAY:
            return edge[:, decay.argmin()]
        return None

    def outline(self) -> list[Real]:
        return self._contours(1.0)

    @cached_property
    def span(self) -> tuple[float, float]:
        reach = np.abs(np.vstack(self.outline())).max(axis=0)
        length, width = (2 * reach).round(2).tolist()
        return length, width

    @cached_property
    def across(self) -> tuple[float, float]:
        x, y, values = self._samples
        density = (1 - values).clip(0)
        moments = np.cov(_grid_points(x, y), aweights=density.ravel())
        (least_moment, greatest_moment), axes = np.linalg.eigh(moments)
        short_axis, _ = axes.T

        is_round = greatest_moment < _LEAST_MOMENT_RATIO * least_moment
        is_upright = np.abs(short_axis).min() < _LEAST_TURN
        if is_round or is_upright:
            return super().across
        # An eigenvector's sign is arbitrary, so its larger coordinate is made positive.
        larger_coordinate = short_axis[np.abs(short_axis).argmax()]
        across_x, across_y = short_axis * np.sign(larger_coordinate)
        return round(float(across_x), 4), round(float(across_y), 4)

    @property
    def margin(self) -> float:
        return _WIDEST_MARGIN

    @property
    def box(self) -> tuple[float, float]:
        length, width = super().box
        x_ends, y_ends = self.known
        known_length = 2 * float(np.abs(x_ends).max())
        known_width = 2 * float(np.abs(y_ends).max())
        return min(length, known_length), min(width, known_width)

    @cached_property
    def peak_density(self) -> float:  # type: ignore[override]
        return round(1 - float(self._samples.values.min()), 2)

    @cached_property
    def highest_potential(self) -> float:  # type: ignore[override]
        return round(float(self._samples.values.max()), 2)

    @cached_property
    def symmetry(self) -> Symmetry:
        samples = self._samples
        tested = samples.values < _SYMMETRY_LEVEL
        mesh_x, mesh_y = np.meshgrid(samples.x, samples.y)
        x = mesh_x[tested]
        y = mesh_y[tested]
        values = samples.values[tested]
        # Interpolation is least exact up the wall, so a point counts for less there.
        weights = _SYMMETRY_LEVEL - values

        def is_same_at(new_x: Real, new_y: Real) -> bool:
            changes = np.abs(self.potential(new_x, new_y) - values)
            return bool((changes * weights).max() < _SYMMETRY_TOLERANCE)

        mirrors = is_same_at(-x, y) and is_same_at(x, -y)
        return Symmetry(
            inversion=mirrors or is_same_at(-x, -y),
            mirrors=mirrors,
            round=mirrors and is_same_at(np.hypot(x, y), np.zeros_like(y)),
        )

    @property
    def _thin_level(self) -> float:
        """The potential above which the cloud is too thin to hold a vortex."""
        return 1 - THINNEST * self.peak_density

    @cached_property
    def _thin_edge(self) -> Any:
        return _search_tree(self._contours(self._thin_level))

    def clearance(self, x: ArrayLike, y: ArrayLike) -> Real:
        points = np.stack(np.broadcast_arrays(x, y), axis=-1)
        distance, _ = self._thin_edge.query(points)
        return np.where(self.potential(x, y) < self._thin_level, distance, -distance)

    @cached_property
    def _wall_slope(self) -> float:
        """The potential's slope at the cloud's edge, in (μ + ν)/ξ."""
        x, y, values = self._samples
        slopes = np.hypot(*np.gradient(values, y, x))
        inside = values < 1
        at_edge = (inside != np.roll(inside, 1, axis=0)) | (inside != np.roll(inside, 1, axis=1))
        return float(np.quantile(slopes[at_edge], _SLOPE_QUANTILE))

    @property
    def coarsest_spacing(self) -> float:
        # The slope is measured a little way up the wall, where it is steeper, so a tenth more is allowed.
        return 1.1 * STEEPEST_RISE / self._wall_slope

    def check_spacing(self, spacing: float) -> None:
        if spacing > self.coarsest_spacing:
            rise = self._wall_slope * spacing
            # The advice has a little to spare, since it is printed to two digits.
            advised_divisor = 1.05 * rise / STEEPEST_RISE
            raise self._refuse(
                f"its wall is too sharp for a grid of spacing {spacing:.3g}, since it rises by {rise:.2g} in one cell; "
                f"smooth it over about 1 ξ, or divide grid.spacing by {advised_divisor:.2g}"
            )
