"""The screened model's `Cores`, from the file that their job writes."""

import math

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.pointvortex.cores import Cores
from vmsim.pointvortex.potentials import Potential

_LEAST_POINTS = 4
# As a share of the usual speed.
_SLOWEST = 0.3
# A settled molecule that lies further than this share of its size from its quiet self has been crushed, or has slipped.
_GREATEST_SHIFT = 0.15


def _as_settled(table: xr.Dataset, distances: Real, deficits: Real) -> Real:
    """Where a settled seed must be, to have each quiet molecule's angular momentum, and so to follow its orbit."""
    settled, own = table["settled_distance"].values, table["settled_deficit"].values
    shifts = settled - CubicSpline(deficits, distances**2)(own).clip(0) ** 0.5
    usable = np.abs(shifts) < _GREATEST_SHIFT * settled
    usable &= np.diff(np.where(usable, settled - shifts, -np.inf), prepend=-1e9) > 0.1
    if usable.sum() < _LEAST_POINTS:
        return distances
    quiet = (settled - shifts)[usable]
    return distances + CubicSpline(quiet, shifts[usable], bc_type="natural")(distances.clip(None, quiet[-1]))


def stored_cores(table: xr.Dataset, potential: Potential, condensate: Condensate) -> Cores | None:
    """In terms of the distance that the case's seeds have, settled or quiet. None if too few molecules were quiet."""
    quiet = table.dropna("point", subset=["distance"])
    distances, deficits = quiet["distance"].values, quiet["angular_deficit"].values
    if len(distances) < _LEAST_POINTS or not (np.diff(deficits) > 0).all():
        return None
    with np.errstate(invalid="ignore"):
        labels = _as_settled(table, distances, deficits)
    labels = labels if (np.diff(labels) > 0).all() else distances
    reduced = math.prod(condensate.densities) / sum(condensate.densities)
    extra, logs = quiet["energy"].values - (potential(labels) - potential(0)), np.log(labels)
    force = potential.slope(labels) + CubicSpline(logs, extra)(logs, 1) / labels
    speeds = quiet["velocity_y"].values * labels / distances
    # At the distance of least energy both vanish, and their ratio is taken from either side.
    moving = np.abs(speeds) > _SLOWEST * np.median(np.abs(speeds))
    factors = CubicSpline(logs[moving], -force[moving] / (2 * np.pi * reduced * speeds[moving]), bc_type="natural")(
        logs
    )
    return Cores(
        labels,
        extra,
        factors,
        quiet["spread"].values * distances / labels,
        quiet["strength"].values * distances / labels,
    )
