"""A potential's bottom: its floor, the cloud's centre, and its roughness. A dimple or a bump is neither."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.optimize import least_squares

from vmsim._support.arrays import Real
from vmsim.geometry.files.filtering import steps_of
from vmsim.geometry.files.scaling import Table

# In ξ: a wall's foot reaches this far into the cloud, and roughness is what blurring over the second takes out.
_FOOT, _BLUR = 2.5, 1.5
# A bottom is level if this share of the cloud lies within so narrow a band of potentials.
_LEVEL_SHARE, _LEVEL_BAND = 0.3, 0.06
# A feature stands out from the roughness if it is this many times as high.
_STANDS_OUT = 1.5
# In μ + ν. Less roughness moves a period by about 0.1 %. It is sought in what blurring over so many ξ takes out.
_LEAST_ROUGHNESS, _SHORT = 4e-4, 0.7


class Bottom(NamedTuple):
    """The floor is known to within `doubt`. `roughness` is the root mean square of the table's `ripples`."""

    floor: float
    doubt: float
    centre: tuple[float, float]
    roughness: float
    ripples: Real
    inner: np.ndarray


def _blurred(values: Real, where: np.ndarray, widths: Real) -> Real:
    weight = ndimage.gaussian_filter(where * 1.0, widths)
    return ndimage.gaussian_filter(values * where, widths) / np.maximum(weight, 1e-9)


def _trend(table: Table, inner: np.ndarray, centre: Real) -> tuple[Real, Real, float]:
    """The quartic through the `inner` points, leaving out those that stray from it; its tilt; and their scatter."""
    x, y = np.meshgrid(table.x - centre[0], table.y - centre[1])
    size = max(np.abs(x[inner]).max(), np.abs(y[inner]).max(), 1e-9)
    x, y = (x / size).clip(-1.5, 1.5), (y / size).clip(-1.5, 1.5)
    powers = [(i, degree - i) for degree in range(5) for i in range(degree + 1)]
    terms, values = np.transpose([x[inner] ** i * y[inner] ** j for i, j in powers]), table.values[inner]
    best: tuple[float, Real] = math.inf, np.zeros(len(powers))
    # A feature in the middle draws a fit to all the points towards itself, so one starts without the middle.
    for kept in np.ones(len(values), bool), (radius := np.hypot(x, y)[inner]) >= np.median(radius):
        for count in 6, 6, 6, 15, 15, 15:
            weights = np.pad(np.linalg.lstsq(terms[kept, :count], values[kept])[0], (0, len(powers) - count))
            misses = np.abs(terms @ weights - values)
            scatter = 1.48 * float(np.median(misses))
            kept = misses <= 2.5 * scatter
        best = min(best, (scatter, weights), key=lambda fit: fit[0])
    trend = sum(weight * x**i * y**j for weight, (i, j) in zip(best[1], powers, strict=True))
    return np.asarray(trend), best[1][1] * y + best[1][2] * x, best[0]


def _narrowest(values: Real, share: float) -> Real:
    """The sorted `values` in the narrowest band that holds this share of them."""
    count = max(1, round(share * len(values)))
    first = int(np.argmin(values[count - 1 :] - values[: len(values) - count + 1]))
    return values[first : first + count]


def _is_rough(table: Table, inner: np.ndarray) -> bool:
    """Roughness is short, and it is everywhere. The flanks of a dimple or a wall are neither."""
    steps, short = np.array(steps_of(table)), table.values
    for _ in range(3):
        short = short - ndimage.gaussian_filter(short, _SHORT / steps)
    calmest, usual = np.sqrt(np.quantile(_blurred(short**2, inner, 1 / steps)[inner], [0.15, 0.6]))
    return bool(calmest > max(_LEAST_ROUGHNESS, usual / 3))


def _ripples(rest: Real, inner: np.ndarray, steps: Real) -> tuple[float, Real]:
    """Their root mean square, and what is left of `rest` without the features that stand out from them."""
    coarse = _blurred(rest, inner, _BLUR / steps)
    roughness = math.sqrt(np.quantile(_blurred((rest - coarse) ** 2, inner, 2 / steps)[inner], 0.4))
    features = ndimage.gaussian_filter(1.0 * (np.abs(coarse) > _STANDS_OUT * roughness), _BLUR / steps)
    return roughness, rest - coarse * (2 * features).clip(0, 1)


def _under_a_beam(table: Table, inner: np.ndarray, roughness: float) -> tuple[float, float] | None:
    """The floor and its doubt, if the bottom is level but for one Gaussian dimple or bump, which may be broad."""
    every = 1 + inner.sum() // 2000
    x, y, values = (part[inner][::every] for part in (*np.meshgrid(table.x, table.y), table.values))
    rim = float(np.median(table.values[inner & ~ndimage.binary_erosion(inner)]))
    peak = np.abs(values - rim).argmax()
    if len(values) < 50 or abs(height := values[peak] - rim) < _LEVEL_BAND / 2 + 4 * roughness:
        return None
    sharpness = math.sqrt(
        math.log(2) / max(1.0, np.mean(np.abs(values - rim) > abs(height) / 2) * np.ptp(x) * np.ptp(y) / 4)
    )

    def misses(fit: Real) -> Real:
        along, across = x - fit[2], y - fit[3]
        return fit[0] + fit[1] * np.exp(-((fit[4] * along + fit[6] * across) ** 2) - (fit[5] * across) ** 2) - values

    start = [rim, height, x[peak], y[peak], sharpness, sharpness, 0]
    best = least_squares(misses, start, loss="soft_l1", f_scale=0.002 + roughness, max_nfev=40)
    scatter, (floor, height) = 1.48 * float(np.median(np.abs(best.fun))), best.x[:2]
    # A beam that has not died away by the walls is the trap itself.
    if scatter > 0.003 + 1.5 * roughness or abs(rim - floor) > 0.4 * abs(height):
        return None
    return float(floor), 0.0 if roughness else 0.005 + 0.2 * abs(rim - float(floor))


def _examined(table: Table, level: float, floor: float, foot: float) -> Bottom:
    steps = np.array(steps_of(table))
    basins, _ = ndimage.label(ndimage.gaussian_filter(table.values, 0.5 / steps) <= level)
    cloud = basins == 1 + np.argmax(np.bincount(basins.ravel(), minlength=2)[1:])
    cloud = cloud if cloud.any() else table.values <= level
    depth = ndimage.distance_transform_edt(np.pad(cloud, 1), steps)[1:-1, 1:-1]
    inner = depth >= (foot := min(foot, depth.max() / 2))
    # Weighted by how far the wall is, and not by the density, which a tilt would shift.
    weight = ndimage.binary_fill_holes(cloud) * (level - np.maximum(table.values, (level + floor) / 2)).clip(1e-9)
    centre = np.array([weight.sum(axis=0) @ table.x, weight.sum(axis=1) @ table.y]) / weight.sum()
    trend, tilt, scatter = _trend(table, inner, centre)
    roughness, ripples = _ripples(table.values - trend, inner, steps) if _is_rough(table, inner) else (0.0, 0 * trend)
    band = _narrowest(np.sort((table.values - tilt)[cloud]), _LEVEL_SHARE)
    if beam := _under_a_beam(table, depth >= min(foot + 1, depth.max() / 2), roughness):
        floor, doubt = beam
    elif np.ptp(band) > _LEVEL_BAND + roughness:
        # A bowl. Its trend passes under a bump, and over a dimple.
        floor, doubt = float(trend[ndimage.binary_fill_holes(inner)].min()), 3 * max(0.0, scatter - 1.5 * roughness)
        doubt += abs(floor - float(table.values[inner].min())) * (doubt > 3 * _LEAST_ROUGHNESS)
    elif roughness:
        near, floor, doubt = (table.values - tilt)[inner], float(np.median(band)), 0.0
        for _ in range(5):
            floor = float(near[np.abs(near - floor) < 4 * roughness + np.ptp(band)].mean())
    else:
        floor, doubt = float(np.median(_narrowest(band, 0.2))), float(np.ptp(band) + np.ptp(tilt[inner]) / 20)
    ripples = ripples * (2 * depth / foot - 1).clip(0, 1)
    return Bottom(floor, doubt, (float(centre[0]), float(centre[1])), roughness, ripples, inner)


def bottom_of(table: Table) -> Bottom:
    """Of an even table without fine detail. It is sought from the rim down, so that no dimple passes for the trap."""
    values = table.values
    low, rim = float(values.min()), float(np.median(np.r_[values[[0, -1]].ravel(), values[:, [0, -1]].ravel()]))
    found = _examined(table, low + 0.75 * max(rim - low, 1e-9), low, _FOOT + 1)
    for _ in range(2):
        floor = float(np.clip(found.floor, low - 0.5, rim))
        found = _examined(table, floor + min(1.0, 0.75 * max(rim - floor, 1e-9)), floor, _FOOT)
    return found
