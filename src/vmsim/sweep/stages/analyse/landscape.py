"""Merge the parts of a case's landscape, and measure how well it interpolates."""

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


def _fixed_point_kinds(model: Hamiltonian) -> list[str]:
    return sorted(point.kind for point in fixed_points(model))


def _joined(parts: list[xr.Dataset], *, quiet: bool) -> xr.Dataset:
    """Return those points of all the `parts` that stayed on their pins. Only quiet molecules have a velocity."""
    if not quiet:
        parts = [part.drop_vars(["velocity_x", "velocity_y"]) for part in parts]
    points = xr.concat(parts, "point", combine_attrs="drop").dropna("point", subset=["energy"])
    return points.sortby(["pin_x", "pin_y"])


def _corrections_used(points: xr.Dataset, geometry: Geometry, uncorrected: Hamiltonian, *, quiet: bool) -> str:
    """Say which corrections hold for this landscape: "quiet", "settled" or "none"."""
    model = landscape_model(points, geometry, corrected=True)
    if not model.corrected:
        return "none"
    if quiet:
        return "quiet"
    # The true corrections vanish where nothing moves, so they can neither make nor remove a fixed point.
    if _fixed_point_kinds(model) == _fixed_point_kinds(uncorrected):
        return "settled"
    return "none"


def _merged(parts: list[xr.Dataset], geometry: Geometry, *, quiet: bool) -> xr.Dataset:
    points = _joined(parts, quiet=quiet).assign_attrs(corrected=0, corrections="none")
    try:
        uncorrected = landscape_model(points, geometry, corrected=False)
    except NotApplicableError:
        return points
    energy_at_origin = points["energy"].values[0]
    points["energy"] = points["energy"] - energy_at_origin
    points["drift_energy"] = points["drift_energy"] - energy_at_origin

    # The probes are points that the interpolation leaves out, so they show how far it errs.
    x = points["separation_x"].values
    y = points["separation_y"].values
    is_test = (points["probe"].values == 1) & (uncorrected.margin(x, y) > 0)
    interpolated = uncorrected.pinned_energy(np.transpose([x, y]))
    errors = np.where(is_test, interpolated - points["energy"].values, np.nan)
    points["interpolation_error"] = ("point", errors)
    sizes = np.abs(errors[is_test])

    corrections = _corrections_used(points, geometry, uncorrected, quiet=quiet)
    return points.assign_attrs(
        corrected=int(corrections != "none"),
        corrections=corrections,
        interpolation_error_median=np.median(sizes) if sizes.size else np.nan,
        interpolation_error_max=sizes.max() if sizes.size else np.nan,
    )


def landscape(
    geometry: Geometry, job: SurveyJob, parts: list[xr.Dataset], quiet_survey: Callable[[], xr.Dataset]
) -> xr.Dataset:
    """Return the points that stayed on their pins, with their energies measured from the origin's.

    `job` is any of those that made the `parts`. `quiet_survey` is called only where settling breaks down, and gives
    the result of `job.quiet_instead`.
    """
    points = _merged(parts, geometry, quiet=job.quiet)
    if job.quiet_instead and not points.attrs["corrected"]:
        log.info("settling breaks down at this coupling, so the corrections are taken from quiet molecules")
        points = _merged([quiet_survey()], geometry, quiet=True)
    return points


def warn_of_gaps(setup: Setup, job: SurveyJob, points: xr.Dataset) -> None:
    """Warn if the case has no landscape, or lacks the corrections that it asked for."""
    wants_corrections = job.quiet or job.settle_time is not None
    if "interpolation_error" not in points:
        log.warning("case %s has no landscape: too few of its molecules stayed on their pins", setup.name)
    elif wants_corrections and not points.attrs["corrected"]:
        log.warning("case %s: the landscape's corrections do not hold here; it uses pinned energies alone", setup.name)
