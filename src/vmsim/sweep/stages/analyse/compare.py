"""Each model against the GPE, seed by seed, from where the GPE's vortices really started."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement, separation_of
from vmsim.molecule.orbits.tracks import positions_of, start_of
from vmsim.molecule.orbits.verdict import CLOSED
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.orbits import Orbit, orbit, orbit_distance
from vmsim.sweep.models import load_model
from vmsim.sweep.models.doubts import doubts

COLUMNS = [
    "case",
    "separation_x",
    "separation_y",
    "centre_y",
    "model",
    "regime",
    "period",
    "gpe_regime",
    "gpe_period",
    "applies",
    "regime_agrees",
    "period_error",
    "orbit_distance",
    "drift_speed",
    "drift_speed_in_ribbon",
    "gpe_drift_speed",
    "start_separation_x",
    "start_separation_y",
    "start_centre_y",
    "note",
    "centre_x",
    "start_centre_x",
    "centre_period",
    "gpe_centre_period",
    "gpe_seed_error",
    "lyapunov_exponent",
    "lyapunov_resolution",
    "motion",
]
# These are copied from the GPE's run, under the prefix `gpe_`.
_GPE_COLUMNS = ("regime", "period", "drift_speed", "centre_period", "seed_error")
# These are copied from the billiards, for the screened model alone.
_BILLIARD_COLUMNS = ("lyapunov_exponent", "lyapunov_resolution", "motion")
# A closed orbit with fewer samples than this has no shape to compare.
_FEWEST_SAMPLES_A_PERIOD = 8


def _cut_at(track: Real, reach: float) -> Real:
    """Return the track up to the point at which |Δx| first passes `reach`."""
    along = np.abs(track[:, 0])
    after = int(np.argmax(along > reach))
    if after == 0:
        return track
    before = after - 1
    share = (reach - along[before]) / (along[after] - along[before])
    end = track[before] + share * (track[after] - track[before])
    return np.vstack([track[:after], end])


def _distance_of_unbound(model_track: Real, gpe_track: Real, is_tall: bool) -> float:
    """Compare two unbound orbits only as far along the geometry as both go."""
    if is_tall:
        model_track = model_track[:, ::-1]
        gpe_track = gpe_track[:, ::-1]
    reach = min(np.abs(model_track[:, 0]).max(), np.abs(gpe_track[:, 0]).max())
    return orbit_distance(_cut_at(model_track, reach), _cut_at(gpe_track, reach))


def _distance_with_mirror(predicted: Orbit, gpe: xr.Dataset, is_tall: bool) -> float:
    """Return the distance between two symmetric orbits, or NaN if too little is known of the GPE's."""
    time = gpe["time"].values
    if len(time) <= 1:
        return np.nan
    interval = time[1]
    regime = gpe["regime"].item()
    period = float(gpe["period"])
    track = separation_of(positions_of(gpe))
    # Without a period, which is then NaN, no time lies after the first turn.
    after_first_turn = time > period + interval
    used = np.isfinite(track).all(axis=1) & ~after_first_turn
    track = track[used]

    if regime in CLOSED:
        is_incomplete = time[used][-1] < period - interval
        is_too_coarse = interval > period / _FEWEST_SAMPLES_A_PERIOD
        if is_incomplete or is_too_coarse:
            return np.nan
        closed_track = np.vstack([track, track[0]])
        return orbit_distance(predicted.separation, closed_track)
    if regime == "unbound" and predicted.verdict.regime == "unbound":
        return _distance_of_unbound(predicted.separation, track, is_tall)
    return orbit_distance(predicted.separation, track)


def _distance_without_mirror(predicted: Orbit, gpe: xr.Dataset) -> float:
    track = separation_of(positions_of(gpe))
    known = np.isfinite(track).all(axis=1)
    return orbit_distance(predicted.separation, track[known])


def _prediction(setup: Setup, model: Hamiltonian, gpe: xr.Dataset) -> dict[str, Any]:
    """Run the model from the GPE's start. Return the columns that say what it does, and how far that agrees."""
    is_centred = not (gpe["centre_x"] or gpe["centre_y"])
    has_mirror = bool(setup.geometry.mirror_axes(equal=setup.condensate.is_equal, centred=is_centred))
    # Without a mirror, a period is a mean over the turns that were run, so the model runs as long as the GPE did.
    duration = None if has_mirror else float(gpe["simulated_time"].fillna(0))
    predicted = orbit(model, **start_of(gpe), duration=duration)
    verdict = predicted.verdict

    least_distance = np.hypot(*predicted.separation.T).min()
    notes = [verdict.note, *doubts(setup.condensate, model, least_distance, verdict.rotation_rate)]
    columns = {
        "regime": verdict.regime,
        "period": verdict.period,
        "centre_period": verdict.centre_period,
        "applies": True,
        "drift_speed": predicted.drift_speed,
        "drift_speed_in_ribbon": model.drift_in_ribbon(predicted.positions, predicted.drift_speed),
        "note": "; ".join(note for note in notes if note),
    }
    gpe_regime = gpe["regime"].item()
    if gpe_regime == "undecided":
        return columns

    if has_mirror:
        columns["orbit_distance"] = _distance_with_mirror(predicted, gpe, setup.geometry.is_tall)
    else:
        columns["orbit_distance"] = _distance_without_mirror(predicted, gpe)
    columns["regime_agrees"] = verdict.regime == gpe_regime
    columns["period_error"] = verdict.period / float(gpe["period"]) - 1
    return columns


def _not_applicable(error: NotApplicableError) -> dict[str, Any]:
    return {"applies": False, "regime": "undecided", "note": f"the model does not apply: {error}"}


def _model_columns(setup: Setup, model: Hamiltonian | NotApplicableError, gpe: xr.Dataset) -> dict[str, Any]:
    """Return the model's columns for one seed. In place of a model that failed to load stands its error."""
    if gpe["regime"].item() == "unreachable":
        return {"applies": False, "regime": "unreachable", "note": gpe["note"].item()}
    if isinstance(model, NotApplicableError):
        return _not_applicable(model)
    try:
        return _prediction(setup, model, gpe)
    except NotApplicableError as error:
        return _not_applicable(error)


def _gpe_columns(gpe: xr.Dataset) -> dict[str, Any]:
    """Return the seed as it was asked for and as it really started, and what the GPE made of it."""
    columns = {}
    for name in Placement._fields:
        columns[name] = gpe[name].item()
        columns[f"start_{name}"] = gpe[f"start_{name}"].item()
    for name in _GPE_COLUMNS:
        columns[f"gpe_{name}"] = gpe[name].item()
    return columns


def _billiard_columns(billiards: xr.Dataset | None, seed: str) -> dict[str, Any]:
    if billiards is None or seed not in billiards["seed"].values:
        return {}
    return {name: billiards[name].sel(seed=seed).item() for name in _BILLIARD_COLUMNS}


def compare(
    setup: Setup, trajectories: xr.Dataset, sources: Mapping[str, Sequence[str]], billiards: xr.Dataset | None = None
) -> pd.DataFrame:
    """Return a row for each model and each seed. `sources` has the files of each model, under its name."""
    rows = []
    for name, files in sources.items():
        model: Hamiltonian | NotApplicableError
        try:
            model = load_model(name, setup, files)
        except NotApplicableError as error:
            model = error
        for index in range(trajectories.sizes["seed"]):
            gpe = trajectories.isel(seed=index)
            row = {"case": setup.name, "model": name} | _gpe_columns(gpe) | _model_columns(setup, model, gpe)
            if name == "screened":
                row |= _billiard_columns(billiards, gpe["seed"].item())
            rows.append(row)
    return pd.DataFrame(rows, columns=COLUMNS)
