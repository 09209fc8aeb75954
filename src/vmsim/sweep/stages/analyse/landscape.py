"""Merge the shares of a case's landscape, and measure how well it interpolates."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from vmsim.condensate.setup import Setup
from vmsim.geometry.base import Geometry
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.phase_space import fixed_points
from vmsim.sweep.jobs.kinds import SurveyJob
from vmsim.sweep.models.landscape_data import landscape_model
from vmsim.sweep.storage.logs import log


def _kinds(model: Hamiltonian) -> list[str]:
    return sorted(point.kind for point in fixed_points(model))


def _merged(parts: list[xr.Dataset], geometry: Geometry, *, quiet: bool) -> xr.Dataset:
    parts = [part if quiet else part.drop_vars(["velocity_x", "velocity_y"]) for part in parts]
    points = xr.concat(parts, "point", combine_attrs="drop").dropna("point", subset=["energy"])
    points = points.sortby(["pin_x", "pin_y"]).assign_attrs(corrected=0, corrections="none")
    try:
        plain = landscape_model(points, geometry, corrected=False)
    except NotApplicableError:
        return points
    origin = points["energy"].values[0]
    points = points.assign(energy=points["energy"] - origin, drift_energy=points["drift_energy"] - origin)
    places = np.transpose([points["separation_x"], points["separation_y"]])
    testing = (points["probe"].values == 1) & (plain.margin(*places.T) > 0)
    errors = np.where(testing, plain.pinned_energy(places) - points["energy"].values, np.nan)
    points["interpolation_error"] = "point", errors
    full = landscape_model(points, geometry, corrected=True)
    # The true corrections vanish where nothing moves, so they can neither make nor remove a fixed point.
    corrected = full.corrected and (quiet or _kinds(full) == _kinds(plain))
    known = np.abs(errors[testing])
    return points.assign_attrs(
        corrected=int(corrected),
        corrections="none" if not corrected else "quiet" if quiet else "settled",
        interpolation_error_median=np.median(known) if known.size else np.nan,
        interpolation_error_max=known.max() if known.size else np.nan,
    )


def landscape(
    geometry: Geometry, job: SurveyJob, parts: list[xr.Dataset], quiet_survey: Callable[[], xr.Dataset]
) -> xr.Dataset:
    """The points that held, with energies measured from the origin. `job` is any of those that made the `parts`.

    `quiet_survey` is called only where settling breaks down, and gives the result of `job.quiet_instead`.
    """
    points = _merged(parts, geometry, quiet=job.quiet)
    if job.quiet_instead and not points.attrs["corrected"]:
        log.info("settling breaks down at this coupling, so the corrections are taken from quiet molecules")
        points = _merged([quiet_survey()], geometry, quiet=True)
    return points


def warn_of_gaps(setup: Setup, job: SurveyJob, points: xr.Dataset) -> None:
    if "interpolation_error" not in points:
        log.warning("case %s has no landscape: too few of its molecules stayed on their pins", setup.name)
    elif (job.quiet or job.settle_time is not None) and not points.attrs["corrected"]:
        log.warning("case %s: the landscape's corrections do not hold here; it uses pinned energies alone", setup.name)
