"""A potential's bottom: its floor, the cloud's centre, and its roughness.

A dimple or a bump that was put there on purpose counts neither as the floor nor as roughness.
Lengths are in ξ, and potentials in μ + ν.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from vmsim._support.arrays import Real
from vmsim.geometry.files.filtering import steps_of
from vmsim.geometry.files.fits import SCATTER_PER_ROUGHNESS, Floor, Trend, fit_trend, floor_under_beam
from vmsim.geometry.files.roughness import LEAST_ROUGHNESS, is_rough, ripples_of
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
# Roughness reaches this many times its root mean square from the floor.
_ROUGHNESS_REACH = 4
# This keeps a weight or a height above zero.
_TINY = 1e-9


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
    unexplained_scatter = max(0.0, trend.scatter - SCATTER_PER_ROUGHNESS * roughness)
    # The floor is taken to be known within three standard deviations.
    doubt = 3 * unexplained_scatter
    if doubt > 3 * LEAST_ROUGHNESS:
        # The trend fits poorly, so the table's own lowest point may as well be the floor.
        doubt += abs(floor - float(table.values[inner].min()))
    return Floor(floor, doubt)


def _floor_of_rough_bottom(values: Real, band: Real, roughness: float) -> Floor:
    """The mean of those `values` that lie within the roughness of it. The search starts in the middle of the `band`."""
    reach = _ROUGHNESS_REACH * roughness + np.ptp(band)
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
    least_beam_height = _LEVEL_BAND / 2 + _ROUGHNESS_REACH * roughness
    floor = floor_under_beam(table, well_inside, roughness, least_beam_height)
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
