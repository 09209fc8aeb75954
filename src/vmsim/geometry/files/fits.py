"""Two smooth forms that are fitted to a potential's bottom: a quartic, and a Gaussian beam on a level floor.

Lengths are in ξ, and potentials in μ + ν.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.optimize import least_squares

from vmsim._support.arrays import Real
from vmsim.geometry.files.scaling import Table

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

# A beam is fitted to a number of points in this range.
_FEWEST_BEAM_POINTS = 50
_MOST_BEAM_POINTS = 2000
# A residual counts for less once it exceeds the roughness by this, so that a small second feature does no harm.
_USUAL_RESIDUAL = 0.002
_MOST_EVALUATIONS = 40
# The fit is rejected if its scatter exceeds what the roughness explains by more than this.
_GREATEST_SCATTER = 0.003
# A beam that has more than this share of its height left at the walls is the trap itself.
_MOST_AT_WALLS = 0.4
# Roughness explains a scatter about a fit of up to this many times its root mean square.
SCATTER_PER_ROUGHNESS = 1.5
# This keeps a divisor above zero.
_TINY = 1e-9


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
    fit = least_squares(
        _gaussian_residuals,
        guess,
        args=(x, y, values),
        loss="soft_l1",
        f_scale=_USUAL_RESIDUAL + roughness,
        max_nfev=_MOST_EVALUATIONS,
    )
    floor, height, *_ = fit.x.tolist()

    fits_badly = _scatter_of(fit.fun) > _GREATEST_SCATTER + SCATTER_PER_ROUGHNESS * roughness
    height_at_border = abs(border_level - floor)
    reaches_the_walls = height_at_border > _MOST_AT_WALLS * abs(height)
    if fits_badly or reaches_the_walls:
        return None
    if roughness > 0:
        return Floor(floor, doubt=0.0)
    # The more of the beam is left at the border, the further the floor has been extrapolated.
    return Floor(floor, doubt=0.005 + 0.2 * height_at_border)
