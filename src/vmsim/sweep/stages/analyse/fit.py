"""The fit of V(d) to a scan, as one case's row of parameters.csv."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim.condensate import Condensate
from vmsim.condensate.setup import Setup
from vmsim.pointvortex.fitting import Fit, FitError, fit_potential
from vmsim.pointvortex.potentials import GaussianLinear
from vmsim.sweep.models.scan_data import DEGENERATE, scan_potential, usable_points
from vmsim.sweep.storage.files import settings_of
from vmsim.sweep.storage.logs import log

COLUMNS = [
    "case",
    "nu",
    "g12",
    "form",
    "d_eq",
    "a",
    "a_error",
    "l_a",
    "l_a_error",
    "b",
    "b_error",
    "l_b",
    "l_b_error",
    "c",
    "c_error",
    "beta",
    "beta_error",
    "gamma",
    "gamma_error",
    "delta",
    "delta_error",
    "alpha",
    "degenerate",
    "residual_rms",
    "residual_max",
    "window_start",
    "window_stop",
    "points",
    "tension",
    "tension_distance",
    "josephson_tension",
    "method",
    "box",
    "note",
    "wall_tension",
    "asymmetry",
    "detuning",
    "pin_width",
    "pin_sensitivity",
    "pin_note",
]
# A scan that starts beyond this distance, in ξ, may have missed the minimum of V(d).
_LATEST_START = 1
# A fitted slope below this share of the scan's own has missed the domain wall.
_LEAST_SLOPE_SHARE = 0.5


def _fit_scan(condensate: Condensate, scan: xr.Dataset, method: str, window: tuple[float, float]) -> Fit:
    """Fit the scan, or raise a FitError that says why it cannot be fitted."""
    distance, energy = usable_points(scan)
    result = fit_potential(distance, energy, window=window, holds_minimum=method == "relax")
    if result.d_eq == 0 and condensate.g12 > 0 and distance.min() > _LATEST_START:
        raise FitError(f"the scan starts at d = {distance.min():.3g}, and may miss the minimum: scan from 0")
    return result


def _fit_columns(result: Fit) -> dict[str, Any]:
    """Return the form, its parameters with their errors, and how well it fits."""
    columns = asdict(result.potential)
    columns |= {f"{name}_error": error for name, error in result.errors.items()}
    if isinstance(result.potential, GaussianLinear):
        columns |= {"form": "gaussian", "alpha": result.potential.alpha}
    else:
        columns["form"] = "logcosh"
    window_start, window_stop = result.window
    return columns | {
        "d_eq": result.d_eq,
        "degenerate": result.degenerate,
        "residual_rms": np.sqrt(np.mean(result.residuals**2)),
        "residual_max": np.abs(result.residuals).max(),
        "window_start": window_start,
        "window_stop": window_stop,
        "points": len(result.residuals),
    }


def _tension_columns(condensate: Condensate, scan: xr.Dataset, distance: float) -> dict[str, float]:
    """Return the scan's slope at this `distance`, and the tension of the wall alone."""
    slope = float(scan_potential(scan).slope(distance))
    # The flow of the total phase pushes the two vortices apart, so the slope falls short of the wall's tension.
    repulsion = 2 * np.pi * np.prod(condensate.densities) / sum(condensate.densities) / distance
    return {"tension": slope, "wall_tension": slope + repulsion, "tension_distance": distance}


def _note(setup: Setup, result: Fit, slope: float) -> str:
    form = result.potential
    if isinstance(form, GaussianLinear) and form.gamma < _LEAST_SLOPE_SHARE * slope:
        note = (
            f"the form follows the core and misses the domain wall: γ = {form.gamma:.2g}, but the scan's slope "
            f"is {slope:.2g}; raise fit.min_distance to leave the core out"
        )
        log.warning("case %s: %s", setup.name, note)
        return note
    return DEGENERATE if result.degenerate else ""


def fit(
    setup: Setup, scan: xr.Dataset, window: tuple[float, float], pins: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """Fit V(d) over the distances of the `window`, in ξ, and return a table of one row.

    A scan that cannot be fitted gives the form `none`, and a note. `pins` are the columns from `pin_check`.
    """
    settings = settings_of(scan)
    row = setup.columns | {
        "method": settings["method"],
        "box": settings["box"],
        "josephson_tension": setup.condensate.josephson_tension,
    }
    if pins:
        row.update(pins)

    try:
        result = _fit_scan(setup.condensate, scan, settings["method"], window)
    except FitError as error:
        log.warning("case %s has no fit: %s", setup.name, error)
        row |= {"form": "none", "note": str(error)}
    else:
        row |= _fit_columns(result)
        row |= _tension_columns(setup.condensate, scan, row["window_stop"])
        row["note"] = _note(setup, result, row["tension"])
    return pd.DataFrame([row], columns=COLUMNS)
