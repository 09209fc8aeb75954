"""A potential's bottom: its floor, the cloud's centre, and its roughness.

A dimple or a bump that was put there on purpose counts neither as the floor nor as roughness.
Lengths are in ξ, and potentials in μ + ν.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.optimize import least_squares

from vmsim._support.arrays import Real
from vmsim.geometry.files.filtering import steps_of
from vmsim.geometry.files.scaling import Table

# A wall's foot reaches this far into the cloud.
_FOOT = 2.5
# The cloud is outlined after blurring over this length, so that noise does not break it up.
_OUTLINE_BLUR = 0.5
# It is taken to fill the trap no further than this share of the way up to the table's rim.
_FULLEST = 0.75
# A bottom is level if this share of the cloud lies within so narrow a band of potentials.
_LEVEL_SHARE = 0.3
_LEVEL_BAND = 0.06
# On a smooth level bottom, the floor is where this share of that band's points lie closest together.
_DENSEST_SHARE = 0.2
# This keeps a divisor or a weight above zero.
_TINY = 1e-9

# For normal noise, the standard deviation is this many times the median size of the residuals.
_SIGMA_PER_MEDIAN = 1.48
# The powers (i, j) of the terms xⁱ yʲ of a quartic, by rising degree. The first six are those of a quadratic.
_POWERS = [(i, degree - i) for degree in range(5) for i in range(degree + 1)]
_QUADRATIC_TERMS = 6
# The quadratic, and then the quartic, is fitted this many times, each time without the last fit's outliers.
_FIT_ROUNDS = 3
# An outlier misses the fit by more than this many standard deviations.
_OUTLIER_SIGMAS = 2.5
# A quartic soon runs wild, so it is followed only to this many times the size of the fitted region.
_TREND_REACH = 1.5
# A beam is fitted to no more than about the first number of points, and to no fewer than the second.
_MOST_BEAM_POINTS = 2000
_FEWEST_BEAM_POINTS = 50

# Less roughness than this moves a period by about 0.1 %.
LEAST_ROUGHNESS = 4e-4
# Whether a bottom is rough is judged on what blurring over this length takes out.
_FINE_BLUR = 0.7
# How rough it is, is measured on what blurring over this length takes out.
_COARSE_BLUR = 1.5
# A feature stands out from the roughness if it is this many times as high.
_STANDS_OUT = 1.5


class Bottom(NamedTuple):
    """What was found of a table's bottom.

    Attributes:
        floor: the potential to take for 0.
        doubt: by how much the floor may be wrong.
        centre: the cloud's (x, y).
        roughness: its root mean square; 0 if the bottom is smooth.
        ripples: on (y, x), what to subtract from the table to make its bottom smooth.
        inner: on (y, x), whether a point lies in the cloud and clear of the wall's foot.
    """

    floor: float
    doubt: float
    centre: tuple[float, float]
    roughness: float
    ripples: Real
    inner: np.ndarray


class Floor(NamedTuple):
    """The potential to take for 0, and by how much it may be wrong."""

    level: float
    doubt: float


class Trend(NamedTuple):
    """A smooth fit to the bottom: its `values` and its linear part, the `tilt`, both on (y, x).

    The table's points lie about it with the standard deviation `scatter`.
    """

    values: Real
    tilt: Real
    scatter: float


def _scatter_of(residuals: Real) -> float:
    """Their standard deviation, as estimated from their median size, which outliers hardly move."""
    return _SIGMA_PER_MEDIAN * float(np.median(np.abs(residuals)))


def _fit_without_outliers(terms: Real, values: Real, kept: np.ndarray) -> tuple[Real, float]:
    """The coefficients of the `terms`, and the scatter about that fit. It starts from the points that are `kept`."""
    for count in _QUADRATIC_TERMS, len(_POWERS):
        for _ in range(_FIT_ROUNDS):
            solution, *_diagnostics = np.linalg.lstsq(terms[kept, :count], values[kept])
            coefficients = np.pad(solution, (0, len(_POWERS) - count))
            residuals = terms @ coefficients - values
            scatter = _scatter_of(residuals)
            kept = np.abs(residuals) <= _OUTLIER_SIGMAS * scatter
    return coefficients, scatter


def fit_trend(table: Table, inner: np.ndarray, centre: tuple[float, float]) -> Trend:
    """The quartic through the `inner` points, leaving out those that stray from it."""
    centre_x, centre_y = centre
    x, y = np.meshgrid(table.x - centre_x, table.y - centre_y)
    size = max(np.abs(x[inner]).max(), np.abs(y[inner]).max(), _TINY)
    x = (x / size).clip(-_TREND_REACH, _TREND_REACH)
    y = (y / size).clip(-_TREND_REACH, _TREND_REACH)
    terms = np.transpose([x[inner] ** i * y[inner] ** j for i, j in _POWERS])
    values = table.values[inner]

    # A feature in the middle draws a fit to all the points towards itself, so a second fit starts without the middle.
    radius = np.hypot(x, y)[inner]
    all_points = np.ones(len(values), bool)
    outer_half = radius >= np.median(radius)
    best_coefficients: Real = np.zeros(len(_POWERS))
    best_scatter = math.inf
    for start in all_points, outer_half:
        coefficients, scatter = _fit_without_outliers(terms, values, start)
        if scatter < best_scatter:
            best_coefficients = coefficients
            best_scatter = scatter

    by_powers = dict(zip(_POWERS, best_coefficients, strict=True))
    quartic = sum(coefficient * x**i * y**j for (i, j), coefficient in by_powers.items())
    tilt = by_powers[0, 1] * y + by_powers[1, 0] * x
    return Trend(np.asarray(quartic), tilt, best_scatter)


def _gaussian_residuals(parameters: Real, x: Real, y: Real, values: Real) -> Real:
    """By how much an oval Gaussian on a level floor misses the `values`. Its `shear` lets it lie at any angle."""
    floor, height, centre_x, centre_y, sharpness_x, sharpness_y, shear = parameters
    dx = x - centre_x
    dy = y - centre_y
    exponent = -((sharpness_x * dx + shear * dy) ** 2) - (sharpness_y * dy) ** 2
    return floor + height * np.exp(exponent) - values


def floor_under_beam(table: Table, inner: np.ndarray, roughness: float, least_height: float) -> Floor | None:
    """The floor, if the bottom is level but for one Gaussian dimple or bump, which may be broad; otherwise None.

    Args:
        table: an even one.
        inner: on (y, x), the points to fit.
        roughness: the bottom's root mean square.
        least_height: a lower feature than this is not taken for a beam.
    """
    stride = 1 + inner.sum() // _MOST_BEAM_POINTS
    mesh_x, mesh_y = np.meshgrid(table.x, table.y)
    x = mesh_x[inner][::stride]
    y = mesh_y[inner][::stride]
    values = table.values[inner][::stride]

    border = inner & ~ndimage.binary_erosion(inner)
    border_level = float(np.median(table.values[border]))
    heights = values - border_level
    peak = np.abs(heights).argmax()
    if len(values) < _FEWEST_BEAM_POINTS or abs(heights[peak]) < least_height:
        return None

    # The first guess takes the beam's radius from the area in which it has over half its height.
    share_over_half = np.mean(np.abs(heights) > abs(heights[peak]) / 2)
    radius_squared = max(1.0, share_over_half * np.ptp(x) * np.ptp(y) / 4)
    sharpness = math.sqrt(math.log(2) / radius_squared)
    guess = [border_level, heights[peak], x[peak], y[peak], sharpness, sharpness, 0]
    # Residuals beyond this count for less, so that a second small feature does not spoil the fit.
    usual_residual = 0.002 + roughness
    fit = least_squares(
        _gaussian_residuals, guess, args=(x, y, values), loss="soft_l1", f_scale=usual_residual, max_nfev=40
    )
    floor, height, *_ = fit.x.tolist()

    fits_badly = _scatter_of(fit.fun) > 0.003 + 1.5 * roughness
    # A beam that has not died away by the walls is the trap itself.
    height_at_border = abs(border_level - floor)
    reaches_the_walls = height_at_border > 0.4 * abs(height)
    if fits_badly or reaches_the_walls:
        return None
    if roughness > 0:
        return Floor(floor, doubt=0.0)
    # The more of the beam is left at the border, the further the floor has been extrapolated.
    return Floor(floor, doubt=0.005 + 0.2 * height_at_border)


def _blurred_within(values: Real, region: np.ndarray, widths: Real) -> Real:
    """Gaussian means that take only the points of the `region`. The `widths` are in points, along y and x."""
    weight = ndimage.gaussian_filter(region.astype(float), widths)
    return ndimage.gaussian_filter(values * region, widths) / np.maximum(weight, _TINY)


def is_rough(table: Table, inner: np.ndarray) -> bool:
    """Whether the `inner` region has fine ripples all over. The flanks of a dimple or a wall lie only in places."""
    steps = np.array(steps_of(table))
    fine = table.values
    # Each pass takes out more of what is smooth but curved.
    for _ in range(3):
        fine = fine - ndimage.gaussian_filter(fine, _FINE_BLUR / steps)
    local_variance = _blurred_within(fine**2, inner, 1 / steps)[inner]
    in_quiet_parts, in_usual_parts = np.sqrt(np.quantile(local_variance, [0.15, 0.6]))
    return bool(in_quiet_parts > max(LEAST_ROUGHNESS, in_usual_parts / 3))


def ripples_of(residuals: Table, inner: np.ndarray) -> tuple[float, Real]:
    """The roughness as a root mean square, and its ripples on (y, x).

    The `residuals` are a table less its trend. The ripples are those without the features that stand out, such as a
    dimple.
    """
    steps = np.array(steps_of(residuals))
    coarse = _blurred_within(residuals.values, inner, _COARSE_BLUR / steps)
    local_variance = _blurred_within((residuals.values - coarse) ** 2, inner, 2 / steps)[inner]
    # A quantile below the median leaves out the flanks of such features.
    roughness = math.sqrt(np.quantile(local_variance, 0.4))

    stands_out = np.abs(coarse) > _STANDS_OUT * roughness
    # This is 1 on a feature, and fades to 0 round it.
    near_feature = (2 * ndimage.gaussian_filter(stands_out.astype(float), _COARSE_BLUR / steps)).clip(0, 1)
    return roughness, residuals.values - coarse * near_feature


def _cloud_below(table: Table, level: float) -> np.ndarray:
    """On (y, x), whether a point lies in the largest connected region where the potential is below `level`."""
    steps = np.array(steps_of(table))
    basins, basin_count = ndimage.label(ndimage.gaussian_filter(table.values, _OUTLINE_BLUR / steps) <= level)
    if basin_count == 0:
        return table.values <= level
    # The basins are numbered from 1, and the rest of the table has a 0.
    areas = np.bincount(basins.ravel())[1:]
    return basins == 1 + np.argmax(areas)


def _distance_to_edge(table: Table, cloud: np.ndarray) -> Real:
    """On (y, x), how far a point lies inside the cloud. The table's own border counts as an edge."""
    padded = np.pad(cloud, 1)
    return ndimage.distance_transform_edt(padded, np.array(steps_of(table)))[1:-1, 1:-1]


def _centre_of(table: Table, cloud: np.ndarray, level: float, floor: float) -> tuple[float, float]:
    """The middle of a cloud that fills the trap from `floor` to `level`."""
    # A tilt would shift the density's centre, so all points that are less than halfway up weigh the same.
    halfway = (level + floor) / 2
    weight = ndimage.binary_fill_holes(cloud) * (level - np.maximum(table.values, halfway)).clip(_TINY)
    total = weight.sum()
    return float(weight.sum(axis=0) @ table.x / total), float(weight.sum(axis=1) @ table.y / total)


def _narrowest_band(values: Real, share: float) -> Real:
    """Those of the sorted `values` that lie in the narrowest band that holds this share of them."""
    count = max(1, round(share * len(values)))
    highest_of_each = values[count - 1 :]
    lowest_of_each = values[: len(highest_of_each)]
    first = int(np.argmin(highest_of_each - lowest_of_each))
    return values[first : first + count]


def _floor_of_bowl(table: Table, inner: np.ndarray, trend: Trend, roughness: float) -> Floor:
    """The lowest point of the trend, which passes under a bump and over a dimple."""
    floor = float(trend.values[ndimage.binary_fill_holes(inner)].min())
    unexplained_scatter = max(0.0, trend.scatter - 1.5 * roughness)
    doubt = 3 * unexplained_scatter
    if doubt > 3 * LEAST_ROUGHNESS:
        # The trend fits poorly, so the table's own lowest point may as well be the floor.
        doubt += abs(floor - float(table.values[inner].min()))
    return Floor(floor, doubt)


def _floor_of_rough_bottom(values: Real, band: Real, roughness: float) -> Floor:
    """The mean of those `values` that lie within the roughness of it. The search starts in the middle of the `band`."""
    reach = 4 * roughness + np.ptp(band)
    floor = float(np.median(band))
    for _ in range(5):
        floor = float(values[np.abs(values - floor) < reach].mean())
    return Floor(floor, doubt=0.0)


def _floor_without_beam(table: Table, cloud: np.ndarray, inner: np.ndarray, trend: Trend, roughness: float) -> Floor:
    """The floor of a bowl, or of a level bottom, which may be tilted or rough."""
    untilted = table.values - trend.tilt
    band = _narrowest_band(np.sort(untilted[cloud]), _LEVEL_SHARE)
    if np.ptp(band) > _LEVEL_BAND + roughness:
        return _floor_of_bowl(table, inner, trend, roughness)
    if roughness > 0:
        return _floor_of_rough_bottom(untilted[inner], band, roughness)
    floor = np.median(_narrowest_band(band, _DENSEST_SHARE))
    # The floor of a tilted bottom is taken at the cloud's centre, whose place is a little uncertain too.
    doubt = np.ptp(band) + np.ptp(trend.tilt[inner]) / 20
    return Floor(float(floor), float(doubt))


def _bottom_below(table: Table, level: float, floor_guess: float, foot: float) -> Bottom:
    """The bottom under a cloud that fills the trap up to `level`. The wall's `foot` reaches so far into that cloud."""
    cloud = _cloud_below(table, level)
    distance = _distance_to_edge(table, cloud)
    # Even a small cloud keeps its inner half.
    widest_foot = distance.max() / 2
    foot = min(foot, widest_foot)
    inner = distance >= foot
    centre = _centre_of(table, cloud, level, floor_guess)
    trend = fit_trend(table, inner, centre)

    if is_rough(table, inner):
        roughness, ripples = ripples_of(table._replace(values=table.values - trend.values), inner)
        # The ripples fade out across the inner half of the wall's foot, so that smoothing leaves the wall alone.
        ripples = ripples * (2 * distance / foot - 1).clip(0, 1)
    else:
        roughness = 0.0
        ripples = np.zeros_like(trend.values)

    well_inside = distance >= min(foot + 1, widest_foot)
    floor = floor_under_beam(table, well_inside, roughness, least_height=_LEVEL_BAND / 2 + 4 * roughness)
    if floor is None:
        floor = _floor_without_beam(table, cloud, inner, trend, roughness)
    return Bottom(floor.level, floor.doubt, centre, roughness, ripples, inner)


def bottom_of(table: Table) -> Bottom:
    """The bottom of an even table without fine detail.

    The first pass fills the trap most of the way to its rim, so that no dimple passes for the whole trap. Two more
    fill it as the cloud would, to 1 above the floor that the last pass found.
    """
    values = table.values
    lowest = float(values.min())
    border = np.concatenate([values[0], values[-1], values[:, 0], values[:, -1]])
    rim = float(np.median(border))

    def room_above(floor: float) -> float:
        return _FULLEST * max(rim - floor, _TINY)

    bottom = _bottom_below(table, lowest + room_above(lowest), lowest, _FOOT + 1)
    for _ in range(2):
        # A fit may put the floor a little below every point, but not far.
        floor = float(np.clip(bottom.floor, lowest - 0.5, rim))
        bottom = _bottom_below(table, floor + min(1.0, room_above(floor)), floor, _FOOT)
    return bottom
