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

_SEED_COLUMNS = dict.fromkeys((*Placement._fields, "energy", "lyapunov_exponent", "lyapunov_resolution"), float)
_CROSSING_COLUMNS = {"crossing_seed": str, "crossing_orbit": int, "crossing_x": float, "crossing_y": float}
# In `crossing_orbit`: the GPE, then the model's orbit from the seed as 0, and its others from 1 on.
GPE = -1


def _one_seed(setup: Setup, sources: Sequence[str], run: xr.Dataset) -> tuple[dict[str, Any], list[np.ndarray]]:
    if run["regime"] == "unreachable":
        return {"note": run["note"].item()}, []
    try:
        model, start = load_model("screened", setup, sources), molecule_positions(**start_of(run))
        assert isinstance(model, Screened)
        found = billiard(model, start)
    except NotApplicableError as error:
        return {"note": f"the model does not apply: {error}"}, []
    row = {
        "energy": model.total_energy(start),
        "lyapunov_exponent": found.exponent,
        "lyapunov_resolution": found.resolution,
        "motion": "" if math.isnan(found.exponent) else "regular" if found.is_regular else "chaotic",
        "note": found.note,
    }
    if not found.sections:
        return row, []
    return row, [
        crossings(run["time"].values, positions_of(run), *section_of(model, start), model.weights),
        *found.sections,
    ]


def billiards(setup: Setup, trajectories: xr.Dataset, sources: Sequence[str]) -> xr.Dataset:
    rows, points = [], []
    for index in np.flatnonzero((trajectories["centre_x"] != 0) | (trajectories["centre_y"] != 0)):
        run = trajectories.isel(seed=index)
        row, sections = _one_seed(setup, sources, run)
        rows.append(row | {name: run[name].item() for name in ("seed", *Placement._fields)})
        points += [
            dict(zip(_CROSSING_COLUMNS, (rows[-1]["seed"], orbit, *centre), strict=True))
            for orbit, centres in enumerate(sections, GPE)
            for centre in centres
        ]
    columns = _SEED_COLUMNS | dict.fromkeys(("seed", "motion", "note"), str)
    return xr.Dataset(as_variables("seed", rows, columns) | as_variables("crossing", points, _CROSSING_COLUMNS))
