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
from vmsim.pointvortex.hamiltonians import NotApplicableError
from vmsim.scenes.doubts import doubts_of_the_tracks, left_to_the_mask
from vmsim.scenes.drainage import drainage_of
from vmsim.scenes.history import History, history_of, without_events
from vmsim.scenes.outcomes import Outcome, outcome_of
from vmsim.scenes.tracks import Tracks, from_dataset
from vmsim.scenes.trust import TRUSTED_MISS, grid_misses, trusted_until
from vmsim.sweep.models import load_model
from vmsim.sweep.plan.scenes import PlannedScene
from vmsim.vortices.events import EVENT_KINDS

_BOOKS = ("energy", "particle_number", "population_1", "population_2", "work", "damped")
_COUNTED = ("vortices", "molecules", "pairs", "lone_vortices")
_COUNTS = [f"{when}_{kind}" for when in ("start", "end") for kind in _COUNTED]
COLUMNS = [
    *("outcome", "outcome_kind", "break_time", "trusted_until", *_COUNTS, *EVENT_KINDS, "visitors"),
    *("preparation", "duration", "grid_miss", "energy_drift", "number_drift", "spacing", "dt", "pin_width"),
    *("model_miss", "model_until", "model_note", "note"),
]


def _what_happened(history: History, outcome: Outcome) -> dict[str, Any]:
    row = {"outcome": outcome.words, "outcome_kind": outcome.kind, "break_time": outcome.break_time}
    for when, census in ("start", outcome.start), ("end", outcome.end):
        row |= {f"{when}_{kind}": getattr(census, kind) for kind in _COUNTED}
    counts = Counter(event.kind for event in history.listed)
    return row | {kind: counts[kind] for kind in EVENT_KINDS} | {"visitors": int(history.visitors.sum())}


def _trust(setup: Setup, history: History, outcome: Outcome, finer: xr.Dataset | None) -> tuple[dict[str, Any], str]:
    """The row's columns on the finer grid, and a note."""
    if finer is None:
        return {}, ""
    if finer.attrs["status"] != "finished":
        return {"trusted_until": 0.0}, f"on a finer grid it is {finer.attrs['status']}, so do not trust it"
    geometry, time = setup.geometry, history.tracks.time
    other = history_of(from_dataset(finer), history.own, geometry, drainage_of(finer))
    misses = grid_misses(history, other, geometry)
    until = trusted_until(time, misses)
    notes = []
    if misses.max() > TRUSTED_MISS:
        limit = setup.length(TRUSTED_MISS, ".2g")
        notes.append(f"a finer grid moves a vortex by over {limit} after t = {setup.time(until)}")
    if (kind := outcome_of(other, geometry).kind) != outcome.kind:
        notes.append(f"on a finer grid its outcome is: {kind}")
    return {"trusted_until": until, "grid_miss": float(misses.max())}, "; ".join(notes)


def _round_the_ends(setup: Setup, tracks: Tracks) -> str:
    """A channel is a closed ribbon, which is no long straight one for vortices that are far apart."""
    spread = np.fmax.reduce(tracks.x, initial=-np.inf) - np.fmin.reduce(tracks.x, initial=np.inf)
    if not (far := spread > setup.geometry.repeat / 2).any():
        return ""
    return (
        f"from t = {setup.time(tracks.time[far.argmax()])}, vortices are over half the channel's length apart,"
        " and feel each other through its joined ends"
    )


def _modelled(setup: Setup, tracks: Tracks, count: int, files: Sequence[str]) -> tuple[np.ndarray, dict[str, Any]]:
    """The model's paths of the first `count` tracks, up to the first event, which it cannot describe."""
    from vmsim.pointvortex.many import ScreenedScene

    molecule: Any = load_model("screened", setup, files)
    if not (count and tracks.exists[:count, 0].all() and tracks.exists[:, 0].sum() == count):
        raise NotApplicableError("it needs just the scene's own vortices at the start")
    rising = tracks.charge[:count] * (3 - 2 * tracks.component[:count]) > 0
    couples = [(i, int(partner)) for i, partner in enumerate(tracks.partner[:count, 0]) if rising[i] and partner >= 0]
    model = ScreenedScene(molecule, setup.condensate, tracks.component[:count], tracks.charge[:count], couples)
    before = tracks.time < (tracks.events[0].time if tracks.events else math.inf)
    paths = np.full((count, len(tracks.time), 2), np.nan)
    paths[:, before], why = model.paths(tracks.places[:count, 0], tracks.time[before])
    if tracks.events and not why:
        why = f"the GPE has an event that it cannot describe, {tracks.events[0].kind}"
    until = float(tracks.time[np.isfinite(paths[0, :, 0])][-1])
    notes = [f"it stops at t = {setup.time(until)}, where {why}" * bool(why), molecule.caveat]
    if abs(setup.condensate.g12) >= 0.1 and count > 2 * sum(
        tracks.component[i] != tracks.component[j] for i, j in couples
    ):
        notes.append("its pairs have a molecule's cores, which at this g12 they do not")
    miss = float(np.nanmax(np.linalg.norm(paths - tracks.places[:count], axis=-1)))
    return paths, {"model_miss": miss, "model_until": until, "model_note": "; ".join(filter(None, notes))}


def _drifts(run: xr.Dataset) -> dict[str, float]:
    energy, number = (run["energy"] - run.get("work", 0) + run.get("damped", 0)).values, run["particle_number"].values
    return {
        "energy_drift": float(np.abs(energy - energy[0]).max()),
        "number_drift": float(np.abs(number / number[0] - 1).max()),
    }


def scene_file(
    setup: Setup, scene: PlannedScene, run: xr.Dataset, finer: xr.Dataset | None, model_files: Sequence[str] | None
) -> xr.Dataset:
    """Its row is the attribute `row`. Without `model_files`, the model was not asked for."""
    job, status = scene.job, run.attrs["status"]
    row: dict[str, Any] = {
        "case": setup.name,
        "scene": scene.label,
        "family": scene.family,
        **dict(scene.values),
        "preparation": job.preparation,
        "duration": job.duration,
    }
    row |= {name: run.attrs[name] for name in ("spacing", "dt", "pin_width", "note") if name in run.attrs}
    swept: dict[str, Any] = {"swept": json.dumps(dict(scene.values))}
    if status != "finished":
        components, charges = np.reshape(job.vortices, (-1, 4))[:, :2].T.astype(int)
        nothing = np.full((len(components), 1), np.nan)
        unseen = Tracks(np.zeros(1), components, charges, nothing, nothing, nothing, nothing, [])
        empty = without_events(unseen).as_dataset(1)
        return empty.assign_attrs(
            swept, outcome=status, row=json.dumps(row | {"outcome": status, "outcome_kind": status})
        )
    drainage = drainage_of(run)
    history = history_of(from_dataset(run), len(job.vortices), setup.geometry, drainage)
    tracks = history.lasting
    every = int(run.attrs["samples_per_interval"])
    outcome = outcome_of(history, setup.geometry, setup.time)
    trust, doubt = _trust(setup, history, outcome, finer)
    row |= _what_happened(history, outcome) | trust | _drifts(run)
    # Files of release 0.3.0 do not have this note yet.
    if job.preparation == "imprinted" and not (job.wall_angles or row["note"]):
        row["note"] = left_to_the_mask(setup.geometry, job.vortices)
    notes = [row["note"], doubt, *doubts_of_the_tracks(history, drainage, setup.time)]
    notes += [_round_the_ends(setup, tracks), setup.geometry.caveat]
    row["note"] = "; ".join(filter(None, notes))
    books = run[[name for name in _BOOKS if name in run]].drop_attrs(deep=False)
    dataset = history.as_dataset(every).merge(books)
    dataset = dataset.assign(protocol_variables(setup.protocol, setup.condensate, "time", dataset["time"].values))
    try:
        if model_files is None:
            raise NotApplicableError("it was not asked for; add `models: [screened]`")
        paths, of_model = _modelled(setup, tracks, len(job.vortices), model_files)
        paths = np.pad(paths[:, ::every], [(0, len(tracks.x) - len(paths)), (0, 0), (0, 0)], constant_values=np.nan)
        dataset, row = (
            dataset.assign(model_x=(("track", "time"), paths[..., 0]), model_y=(("track", "time"), paths[..., 1])),
            row | of_model,
        )
    except NotApplicableError as error:
        row["model_note"] = f"the model does not apply: {error}" if model_files is not None else str(error)
    told = {"outcome": row["outcome"], "trusted_until": row.get("trusted_until", math.nan)}
    return dataset.assign_attrs(swept | told, row=json.dumps(row, ensure_ascii=False))
