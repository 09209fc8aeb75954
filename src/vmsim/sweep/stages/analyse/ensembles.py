"""One ensemble's file: every shot's tracks and row, the mean density, and the statistics."""

import json
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.cooling import cooling_note, cooling_time
from vmsim.condensate.setup import Setup
from vmsim.molecule.orbits.noisy import noisy_orbit
from vmsim.molecule.orbits.regimes import classify_tracks, completed_by_mirror
from vmsim.scenes.doubts import doubts_of_drainage
from vmsim.scenes.drainage import Drainage, drainage_of
from vmsim.scenes.history import History, history_of, without_events
from vmsim.scenes.outcomes import outcome_of
from vmsim.scenes.rules import is_one_molecule
from vmsim.scenes.tracks import Tracks, event_variables, from_dataset
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.plan.ensembles import Ensemble
from vmsim.sweep.stages.analyse.statistics import commonest_regime, cutoff_shifts, statistics_of
from vmsim.sweep.storage.batches import Batch, Shot, packed, unpacked
from vmsim.sweep.storage.origins import Origins
from vmsim.sweep.storage.runs import circumstances_of, relinked

NOISELESS = "noiseless_"
_COUNTED = ("pair_created", "pair_annihilated", "wall_exit", "partners_swapped")
_FINAL = ("final_angle", "final_distance", "final_centre_x", "final_centre_y")
_HEADLINES = ("share_broken", "share_pendulum", "share_swapped", "period_mean", "period_spread")


def seed_file(job: RunJob, run: xr.Dataset) -> xr.Dataset:
    """A seed's noiseless molecule, in the form of a scene's file."""
    time: Real
    time, places, row = np.zeros(1), np.full((2, 1, 2), np.nan), {"outcome": run.attrs["status"]}
    if run.attrs["status"] == "finished":
        verdict = classify_tracks(linker := relinked(job, run), circumstances_of(job))
        time, places = completed_by_mirror(np.array(linker.times), linker.molecule(), verdict)
        places, row = places.transpose(1, 0, 2), {"outcome": verdict.regime, "period": verdict.period}
    unknown = np.nan * places[..., 0]
    tracks = Tracks(time, np.array([1, 2]), np.array([1, 1]), places[..., 0], places[..., 1], unknown, unknown, [])
    dataset = without_events(tracks).as_dataset(1).assign_attrs(row=json.dumps(row))
    if "population" not in run:
        return dataset
    first, second = run["population"].transpose("component", ...).drop_vars("component", errors="ignore")
    return dataset.assign(population_1=first, population_2=second)


def _orbit(setup: Setup, tracks: Tracks, usual_period: float) -> dict[str, Any]:
    places = tracks.places[np.argsort(tracks.component[:2])]
    separation, left = places[0] - places[1], any(e.kind == "wall_exit" and e.tracks[0] < 2 for e in tracks.events)
    regime, period, turns = noisy_orbit(
        tracks.time, separation, usual_period, setup.geometry.escape_distance, left=left
    )
    final = math.atan2(*separation[-1, ::-1]), math.hypot(*separation[-1]), *places[:, -1].mean(axis=0).tolist()
    return {"regime": regime, "period": period, "turns": turns} | dict(zip(_FINAL, final, strict=True))


def _row(setup: Setup, shot: Shot, history: History | None, usual_period: float | None) -> dict[str, Any]:
    """Only one molecule has a `usual_period`, though that may be NaN."""
    row: dict[str, Any] = {"status": shot.status} | {f"jitter_{name}": value for name, value in shot.jitter.items()}
    row |= {"outcome": shot.status, "outcome_kind": shot.status, "break_time": math.nan}
    counts = Counter(event.kind for event in history.lasting.events) if history else Counter()
    row |= {kind: counts[kind] for kind in _COUNTED}
    if usual_period is not None:
        row |= {"regime": shot.status, "period": math.nan, "turns": 0} | dict.fromkeys(_FINAL, math.nan)
    if history is None:
        return row
    outcome = outcome_of(history, setup.geometry, setup.time)
    row |= {"outcome": outcome.words, "outcome_kind": outcome.kind, "break_time": outcome.break_time}
    if usual_period is None:
        return row
    row |= _orbit(setup, history.lasting, usual_period)
    if outcome.kind == "wall broke":
        # Its two vortices are then no molecule.
        row |= {"regime": "broken", "period": math.nan, "turns": 0}
    return row


def _histories(setup: Setup, batch: Batch, own: int, drainage: Drainage | None) -> list[History | None]:
    """None for a shot that did not finish."""
    return [history_of(shot.tracks, own, setup.geometry, drainage) if shot.tracks else None for shot in batch.shots]


def _table(setup: Setup, batch: Batch, histories: list[History | None], usual_period: float | None) -> pd.DataFrame:
    pairs = zip(batch.shots, histories, strict=True)
    return pd.DataFrame([_row(setup, shot, history, usual_period) for shot, history in pairs])


def _joined(files: Iterable[xr.Dataset]) -> tuple[Batch, xr.Dataset]:
    """And the last of the files, for its grid."""
    batch, file = Batch(), xr.Dataset()
    for file in files:
        batch.add(unpacked(file.variables))
    return batch, file


def _tracks(shots: list[Shot], histories: list[History | None], interval: float | None) -> dict[str, tuple]:
    """On (shot, track, time). A track that a shot lacks has the component 0."""
    finished = {i: history.tracks for i, history in enumerate(histories) if history}
    time = next((tracks.time for tracks in finished.values()), np.zeros(1))
    every = max(1, round(min(interval or 0, time[-1]) / time[1])) if len(time) > 1 else 1
    shape = len(shots), max((len(tracks.x) for tracks in finished.values()), default=0), len(time[::every])
    found = {name: np.full(shape, np.nan, "float32") for name in ("x", "y", "partner", "wall_length")}
    found |= {name: np.zeros(shape[:2], "int8") for name in ("component", "charge")}
    for i, tracks in finished.items():
        for name, values in found.items():
            values[i, : len(tracks.x)] = getattr(tracks.thinned(every), name)
    found["visitor"] = np.zeros(shape[:2], bool)
    for i, history in enumerate(histories):
        if history:
            found["visitor"][i, : len(history.visitors)] = history.visitors
    owners = np.array([shots[i].number for i, tracks in finished.items() for _ in tracks.events], int)
    fleeting = np.array([flag for history in histories if history for flag in history.fleeting], bool)
    return (
        {name: (("shot", "track", "time")[: values.ndim], values) for name, values in found.items()}
        | event_variables([event for tracks in finished.values() for event in tracks.events])
        | {"event_shot": ("event", owners), "event_fleeting": ("event", fleeting)}
        | {"time": ("time", time[::every]), "track": ("track", np.arange(shape[1]))}
    )


def _note(setup: Setup, row: dict[str, Any], drainage: Drainage | None) -> str:
    notes = [cooling_note(setup)]
    if drainage:
        notes += [f"without noise, {doubt}" for doubt in doubts_of_drainage(drainage, setup.time)]
    if failed := round(row["share_failed"] * row["shots"]):
        notes.append(f"{failed:,} of its {row['shots']:,} shots were unreachable or blew up")
    if row.get("share_undecided", 0) > 0.1 and row["period_mean"] > 0:
        notes.append(
            f"{row['share_undecided']:.0%} of its shots finished no turn, so its period leaves out the slowest"
        )
    for name in (name for name in _HEADLINES if abs(row.get(f"{name}_cutoff_shift", 0)) > 0):
        if abs(shift := row[f"{name}_cutoff_shift"]) > max(2 * row[f"{name}_cutoff_shift_error"], row[f"{name}_error"]):
            size = f"{shift:+.2g}" if name.startswith("share") else "+" * (shift > 0) + setup.time(shift)
            notes.append(f"at a cutoff of {row['check_cutoff']:g}, its {name} moves by {size}")
    return "; ".join(filter(None, notes))


def ensemble_file(
    setup: Setup, ensemble: Ensemble, noiseless: xr.Dataset, batches: Iterable[xr.Dataset], checks: Iterable[xr.Dataset]
) -> xr.Dataset:
    """It keeps the `noiseless` file's variables under a prefix. The statistics are the attribute `ensemble_row`."""
    job, noise, plain = ensemble.noiseless, ensemble.batches[0].noise, json.loads(noiseless.attrs["row"])
    period = None
    if is_one_molecule(job.vortices):
        period = plain.get("period") or _orbit(setup, from_dataset(noiseless), math.nan)["period"]
        period = math.nan if plain.get("outcome_kind") == "wall broke" else period
    origins = Origins()
    batches, checks = origins.noting(batches), origins.noting(checks)
    batch, last = _joined(batches)
    # Shots keep no books, so they count as drained when the noiseless run is.
    drainage = drainage_of(noiseless) if "population_1" in noiseless else None
    histories = _histories(setup, batch, len(job.vortices), drainage)
    shots = _table(setup, batch, histories, period)
    repeated = _joined(checks)[0]
    others = _table(setup, repeated, _histories(setup, repeated, len(job.vortices), drainage), period)
    row: dict[str, Any] = {"case": setup.name, "scene": ensemble.label, "shots": len(shots)} | statistics_of(shots)
    row |= {"period_regime": commonest_regime(shots), "noiseless_period": period} if period is not None else {}
    row |= {"noiseless_outcome": plain["outcome"], "noiseless_break_time": plain.get("break_time", math.nan)}
    row |= {
        key: getattr(noise, key)
        for key in ("atoms_per_xi2", "temperature", "cutoff", "quantum", "compensate", "random_seed")
    }
    row["cooling_time"] = cooling_time(setup)
    row |= {key: last.attrs[key] for key in ("spacing", "precision") if key in last.attrs}
    if len(others):
        row |= {"check_cutoff": ensemble.checks[0].noise.cutoff, "check_shots": len(others)} | cutoff_shifts(
            shots, others
        )
    if isinstance(job, RunJob):
        row |= job.seed._asdict()
    row |= origins.columns(_note(setup, row, drainage))
    variables = _tracks(batch.shots, histories, job.sample_interval if not isinstance(job, RunJob) else None)
    variables |= {str(name): ("shot", np.array(values.tolist())) for name, values in shots.items()}
    variables |= {
        name: each for name, each in packed(replace(batch, shots=[])).items() if name.startswith(("psi", "kept"))
    }
    variables["shot"] = "shot", np.array([shot.number for shot in batch.shots])
    if batch.density is not None:
        variables["mean_density"] = ("field", "grid_y", "grid_x"), batch.density / (shots["status"] == "finished").sum()
        variables |= {axis: (axis, last[axis].values) for axis in ("grid_x", "grid_y")}
    renamed = noiseless.rename({name: f"{NOISELESS}{name}" for name in {*noiseless.variables, *noiseless.dims}})
    return renamed.assign(variables).assign_attrs(ensemble_row=json.dumps(row, ensure_ascii=False))


def without_noise(dataset: xr.Dataset) -> xr.Dataset:
    """A scene's file as it would be with no noise."""
    if "shot" not in dataset.dims:
        return dataset
    own = dataset.drop_vars([name for name in dataset.variables if not str(name).startswith(NOISELESS)])
    return own.rename({name: str(name).removeprefix(NOISELESS) for name in {*own.variables, *own.dims}})
