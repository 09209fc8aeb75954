"""Merge the shares of a case's landscape, and measure how well it interpolates."""

from typing import Any

import numpy as np
import xarray as xr

from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.phase_space import fixed_points
from vmsim.sweep.files import settings_of
from vmsim.sweep.logs import log
from vmsim.sweep.models import landscape_model


def _kinds(model: Hamiltonian) -> list[str]:
    return sorted(point.kind for point in fixed_points(model))


def landscape(case: dict[str, Any], parts: list[xr.Dataset]) -> xr.Dataset:
    """The points that held, with energies measured from the origin."""
    points = xr.concat(parts, "point", combine_attrs="drop").dropna("point", subset=["energy"])
    points = points.sortby(["pin_x", "pin_y"]).assign_attrs(corrected=0)
    try:
        plain = landscape_model(points, case["width"], corrected=False)
    except NotApplicableError as error:
        log.warning("case %s has no landscape: %s", case["case"], error)
        return points
    origin = points["energy"].values[0]
    points = points.assign(energy=points["energy"] - origin, drift_energy=points["drift_energy"] - origin)
    places = np.transpose([points["separation_x"], points["separation_y"]])
    testing = (points["probe"].values == 1) & (plain.margin(*places.T) > 0)
    errors = np.where(testing, plain.pinned_energy(places) - points["energy"].values, np.nan)
    points["interpolation_error"] = "point", errors
    full = landscape_model(points, case["width"], corrected=True)
    # The true corrections vanish where nothing moves, so they can neither make nor remove a fixed point.
    corrected = full.corrected and _kinds(full) == _kinds(plain)
    if not corrected and settings_of(parts[0])["settle_time"] is not None:
        log.warning(
            "case %s: the landscape's corrections do not hold here; it uses pinned energies alone",
            case["case"],
        )
    known = np.abs(errors[testing])
    return points.assign_attrs(
        corrected=int(corrected),
        interpolation_error_median=np.median(known) if known.size else np.nan,
        interpolation_error_max=known.max() if known.size else np.nan,
    )
