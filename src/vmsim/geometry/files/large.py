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

# A reduced table has about this many points along each side. Its step lies between these two, in ξ.
_REDUCED_POINTS = 500
_FINEST_STEP, _COARSEST_STEP = 0.1, 0.25
# It is worth reducing if one of its steps spans this many pixels.
_LEAST_PIXELS = 1.5
# A Gaussian of this width, in steps, leaves under 1 % of any pattern that would pass for a wave on the default grid.
_BLUR_STEPS = 0.6
# A spline forgets its end, to round-off, within this many points.
_OVERLAP = 40
_NEGLIGIBLE_GAIN = 1e-17


def _is_even(axis: Real) -> bool:
    """But for the round-off of single precision."""
    return bool(np.abs(axis - np.linspace(axis[0], axis[-1], len(axis))).max() < 1e-3 * (axis[1] - axis[0]))


def _evened(table: Table, longest_step: float, *, resolved: bool) -> Table:
    x, y = filtering.even_axes(table, longest_step)
    if (len(y), len(x)) == table.values.shape and _is_even(table.x) and _is_even(table.y):
        return Table(x, y, table.values)
    return filtering.evened(table, longest_step, resolved=resolved)


def is_resolved(table: Table, level: float) -> bool:
    """As `filtering.is_resolved`, tile by tile. A tile that is high, or that hardly bends, needs no splines."""
    is_even = _is_even(table.x) and _is_even(table.y)
    for rows in strips(len(table.y) - 1):
        for columns in strips(len(table.x) - 1):
            wide_rows = slice(max(0, rows.start - _OVERLAP), rows.stop + _OVERLAP)
            wide_columns = slice(max(0, columns.start - _OVERLAP), columns.stop + _OVERLAP)
            tile = Table(table.x[wide_columns], table.y[wide_rows], table.values[wide_rows, wide_columns])
            if tile.values.min() >= level:
                continue
            bend = max(np.abs(np.diff(tile.values, 2, axis)).max() for axis in (0, 1))
            if is_even and bend < filtering.RESOLVED:
                continue
            own_rows = slice(rows.start - wide_rows.start, rows.stop - wide_rows.start)
            own_columns = slice(columns.start - wide_columns.start, columns.stop - wide_columns.start)
            if filtering.spline_misses(tile, level)[own_rows, own_columns].max() >= filtering.RESOLVED:
                return False
    return True


def _long_waves(even: Table, gain: Callable[[Real], Real]) -> Real:
    """A table filtered by a falling `gain`, on its own rows, and as cosine waves along x."""
    ky, kx = (k[gain(k) > _NEGLIGIBLE_GAIN] for k in filtering.wavenumbers(even))
    waves = np.empty((len(even.y), len(kx)))
    for rows in strips(len(even.y)):
        waves[rows] = fft.dct(even.values[rows], 1, axis=1)[:, : len(kx)]
    waves = fft.dct(waves, 1, axis=0)[: len(ky)] * gain(np.hypot(kx, ky[:, None]))
    return fft.idct(waves, 1, len(even.y), axis=0)


def seen_by_grid(table: Table, spacing: float, *, resolved: bool) -> Table:
    """As `filtering.seen_by_grid`, computed only at the points that it keeps."""
    wall = filtering.highest_wall(spacing)
    if table.values.max() > wall:
        table = table._replace(values=np.minimum(table.values, wall))
    even = _evened(table, spacing / filtering.POINTS_PER_CELL, resolved=resolved)
    rows, columns = filtering.thinning(even)
    waves = _long_waves(even, lambda k: filtering.grid_gain(k, spacing))
    smooth = fft.idct(waves[rows], 1, len(even.x), axis=1)[:, columns]
    height, width = filtering.neighbourhood(even, spacing)

    def bound(extreme: Callable[..., Real]) -> Real:
        along_x = [extreme(even.values[strip], width, axis=1)[:, columns].copy() for strip in strips(len(even.y))]
        return extreme(np.vstack(along_x), height, axis=0)[rows]

    smooth = smooth.clip(bound(ndimage.minimum_filter1d), bound(ndimage.maximum_filter1d))
    return Table(even.x[columns], even.y[rows], smooth)


def detail_within(table: Table, region: Table, *, resolved: bool) -> float:
    """As `filtering.detail_within`, strip by strip."""
    even = _evened(table, filtering.DETAIL_STEP, resolved=resolved)
    waves = _long_waves(even, lambda k: 1 - filtering.aliased_share(k))
    share_inside = filtering.spline(region, 1)
    details = []
    for rows in strips(len(even.y)):
        inside = share_inside(even.y[rows], even.x) > filtering.WHOLLY
        if inside.any():
            fine = even.values[rows] - fft.idct(waves[rows], 1, len(even.x), axis=1)
            details.append(np.abs(fine[inside]))
    if not details:
        return 0.0
    return float(np.quantile(np.concatenate(details), filtering.DETAIL_QUANTILE, overwrite_input=True))


class Reduced(NamedTuple):
    table: Table
    blur: Blur | None


def _averaging(axis: Real, points: Real, width: float) -> sparse.csr_array:
    """The matrix that takes Gaussian means round these `points` of an even axis."""
    pixel = axis[1] - axis[0]
    reach = math.ceil(5 * width / pixel)
    places = np.round((points - axis[0]) / pixel).astype(int)[:, None] + np.arange(-reach, reach + 1)
    weights = np.exp(-0.5 * ((axis[0] + places * pixel - points[:, None]) / width) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    # The table is mirrored at its ends, as the grid's filter has it.
    last = len(axis) - 1
    places = last - np.abs(last - np.abs(places))
    rows = np.broadcast_to(np.arange(len(points))[:, None], places.shape)
    return sparse.csr_array((weights.ravel(), (rows.ravel(), places.ravel())), shape=(len(points), len(axis)))


def _blurred(even: Table, step: float) -> Reduced:
    x, y = (np.linspace(axis[0], axis[-1], math.ceil(np.ptp(axis) / step) + 1) for axis in (even.x, even.y))
    width = _BLUR_STEPS * step
    along_x = _averaging(even.x, x, width)
    along_y = _averaging(even.y, y, width)
    lowest = float(even.values.min())
    means = np.empty((len(even.y), len(x)))
    squares = np.empty_like(means)
    for rows in strips(len(even.y)):
        heights = np.minimum(even.values[rows], POTENTIAL_CEILING) - lowest
        means[rows] = heights @ along_x.T
        squares[rows] = heights**2 @ along_x.T
    means = along_y @ means
    tops = lowest + (along_y @ squares) / np.maximum(means, 1e-12)
    return Reduced(Table(x, y, lowest + means), Blur(width, lowest, tops.astype(np.float32)))


def _picked(axis: Real, step: float) -> np.ndarray:
    """The indices of points about `step` apart, with both ends."""
    wanted = np.linspace(axis[0], axis[-1], math.ceil(np.ptp(axis) / step) + 1)
    return np.unique(np.interp(wanted, axis, np.arange(len(axis))).round().astype(int))


def reduced(table: Table, *, filtered: bool, resolved: bool) -> Reduced:
    """A smooth table keeps some of its points. One that is to be `filtered` is averaged, so that no detail aliases."""
    area = np.ptp(table.x) * np.ptp(table.y)
    step = float(np.clip(math.sqrt(area) / _REDUCED_POINTS, _FINEST_STEP, _COARSEST_STEP))
    if step < _LEAST_PIXELS * max(np.ptp(axis) / (len(axis) - 1) for axis in (table.x, table.y)):
        return Reduced(table, None)
    if filtered:
        return _blurred(_evened(table, step, resolved=resolved), step)
    rows = _picked(table.y, step)
    columns = _picked(table.x, step)
    return Reduced(Table(table.x[columns], table.y[rows], table.values[np.ix_(rows, columns)]), None)
