"""Stage 2: one case's row of the parameter table."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim.condensate.setup import Setup
from vmsim.pointvortex.fitting import FitError, fit_potential
from vmsim.pointvortex.potentials import GaussianLinear
from vmsim.sweep.models.scan_data import DEGENERATE, scan_potential, usable_points
from vmsim.sweep.storage.files import settings_of
from vmsim.sweep.storage.logs import log

_FITTED = ("a", "l_a", "b", "l_b", "c", "beta", "gamma", "delta")
COLUMNS = [
    *("case", "nu", "g12", "form", "d_eq"),
    *(column for name in _FITTED for column in (name, f"{name}_error")),
    *("alpha", "degenerate", "residual_rms", "residual_max", "window_start", "window_stop", "points"),
    *("tension", "tension_distance", "josephson_tension", "method", "box", "note"),
    *("wall_tension", "asymmetry", "detuning", "pin_width", "pin_sensitivity", "pin_note"),
]


def fit(
    setup: Setup, scan: xr.Dataset, window: tuple[float, float], pins: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """A scan that cannot be fitted gives the form `none`, and a note. `pins` are the columns of `pin_check`."""
    condensate, settings = setup.condensate, settings_of(scan)
    row = setup.columns | {key: settings[key] for key in ("method", "box")} | dict(pins or {})
    row |= {"josephson_tension": condensate.josephson_tension, "form": "none", "note": ""}
    distance, energy = usable_points(scan)
    try:
        result = fit_potential(distance, energy, window=window, holds_minimum=settings["method"] == "relax")
        if not result.d_eq and condensate.g12 > 0 and distance.min() > 1:
            raise FitError(f"the scan starts at d = {distance.min():.3g}, and may miss the minimum: scan from 0")
    except FitError as error:
        log.warning("case %s has no fit: %s", setup.name, error)
        return pd.DataFrame([row | {"note": str(error)}], columns=COLUMNS)
    potential, tension = result.potential, float(scan_potential(scan).slope(result.window[1]))
    row |= asdict(potential) | {f"{name}_error": error for name, error in result.errors.items()}
    row |= (
        {"form": "gaussian", "alpha": potential.alpha} if isinstance(potential, GaussianLinear) else {"form": "logcosh"}
    )
    row |= {
        "d_eq": result.d_eq,
        "degenerate": result.degenerate,
        "residual_rms": np.sqrt(np.mean(result.residuals**2)),
        "residual_max": np.abs(result.residuals).max(),
        "window_start": result.window[0],
        "window_stop": result.window[1],
        "points": len(result.residuals),
        "tension": tension,
        # The sum of the phases repels the two vortices, and the scan's slope is what that leaves of the tension.
        "wall_tension": tension
        + 2 * np.pi * np.prod(condensate.densities) / sum(condensate.densities) / result.window[1],
        "tension_distance": result.window[1],
        "note": DEGENERATE * result.degenerate,
    }
    if isinstance(potential, GaussianLinear) and potential.gamma < 0.5 * tension:
        row["note"] = (
            f"the form follows the core and misses the domain wall: γ = {potential.gamma:.2g}, but the scan's slope "
            f"is {tension:.2g}; raise fit.min_distance to leave the core out"
        )
        log.warning("case %s: %s", setup.name, row["note"])
    return pd.DataFrame([row], columns=COLUMNS)
