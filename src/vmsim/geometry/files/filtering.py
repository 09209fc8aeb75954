"""Take out of a potential what a grid cannot hold. Sampled as it is, fine detail would pass for coarse."""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage
from scipy.interpolate import RectBivariateSpline

from vmsim._support.arrays import Real
from vmsim.geometry.files.scaling import Table
from vmsim.geometry.trap import POTENTIAL_CEILING

# Pixels resolve a potential if splines of two orders differ by less than this inside the cloud, in μ + ν.
_RESOLVED = 0.05
# On the default grid, waves shorter than this wavenumber's would pass for long ones.
_ALIASED = 5.0


def spline(table: Table, order: int) -> RectBivariateSpline:
    return RectBivariateSpline(table.y, table.x, table.values, kx=order, ky=order)


def is_resolved(table: Table, level: float) -> bool:
    """Whether the potential below `level` is smooth from pixel to pixel, so that a spline does not overshoot."""
    between = [(axis[1:] + 3 * axis[:-1]) / 4 for axis in (table.y, table.x)]
    linear, cubic, quintic = (spline(table, order)(*between) for order in (1, 3, 5))
    return bool((np.abs(cubic - quintic) * (level - linear).clip(0, 1)).max() < _RESOLVED)


def evened(table: Table, longest_step: float, *, resolved: bool) -> Table:
    """On equal steps, which are no longer than its shortest ones or than `longest_step`."""
    axes = []
    for axis in table.x, table.y:
        cells = min(round(np.ptp(axis) / np.diff(axis).min()), 4 * len(axis))
        cells = len(axis) - 1 if cells < 1.02 * len(axis) else cells
        axes.append(np.linspace(axis[0], axis[-1], cells * math.ceil(np.ptp(axis) / cells / longest_step) + 1))
    return Table(axes[0], axes[1], spline(table, 5 if resolved else 1)(axes[1], axes[0]))


def steps_of(table: Table) -> tuple[float, float]:
    """Along y and x, of an even table."""
    return float(table.y[1] - table.y[0]), float(table.x[1] - table.x[0])


def _filtered(table: Table, gain: Callable[[Real], Real]) -> Real:
    ky, kx = (
        np.pi * np.arange(n) / ((n - 1) * step) for n, step in zip(table.values.shape, steps_of(table), strict=True)
    )
    return fft.idctn(fft.dctn(table.values, 1) * gain(np.hypot(kx, ky[:, None])), 1)


def fine_detail(table: Table) -> Real:
    """The part of an even table that the default grid would alias."""
    return _filtered(table, lambda k: -np.expm1(-((k / _ALIASED) ** 8)))


def highest_wall(spacing: float) -> float:
    """A cloud's tail in a higher wall would be shorter than the grid's shortest wave."""
    return min(POTENTIAL_CEILING, 0.5 * (math.pi / spacing) ** 2)


def for_grid(table: Table, spacing: float, *, resolved: bool) -> Table:
    """With its wall limited, and without the waves that a grid of this spacing would alias. It never overshoots."""
    even = evened(
        table._replace(values=np.minimum(table.values, highest_wall(spacing))), spacing / 2.5, resolved=resolved
    )
    smooth = _filtered(even, lambda k: 0.5 ** ((k * spacing / np.pi) ** 4))
    near = [2 * math.ceil(spacing / step) + 1 for step in steps_of(even)]
    smooth = smooth.clip(ndimage.minimum_filter(even.values, near), ndimage.maximum_filter(even.values, near))
    return even._replace(values=smooth)
