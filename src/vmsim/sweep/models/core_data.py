"""The screened model's `Cores`, from the file that their job writes."""

import math

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.pointvortex.cores import Cores
from vmsim.pointvortex.potentials import Potential

# A cubic spline needs this many points.
_LEAST_POINTS = 4
# A molecule that is slower than this share of the median speed gives no reliable ratio of force to speed.
_SLOWEST = 0.3
# A settled molecule that lies further than this share of its size from its quiet self has been crushed, or has slipped.
_GREATEST_SHIFT = 0.15
# The points of the spline of shifts lie at least this far apart, in ξ.
_LEAST_GAP = 0.1


def _settled_distances(table: xr.Dataset, quiet_distances: Real, quiet_deficits: Real) -> Real:
    """The distance at which a settled seed has each quiet molecule's angular momentum, and so follows its orbit.

    Where too few settled molecules were measured, the quiet distances are returned.
    """
    settled = table["settled_distance"].values
    # The deficit of angular momentum grows about as the distance squared, so that is what is interpolated.
    quiet_squared = CubicSpline(quiet_deficits, quiet_distances**2)(table["settled_deficit"].values)
    shifts = settled - quiet_squared.clip(0) ** 0.5
    as_quiet = settled - shifts

    usable = np.abs(shifts) < _GREATEST_SHIFT * settled
    # The spline needs rising distances. An unusable point counts as −∞, so it does not rule out the next one.
    gaps = np.diff(np.where(usable, as_quiet, -np.inf), prepend=-np.inf)
    usable &= gaps > _LEAST_GAP
    if usable.sum() < _LEAST_POINTS:
        return quiet_distances

    shift_at = CubicSpline(as_quiet[usable], shifts[usable], bc_type="natural")
    furthest = as_quiet[usable][-1]
    return quiet_distances + shift_at(quiet_distances.clip(None, furthest))


def _momentum_factors(distances: Real, slopes: Real, speeds: Real, condensate: Condensate) -> Real:
    """The speeds that point vortices would have on these `slopes` of the energy, over the measured `speeds`."""
    reduced_density = math.prod(condensate.densities) / sum(condensate.densities)
    # At the distance of least energy both the slope and the speed vanish, so there the ratio is interpolated.
    moving = np.abs(speeds) > _SLOWEST * np.median(np.abs(speeds))
    ratios = -slopes[moving] / (2 * np.pi * reduced_density * speeds[moving])
    log_distances = np.log(distances)
    return CubicSpline(log_distances[moving], ratios, bc_type="natural")(log_distances)


def stored_cores(table: xr.Dataset, potential: Potential, condensate: Condensate) -> Cores | None:
    """The corrections for filled cores, as functions of the distance that the case's seeds have, settled or quiet.

    Args:
        table: what the job of the cores wrote.
        potential: the pinned V(d) in the same box.
        condensate: the case's mixture.

    Returns:
        None if too few molecules were quiet, or if their deficit of angular momentum does not rise with the distance.
    """
    quiet = table.dropna("point", subset=["distance"])
    quiet_distances = quiet["distance"].values
    deficits = quiet["angular_deficit"].values
    if len(quiet_distances) < _LEAST_POINTS or not (np.diff(deficits) > 0).all():
        return None

    with np.errstate(invalid="ignore"):
        distances = _settled_distances(table, quiet_distances, deficits)
    if not (np.diff(distances) > 0).all():
        distances = quiet_distances

    extra_energies = quiet["energy"].values - (potential(distances) - potential(0))
    log_distances = np.log(distances)
    extra_slopes = CubicSpline(log_distances, extra_energies)(log_distances, nu=1) / distances
    slopes = potential.slope(distances) + extra_slopes
    # A seed turns at the same rate as its quiet molecule, so its speed goes with its distance.
    speeds = quiet["velocity_y"].values * distances / quiet_distances
    return Cores(
        distances=distances,
        extra_energies=extra_energies,
        momentum_factors=_momentum_factors(distances, slopes, speeds, condensate),
        spreads=quiet["spread"].values * quiet_distances / distances,
        strengths=quiet["strength"].values * quiet_distances / distances,
    )
