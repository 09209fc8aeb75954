"""One scene's file and its row: what became of it, how far to trust that, and the model beside it."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from vmsim.condensate.setup import Setup
from vmsim.numerics.books import protocol_variables
from vmsim.numerics.fast_terms import plain_steps_note
from vmsim.pointvortex.hamiltonians import NotApplicableError
from vmsim.scenes.doubts import doubts_of_the_tracks, note_on_free_walls
from vmsim.scenes.drainage import drainage_of
from vmsim.scenes.history import History, history_of, without_events
from vmsim.scenes.outcomes import outcome_of
from vmsim.scenes.tracks import Tracks, from_dataset, unseen_tracks
from vmsim.scenes.trust import TRUSTED_MISS, grid_misses, trusted_until
from vmsim.sweep.jobs.kinds import SceneJob
from vmsim.sweep.plan.scenes import PlannedScene
from vmsim.sweep.stages.analyse.orbit_rows import drifts
from vmsim.sweep.stages.analyse.run_doubts import Remark
from vmsim.sweep.stages.analyse.scene_model import modelled
from vmsim.sweep.stages.analyse.scene_orbits import ORBIT_COLUMNS, Judged, holds_one_molecule, scene_orbit
from vmsim.vortices.events import EVENT_KINDS

_BOOKS = ("energy", "particle_number", "population_1", "population_2", "work", "damped")
_COUNTED = ("vortices", "molecules", "pairs", "lone_vortices")
# The columns of scenes.csv that follow a scene's labels and swept values, in their order.
COLUMNS = [
    "outcome",
    "outcome_kind",
    "break_time",
    "trusted_until",
    *(f"start_{counted}" for counted in _COUNTED),
    *(f"end_{counted}" for counted in _COUNTED),
    *EVENT_KINDS,
    "visitors",
    "preparation",
    "duration",
    "grid_miss",
    "energy_drift",
    "number_drift",
    "spacing",
    "dt",
    "pin_width",
    "model_miss",
    "model_until",
    "model_note",
    "note",
    *ORBIT_COLUMNS,
]


def _judged(setup: Setup, job: SceneJob, run: xr.Dataset | None) -> Judged | None:
    """None unless there is a `run`, and it finished."""
    if run is None or run.attrs["status"] != "finished":
        return None
    history = history_of(from_dataset(run), len(job.vortices), setup.geometry, drainage_of(run))
    return Judged(history, outcome_of(history, setup.geometry, setup.time))


def _settings(setup: Setup, scene: PlannedScene, run: xr.Dataset) -> dict[str, Any]:
    """The columns that even a scene that failed has."""
    row: dict[str, Any] = {"case": setup.name, "scene": scene.label, "family": scene.family}
    row |= dict(scene.values)
    row |= {"preparation": scene.job.preparation, "duration": scene.job.duration}
    return row | {name: run.attrs[name] for name in ("spacing", "dt", "pin_width", "note") if name in run.attrs}


def _what_happened(judged: Judged) -> dict[str, Any]:
    history, outcome = judged
    row = {"outcome": outcome.words, "outcome_kind": outcome.kind, "break_time": outcome.break_time}
    row |= {f"start_{counted}": getattr(outcome.start, counted) for counted in _COUNTED}
    row |= {f"end_{counted}": getattr(outcome.end, counted) for counted in _COUNTED}
    event_counts = Counter(event.kind for event in history.listed)
    row |= {kind: event_counts[kind] for kind in EVENT_KINDS}
    return row | {"visitors": int(history.visitors.sum())}


def _against_the_finer_grid(setup: Setup, judged: Judged, finer: Judged) -> Remark:
    misses = grid_misses(judged.history, finer.history, setup.geometry)
    until = trusted_until(judged.history.tracks.time, misses)
    notes = []
    if misses.max() > TRUSTED_MISS:
        limit = setup.length(TRUSTED_MISS, ".2g")
        notes.append(f"a finer grid moves a vortex by over {limit} after t = {setup.time(until)}")
    if finer.outcome.kind != judged.outcome.kind:
        notes.append(f"on a finer grid its outcome is: {finer.outcome.kind}")
    return Remark({"trusted_until": until, "grid_miss": float(misses.max())}, "; ".join(notes))


def _round_the_ends(setup: Setup, tracks: Tracks) -> str:
    """A channel's ends are joined, so vortices that are far apart in it do not move as in a long straight one."""
    # Unlike nanmax and nanmin, these give no warning at a time with no vortices.
    spread = np.fmax.reduce(tracks.x, initial=-np.inf) - np.fmin.reduce(tracks.x, initial=np.inf)
    are_far_apart = spread > setup.geometry.repeat / 2
    if not are_far_apart.any():
        return ""
    since = tracks.time[are_far_apart.argmax()]
    return (
        f"from t = {setup.time(since)}, vortices are over half the channel's length apart,"
        " and feel each other through its joined ends"
    )


def _with_the_model(
    dataset: xr.Dataset, setup: Setup, history: History, every: int, model_files: Sequence[str] | None
) -> tuple[xr.Dataset, dict[str, Any]]:
    """The `dataset` with the model's paths at `every` so many samples, if it applies, and the model's columns."""
    if model_files is None:
        return dataset, {"model_note": "it was not asked for; add `models: [screened]`"}
    try:
        paths, columns = modelled(setup, history.lasting, history.own, model_files)
    except NotApplicableError as error:
        return dataset, {"model_note": f"the model does not apply: {error}"}
    x, y = np.moveaxis(paths[:, ::every], -1, 0)
    return dataset.assign(model_x=(("track", "time"), x), model_y=(("track", "time"), y)), columns


def scene_file(
    setup: Setup, scene: PlannedScene, run: xr.Dataset, finer: xr.Dataset | None, model_files: Sequence[str] | None
) -> xr.Dataset:
    """The scene's tracks, events and books.

    Its row of scenes.csv is the attribute `row`, in JSON. If it holds one molecule, `orbit_row` has the rest.

    Args:
        setup: the scene's case.
        scene: its label, its swept values and its job.
        run: that job's simulation.
        finer: the same on a finer grid; None if that was not asked for.
        model_files: the simulations that the screened model is built from; None if it was not asked for.
    """
    job = scene.job
    row = _settings(setup, scene, run)
    swept = json.dumps(dict(scene.values))
    judged = _judged(setup, job, run)
    if judged is None:
        status = run.attrs["status"]
        row |= {"outcome": status, "outcome_kind": status}
        empty = without_events(unseen_tracks(job.vortices, time=np.zeros(1))).as_dataset(1)
        return empty.assign_attrs(swept=swept, outcome=status, row=json.dumps(row))

    history = judged.history
    row |= _what_happened(judged)
    # Files of release 0.3.0 do not have this note yet.
    if job.preparation == "imprinted" and not job.wall_angles and not row["note"]:
        row["note"] = note_on_free_walls(setup.geometry, job.vortices)

    judged_finer = _judged(setup, job, finer)
    if judged_finer is not None:
        row = _against_the_finer_grid(setup, judged, judged_finer).added_to(row)
    elif finer is not None:
        failure = f"on a finer grid it is {finer.attrs['status']}, so do not trust it"
        row = Remark({"trusted_until": 0.0}, failure).added_to(row)
    row |= drifts(run)

    doubts = doubts_of_the_tracks(history, drainage_of(run), setup.time)
    notes = [row["note"], *doubts, _round_the_ends(setup, history.lasting), setup.geometry.caveat]
    notes.append(plain_steps_note(setup.equation))
    row["note"] = "; ".join(note for note in notes if note)

    every = int(run.attrs["samples_per_interval"])
    books = run[[name for name in _BOOKS if name in run]].drop_attrs(deep=False)
    dataset = history.as_dataset(every).merge(books)
    dataset = dataset.assign(protocol_variables(setup.protocol, setup.condensate, "time", dataset["time"].values))
    dataset, model_columns = _with_the_model(dataset, setup, history, every, model_files)
    row |= model_columns

    # The orbit stays out of `row`, since an ensemble takes a period that it finds there for that of its shots.
    if holds_one_molecule(job):
        orbit = scene_orbit(setup, job, judged, judged_finer)
        dataset = dataset.assign_attrs(orbit_row=json.dumps(orbit, ensure_ascii=False))
    return dataset.assign_attrs(
        swept=swept,
        outcome=row["outcome"],
        trusted_until=row.get("trusted_until", math.nan),
        row=json.dumps(row, ensure_ascii=False),
    )
