"""For each off-centre seed in a trap: the screened model's Poincaré section and exponent, and the GPE's crossings."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement, molecule_positions
from vmsim.molecule.orbits.tracks import positions_of, start_of
from vmsim.pointvortex.billiards import billiard, crossings, section_of
from vmsim.pointvortex.hamiltonians import NotApplicableError
from vmsim.pointvortex.screened import Screened
from vmsim.sweep.models import load_model
from vmsim.sweep.storage.files import as_variables

_SEED_COLUMNS: dict[str, type] = {
    **dict.fromkeys(Placement._fields, float),
    "energy": float,
    "lyapunov_exponent": float,
    "lyapunov_resolution": float,
    "seed": str,
    "motion": str,
    "note": str,
}
_CROSSING_COLUMNS = {"crossing_seed": str, "crossing_orbit": int, "crossing_x": float, "crossing_y": float}
# The GPE's number in `crossing_orbit`. The model's orbit from the seed is 0, and its others go from 1 on.
_GPE_ORBIT = -1


def _motion(exponent: float, is_regular: bool) -> str:
    if math.isnan(exponent):
        return ""
    return "regular" if is_regular else "chaotic"


def _one_seed(setup: Setup, sources: Sequence[str], run: xr.Dataset) -> tuple[dict[str, Any], list[np.ndarray]]:
    """Return the seed's row, and the crossings of each orbit as rows of (x, y). The GPE's come first."""
    if run["regime"] == "unreachable":
        return {"note": run["note"].item()}, []
    try:
        model = load_model("screened", setup, sources)
        assert isinstance(model, Screened)
        start = molecule_positions(**start_of(run))
        result = billiard(model, start)
    except NotApplicableError as error:
        return {"note": f"the model does not apply: {error}"}, []

    row = {
        "energy": model.total_energy(start),
        "lyapunov_exponent": result.exponent,
        "lyapunov_resolution": result.resolution,
        "motion": _motion(result.exponent, result.is_regular),
        "note": result.note,
    }
    if not result.sections:
        return row, []
    gpe_crossings = crossings(run["time"].values, positions_of(run), *section_of(model, start), model.weights)
    return row, [gpe_crossings, *result.sections]


def billiards(setup: Setup, trajectories: xr.Dataset, sources: Sequence[str]) -> xr.Dataset:
    """Return a case's off-centre seeds and all their crossings. `sources` are the screened model's files."""
    is_off_centre = (trajectories["centre_x"] != 0) | (trajectories["centre_y"] != 0)
    seed_rows = []
    crossing_rows = []
    for index in np.flatnonzero(is_off_centre):
        run = trajectories.isel(seed=index)
        label = run["seed"].item()
        row, sections = _one_seed(setup, sources, run)
        placement = {name: run[name].item() for name in Placement._fields}
        seed_rows.append(row | {"seed": label} | placement)
        for orbit, centres in enumerate(sections, start=_GPE_ORBIT):
            for x, y in centres:
                crossing_rows.append(
                    {"crossing_seed": label, "crossing_orbit": orbit, "crossing_x": x, "crossing_y": y}
                )

    seed_variables = as_variables("seed", seed_rows, _SEED_COLUMNS)
    crossing_variables = as_variables("crossing", crossing_rows, _CROSSING_COLUMNS)
    return xr.Dataset(seed_variables | crossing_variables)
