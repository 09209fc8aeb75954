"""A file with far more points than any grid: examined in strips, and then reduced to what a grid can use.

The functions that examine it give what those of `filtering` give, to round-off, so its size changes no job's name.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, sparse

from vmsim._support.arrays import Real
from vmsim.geometry.files import filtering
from vmsim.geometry.files.scaling import Blur, Table
from vmsim.geometry.files.strips import strips
from vmsim.geometry.trap import POTENTIAL_CEILING

# A reduced table has about this many points along each side.
_REDUCED_POINTS = 500
# Its step lies between these two, in ξ.
_FINEST_STEP = 0.1
_COARSEST_STEP = 0.25
# It is worth reducing if one of its steps spans this many pixels.
_LEAST_PIXELS = 1.5
# A Gaussian of this width, in steps, leaves under 1 % of any pattern that would pass for a wave on the default grid.
_BLUR_STEPS = 0.6
# The Gaussian is cut off at this many times its width.
_BLUR_REACH = 5
# Tiles overlap by this many points. Further from its end, a spline does not depend on that end, to round-off.
_OVERLAP = 40
# A wave that a filter passes less of than this is lost in round-off.
_NEGLIGIBLE_GAIN = 1e-17
# An axis is even if no point is out of place by this share of a step. That allows for single precision.
_EVEN_WITHIN = 1e-3


def _is_even(axis: Real) -> bool:
    even = np.linspace(axis[0], axis[-1], len(axis))
    step = axis[1] - axis[0]
    return bool(np.abs(axis - even).max() < _EVEN_WITHIN * step)


def _evened(table: Table, longest_step: float, *, resolved: bool) -> Table:
    """As `filtering.evened`, but a table that is already even and fine enough is not interpolated."""
    x = filtering.even_axis(table.x, longest_step)
    y = filtering.even_axis(table.y, longest_step)
    if (len(y), len(x)) == table.values.shape and _is_even(table.x) and _is_even(table.y):
        return Table(x, y, table.values)
    return filtering.evened(table, longest_step, resolved=resolved)


def _with_overlap(strip: slice) -> tuple[slice, slice]:
    """The strip widened by the overlap, and where the strip itself lies within that."""
    start = max(0, strip.start - _OVERLAP)
    return slice(start, strip.stop + _OVERLAP), slice(strip.start - start, strip.stop - start)


def is_resolved(table: Table, level: float) -> bool:
    """As `filtering.is_resolved`, tile by tile. A tile that is high, or that hardly bends, needs no splines."""
    is_even = _is_even(table.x) and _is_even(table.y)
    for rows in strips(len(table.y) - 1):
        wide_rows, own_rows = _with_overlap(rows)
        for columns in strips(len(table.x) - 1):
            wide_columns, own_columns = _with_overlap(columns)
            tile = Table(table.x[wide_columns], table.y[wide_rows], table.values[wide_rows, wide_columns])
            if tile.values.min() >= level:
                continue
            bend = max(np.abs(np.diff(tile.values, n=2, axis=axis)).max() for axis in (0, 1))
            if is_even and bend < filtering.RESOLVED:
                continue
            if filtering.spline_misses(tile, level)[own_rows, own_columns].max() >= filtering.RESOLVED:
                return False
    return True


def _long_waves(even: Table, gain: Callable[[Real], Real]) -> Real:
    """The table filtered by a `gain` that falls with the wavenumber, as the cosine waves of each row, on (y, kx).

    Only the waves that the filter passes are kept, so the result is far smaller than the table.
    """
    ky, kx = filtering.wavenumbers(even)
    ky = ky[gain(ky) > _NEGLIGIBLE_GAIN]
    kx = kx[gain(kx) > _NEGLIGIBLE_GAIN]

    waves = np.empty((len(even.y), len(kx)))
    for rows in strips(len(even.y)):
        waves[rows] = fft.dct(even.values[rows], type=1, axis=1)[:, : len(kx)]
    waves = fft.dct(waves, type=1, axis=0)[: len(ky)] * gain(np.hypot(kx, ky[:, None]))
    return fft.idct(waves, type=1, n=len(even.y), axis=0)


def _rows_from(waves: Real, even: Table) -> Real:
    """The values along x that some rows of the table's `_long_waves` add up to."""
    return fft.idct(waves, type=1, n=len(even.x), axis=1)


def seen_by_grid(table: Table, spacing: float, *, resolved: bool) -> Table:
    """As `filtering.seen_by_grid`, computed only at the points that it keeps."""
    wall = filtering.highest_wall(spacing)
    if table.values.max() > wall:
        table = table._replace(values=np.minimum(table.values, wall))
    even = _evened(table, spacing / filtering.POINTS_PER_CELL, resolved=resolved)
    rows, columns = filtering.thinning(even)
    waves = _long_waves(even, lambda k: filtering.grid_gain(k, spacing))
    smooth = _rows_from(waves[rows], even)[:, columns]

    height, width = filtering.neighbourhood(even, spacing)

    def extreme_nearby(running_extreme: Callable[..., Real]) -> Real:
        along_x = []
        for strip in strips(len(even.y)):
            extremes = running_extreme(even.values[strip], width, axis=1)
            # A view of the kept columns would hold the whole strip in memory.
            along_x.append(extremes[:, columns].copy())
        return running_extreme(np.vstack(along_x), height, axis=0)[rows]

    lowest_nearby = extreme_nearby(ndimage.minimum_filter1d)
    highest_nearby = extreme_nearby(ndimage.maximum_filter1d)
    return Table(even.x[columns], even.y[rows], smooth.clip(lowest_nearby, highest_nearby))


def detail_within(table: Table, region: Table, *, resolved: bool) -> float:
    """As `filtering.detail_within`, strip by strip."""
    even = _evened(table, filtering.DETAIL_STEP, resolved=resolved)
    waves = _long_waves(even, lambda k: 1 - filtering.aliased_share(k))
    share_inside = filtering.spline(region, order=1)
    details = []
    for rows in strips(len(even.y)):
        inside = share_inside(even.y[rows], even.x) > filtering.WHOLLY
        if inside.any():
            fine = even.values[rows] - _rows_from(waves[rows], even)
            details.append(np.abs(fine[inside]))
    if not details:
        return 0.0
    return float(np.quantile(np.concatenate(details), filtering.DETAIL_QUANTILE, overwrite_input=True))


class Reduced(NamedTuple):
    """A reduced `table`, and the `blur` with which it was averaged, if it was."""

    table: Table
    blur: Blur | None


def _coarse_axis(axis: Real, step: float) -> Real:
    """Evenly spaced points from one end of the axis to the other, no more than `step` apart."""
    return np.linspace(axis[0], axis[-1], math.ceil(np.ptp(axis) / step) + 1)


def _averaging(axis: Real, points: Real, width: float) -> sparse.csr_array:
    """The matrix, on (point, pixel), that takes Gaussian means round these `points` of an even axis."""
    pixel_size = axis[1] - axis[0]
    reach = math.ceil(_BLUR_REACH * width / pixel_size)
    nearest_pixels = np.round((points - axis[0]) / pixel_size).astype(int)
    pixels = nearest_pixels[:, None] + np.arange(-reach, reach + 1)
    distances = axis[0] + pixels * pixel_size - points[:, None]
    weights = np.exp(-0.5 * (distances / width) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)

    # A pixel beyond an end stands for its mirror image, as in the cosine waves of the grid's filter.
    last = len(axis) - 1
    pixels = last - np.abs(last - np.abs(pixels))
    rows = np.broadcast_to(np.arange(len(points))[:, None], pixels.shape)
    return sparse.csr_array((weights.ravel(), (rows.ravel(), pixels.ravel())), shape=(len(points), len(axis)))


def _blurred(even: Table, step: float) -> Reduced:
    """Gaussian means of an even table, at points about `step` apart."""
    x = _coarse_axis(even.x, step)
    y = _coarse_axis(even.y, step)
    width = _BLUR_STEPS * step
    along_x = _averaging(even.x, x, width)
    along_y = _averaging(even.y, y, width)

    lowest = float(even.values.min())
    means = np.empty((len(even.y), len(x)))
    mean_squares = np.empty_like(means)
    for rows in strips(len(even.y)):
        heights = np.minimum(even.values[rows], POTENTIAL_CEILING) - lowest
        means[rows] = heights @ along_x.T
        mean_squares[rows] = heights**2 @ along_x.T
    means = along_y @ means
    mean_squares = along_y @ mean_squares

    # Where every pixel is at the lowest value, both means are 0.
    tops = lowest + mean_squares / np.maximum(means, 1e-12)
    return Reduced(Table(x, y, lowest + means), Blur(width, lowest, tops.astype(np.float32)))


def _picked(axis: Real, step: float) -> np.ndarray:
    """The indices of points about `step` apart, with both ends."""
    fractional_indices = np.interp(_coarse_axis(axis, step), axis, np.arange(len(axis)))
    return np.unique(fractional_indices.round().astype(int))


def reduced(table: Table, *, filtered: bool, resolved: bool) -> Reduced:
    """The table with only as many points as a grid can use.

    A smooth table keeps some of its points. One that is to be `filtered` is averaged, so that no detail aliases.
    """
    area = np.ptp(table.x) * np.ptp(table.y)
    step = float(np.clip(math.sqrt(area) / _REDUCED_POINTS, _FINEST_STEP, _COARSEST_STEP))
    pixel_size = max(np.ptp(axis) / (len(axis) - 1) for axis in (table.x, table.y))
    if step < _LEAST_PIXELS * pixel_size:
        return Reduced(table, blur=None)
    if filtered:
        return _blurred(_evened(table, step, resolved=resolved), step)
    rows = _picked(table.y, step)
    columns = _picked(table.x, step)
    return Reduced(Table(table.x[columns], table.y[rows], table.values[np.ix_(rows, columns)]), blur=None)
