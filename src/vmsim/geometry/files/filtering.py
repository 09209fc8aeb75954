"""Take out of a potential what a grid cannot hold. If it were just sampled, fine detail would alias into long waves.

Lengths are in ξ, and potentials in μ + ν. A table is called even if each of its axes has equal steps.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage
from scipy.interpolate import RectBivariateSpline

from vmsim._support.arrays import Real
from vmsim.geometry.files.scaling import Blur, Table
from vmsim.geometry.trap import POTENTIAL_CEILING

# Pixels resolve a potential if splines of two orders differ by less than this inside the cloud, in μ + ν.
RESOLVED = 0.05
# A table is filtered on at least this many points to a cell of the grid.
POINTS_PER_CELL = 2.5
# Fine detail is sought on steps no longer than this, in ξ.
DETAIL_STEP = 2.0
# The size of the detail is this quantile of its absolute values.
DETAIL_QUANTILE = 0.95
# A point lies wholly in a region where the region's interpolated mask is above this.
WHOLLY = 0.99
# The default grid would alias waves above about this wavenumber, in 1/ξ.
_ALIASED_WAVENUMBER = 5.0
# An uneven axis is made even with at most this many times its points.
_MOST_REFINEMENT = 4
# An axis that would gain less than this factor in points is even but for rounding, and keeps their number.
_LEAST_REFINEMENT = 1.02
# A trap's bottom is found from points about this far apart, in ξ, or from about so many along each side if fewer.
_THINNED_STEP = 0.5
_THINNED_POINTS = 300


def spline(table: Table, order: int) -> RectBivariateSpline:
    """The interpolating spline of this order. It takes y first, and then x."""
    return RectBivariateSpline(table.y, table.x, table.values, kx=order, ky=order)


def spline_misses(table: Table, level: float) -> Real:
    """By how much splines of two orders differ between the pixels, where the potential is below `level`."""
    # These points lie a quarter of the way from each pixel to the next.
    x = (table.x[1:] + 3 * table.x[:-1]) / 4
    y = (table.y[1:] + 3 * table.y[:-1]) / 4
    linear = spline(table, order=1)(y, x)
    cubic = spline(table, order=3)(y, x)
    quintic = spline(table, order=5)(y, x)
    weight = (level - linear).clip(0, 1)
    return np.abs(cubic - quintic) * weight


def is_resolved(table: Table, level: float) -> bool:
    """Whether the potential below `level` is smooth from pixel to pixel, so that a spline does not overshoot."""
    return bool(spline_misses(table, level).max() < RESOLVED)


def even_axis(axis: Real, longest_step: float) -> Real:
    """The same range in equal steps, which are about as short as its shortest, and no longer than `longest_step`."""
    length = np.ptp(axis)
    shortest_step = np.diff(axis).min()
    cells = min(round(length / shortest_step), _MOST_REFINEMENT * len(axis))
    if cells < _LEAST_REFINEMENT * len(axis):
        cells = len(axis) - 1
    steps_per_cell = math.ceil(length / cells / longest_step)
    return np.linspace(axis[0], axis[-1], cells * steps_per_cell + 1)


def evened(table: Table, longest_step: float, *, resolved: bool) -> Table:
    """The table on even axes. Unless it is `resolved` it is interpolated linearly, which cannot overshoot."""
    x = even_axis(table.x, longest_step)
    y = even_axis(table.y, longest_step)
    order = 5 if resolved else 1
    return Table(x, y, spline(table, order)(y, x))


def steps_of(table: Table) -> tuple[float, float]:
    """An even table's steps along y and x."""
    return float(table.y[1] - table.y[0]), float(table.x[1] - table.x[0])


def wavenumbers(table: Table) -> tuple[Real, Real]:
    """The wavenumbers along y and x of the cosine waves that make up an even table."""
    rows, columns = table.values.shape
    step_y, step_x = steps_of(table)
    ky = np.pi * np.arange(rows) / ((rows - 1) * step_y)
    kx = np.pi * np.arange(columns) / ((columns - 1) * step_x)
    return ky, kx


def _filtered(table: Table, gain: Callable[[Real], Real]) -> Real:
    """An even table's values, with each cosine wave multiplied by the `gain` at its wavenumber."""
    ky, kx = wavenumbers(table)
    waves = fft.dctn(table.values, type=1)
    return fft.idctn(waves * gain(np.hypot(kx, ky[:, None])), type=1)


def aliased_share(k: Real) -> Real:
    """How much of a wave counts as detail that the default grid would alias. It rises steeply from 0 to 1."""
    return -np.expm1(-((k / _ALIASED_WAVENUMBER) ** 8))


def detail_within(table: Table, region: Table, *, resolved: bool) -> float:
    """The size of the detail that the default grid would alias, where the `region` is 1."""
    even = evened(table, DETAIL_STEP, resolved=resolved)
    inside = spline(region, order=1)(even.y, even.x) > WHOLLY
    if not inside.any():
        return 0.0
    detail = np.abs(_filtered(even, aliased_share))
    return float(np.quantile(detail[inside], DETAIL_QUANTILE))


def highest_wall(spacing: float) -> float:
    """The highest wall that a grid holds. In a higher one, the cloud's tail would be shorter than its shortest wave."""
    return min(POTENTIAL_CEILING, 0.5 * (math.pi / spacing) ** 2)


def grid_gain(k: Real, spacing: float) -> Real:
    """How much of a wave is kept for a grid of this spacing. It is a half at the grid's greatest wavenumber."""
    return 0.5 ** ((k * spacing / np.pi) ** 4)


def neighbourhood(even: Table, spacing: float) -> list[int]:
    """The height and width, in points, of the window that reaches one cell of the grid to each side of a point."""
    return [2 * math.ceil(spacing / step) + 1 for step in steps_of(even)]


def _limited(table: Table, wall: float, blur: Blur | None) -> Table:
    """The table with its wall cut off at the height `wall`."""
    if blur is None:
        return table._replace(values=np.minimum(table.values, wall))
    # At a hard wall's edge, a blurred value is a mean of low and high pixels. Cutting off that mean would move the
    # wall inwards. So it is scaled down, as if the high pixels had been cut off before the blur.
    share_kept = (wall - blur.lowest) / (np.maximum(blur.tops.astype(float), wall) - blur.lowest)
    return table._replace(values=blur.lowest + (table.values - blur.lowest) * share_kept)


def for_grid(table: Table, spacing: float, *, resolved: bool, blur: Blur | None = None) -> Table:
    """An even table with its wall limited, and without the waves that a grid of this spacing would alias.

    Args:
        table: the potential.
        spacing: the grid's, in ξ.
        resolved: whether the table is smooth from pixel to pixel.
        blur: how the table was averaged, if it was reduced. That is undone in the waves that stay.
    """
    greatest_wavenumber = np.pi / max(steps_of(table))

    def gain(k: Real) -> Real:
        if blur is None:
            return grid_gain(k, spacing)
        sharpening = np.exp(0.5 * (blur.width * np.minimum(k, greatest_wavenumber)) ** 2)
        return grid_gain(k, spacing) * sharpening

    limited = _limited(table, highest_wall(spacing), blur)
    even = evened(limited, spacing / POINTS_PER_CELL, resolved=resolved or blur is not None)
    smooth = _filtered(even, gain)

    # The filter rings at a sharp wall, so each value is kept within the range of those round it.
    window = neighbourhood(even, spacing)
    lowest_nearby = ndimage.minimum_filter(even.values, window)
    highest_nearby = ndimage.maximum_filter(even.values, window)
    return even._replace(values=smooth.clip(lowest_nearby, highest_nearby))


def thinning(even: Table) -> tuple[slice, slice]:
    """The rows and the columns that are enough to find a trap's bottom."""
    side = math.sqrt(np.ptp(even.x) * np.ptp(even.y))
    wanted_step = max(_THINNED_STEP, side / _THINNED_POINTS)
    step_y, step_x = steps_of(even)
    row_stride = max(1, math.floor(wanted_step / step_y))
    column_stride = max(1, math.floor(wanted_step / step_x))
    return slice(None, None, row_stride), slice(None, None, column_stride)


def seen_by_grid(table: Table, spacing: float, *, resolved: bool) -> Table:
    """The table as `for_grid` filters it, at just the points that `thinning` keeps."""
    even = for_grid(table, spacing, resolved=resolved)
    rows, columns = thinning(even)
    return Table(even.x[columns], even.y[rows], even.values[rows, columns])
