"""Take out of a potential what a grid cannot hold. Sampled as it is, fine detail would pass for coarse."""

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
# Fine detail is sought on steps no longer than this, in ξ. Its size is this quantile of it.
DETAIL_STEP = 2.0
DETAIL_QUANTILE = 0.95
# A point lies wholly in a region where the region's interpolated mask is above this.
WHOLLY = 0.99
# On the default grid, waves shorter than this wavenumber's would pass for long ones.
_ALIASED = 5.0


def spline(table: Table, order: int) -> RectBivariateSpline:
    return RectBivariateSpline(table.y, table.x, table.values, kx=order, ky=order)


def spline_misses(table: Table, level: float) -> Real:
    """By how much splines of two orders differ between the pixels, where the potential is below `level`."""
    between = [(axis[1:] + 3 * axis[:-1]) / 4 for axis in (table.y, table.x)]
    linear, cubic, quintic = (spline(table, order)(*between) for order in (1, 3, 5))
    return np.abs(cubic - quintic) * (level - linear).clip(0, 1)


def is_resolved(table: Table, level: float) -> bool:
    """Whether the potential below `level` is smooth from pixel to pixel, so that a spline does not overshoot."""
    return bool(spline_misses(table, level).max() < RESOLVED)


def even_axes(table: Table, longest_step: float) -> tuple[Real, Real]:
    """x and y in equal steps, which are no longer than the table's shortest ones or than `longest_step`."""
    axes = []
    for axis in table.x, table.y:
        cells = min(round(np.ptp(axis) / np.diff(axis).min()), 4 * len(axis))
        if cells < 1.02 * len(axis):
            cells = len(axis) - 1
        axes.append(np.linspace(axis[0], axis[-1], cells * math.ceil(np.ptp(axis) / cells / longest_step) + 1))
    return axes[0], axes[1]


def evened(table: Table, longest_step: float, *, resolved: bool) -> Table:
    """On its `even_axes`."""
    x, y = even_axes(table, longest_step)
    return Table(x, y, spline(table, 5 if resolved else 1)(y, x))


def steps_of(table: Table) -> tuple[float, float]:
    """Along y and x, of an even table."""
    return float(table.y[1] - table.y[0]), float(table.x[1] - table.x[0])


def wavenumbers(table: Table) -> list[Real]:
    """Those of an even table's cosine waves, along y and x."""
    sides = zip(table.values.shape, steps_of(table), strict=True)
    return [np.pi * np.arange(count) / ((count - 1) * step) for count, step in sides]


def _filtered(table: Table, gain: Callable[[Real], Real]) -> Real:
    ky, kx = wavenumbers(table)
    return fft.idctn(fft.dctn(table.values, 1) * gain(np.hypot(kx, ky[:, None])), 1)


def aliased_share(k: Real) -> Real:
    """How much of a wave counts as detail that the default grid would alias."""
    return -np.expm1(-((k / _ALIASED) ** 8))


def detail_within(table: Table, region: Table, *, resolved: bool) -> float:
    """The size of the detail that the default grid would alias, where the `region` is 1."""
    even = evened(table, DETAIL_STEP, resolved=resolved)
    inside = spline(region, 1)(even.y, even.x) > WHOLLY
    if not inside.any():
        return 0.0
    return float(np.quantile(np.abs(_filtered(even, aliased_share))[inside], DETAIL_QUANTILE))


def highest_wall(spacing: float) -> float:
    """A cloud's tail in a higher wall would be shorter than the grid's shortest wave."""
    return min(POTENTIAL_CEILING, 0.5 * (math.pi / spacing) ** 2)


def grid_gain(k: Real, spacing: float) -> Real:
    """How much of a wave a grid of this spacing is given."""
    return 0.5 ** ((k * spacing / np.pi) ** 4)


def neighbourhood(even: Table, spacing: float) -> list[int]:
    """How many points lie within a cell of the grid from a point, along y and x."""
    return [2 * math.ceil(spacing / step) + 1 for step in steps_of(even)]


def _limited(table: Table, wall: float, blur: Blur | None) -> Table:
    if blur is None:
        return table._replace(values=np.minimum(table.values, wall))
    # To limit the mean over a hard wall's edge would move the wall inwards, so the pixels in that mean are limited.
    kept = (wall - blur.lowest) / (np.maximum(blur.tops.astype(float), wall) - blur.lowest)
    return table._replace(values=blur.lowest + (table.values - blur.lowest) * kept)


def for_grid(table: Table, spacing: float, *, resolved: bool, blur: Blur | None = None) -> Table:
    """With its wall limited, and without the waves that a grid of this spacing would alias. It never overshoots.

    The `blur` of a reduced table is undone in the waves that stay.
    """
    shortest_wave = np.pi / max(steps_of(table))

    def gain(k: Real) -> Real:
        if blur is None:
            return grid_gain(k, spacing)
        return grid_gain(k, spacing) * np.exp(0.5 * (blur.width * np.minimum(k, shortest_wave)) ** 2)

    limited = _limited(table, highest_wall(spacing), blur)
    even = evened(limited, spacing / POINTS_PER_CELL, resolved=resolved or blur is not None)
    smooth = _filtered(even, gain)
    near = neighbourhood(even, spacing)
    smooth = smooth.clip(ndimage.minimum_filter(even.values, near), ndimage.maximum_filter(even.values, near))
    return even._replace(values=smooth)


def thinning(even: Table) -> tuple[slice, slice]:
    """The rows and the columns that are enough to find a trap's bottom."""
    step = max(0.5, math.sqrt(np.ptp(even.x) * np.ptp(even.y)) / 300)
    rows, columns = (slice(None, None, max(1, math.floor(step / own))) for own in steps_of(even))
    return rows, columns


def seen_by_grid(table: Table, spacing: float, *, resolved: bool) -> Table:
    """The table `for_grid`, at the points of its `thinning`."""
    even = for_grid(table, spacing, resolved=resolved)
    rows, columns = thinning(even)
    return Table(even.x[columns], even.y[rows], even.values[rows, columns])
