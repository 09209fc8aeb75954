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
from vmsim.scenes.outcomes import TRUSTED_MISS, grid_misses, outcome_of, trusted_until
from vmsim.scenes.tracks import EVENT_KINDS, Tracks, as_dataset, from_dataset
from vmsim.sweep.models import load_model
from vmsim.sweep.plan.scenes import PlannedScene

_BOOKS = ("energy", "particle_number", "population_1", "population_2", "work", "damped")
_COUNTS = [
    f"{when}_{kind}" for when in ("start", "end") for kind in ("vortices", "molecules", "pairs", "lone_vortices")
]
COLUMNS = [
    *("outcome", "outcome_kind", "break_time", "trusted_until", *_COUNTS, *EVENT_KINDS),
    *("preparation", "duration", "grid_miss", "energy_drift", "number_drift", "spacing", "dt", "pin_width"),
    *("model_miss", "model_until", "model_note", "note"),
]


def _what_happened(setup: Setup, tracks: Tracks) -> dict[str, Any]:
    outcome, counts = outcome_of(tracks, setup.geometry, setup.time), Counter(event.kind for event in tracks.events)
    numbers = [count for census in (outcome.start, outcome.end) for count in (2 * sum(census[:2]) + census[2], *census)]
    row = {"outcome": outcome.words, "outcome_kind": outcome.kind, "break_time": outcome.break_time}
    return row | dict(zip(_COUNTS, numbers, strict=True)) | {kind: counts[kind] for kind in EVENT_KINDS}


def _trust(setup: Setup, tracks: Tracks, finer: xr.Dataset | None) -> tuple[dict[str, Any], str]:
    if finer is None:
        return {}, ""
    if finer.attrs["status"] != "finished":
        return {"trusted_until": 0.0}, f"on a finer grid it is {finer.attrs['status']}, so do not trust it"
    misses = grid_misses(tracks, other := from_dataset(finer), setup.geometry.repeat)
    until, kinds = (
        trusted_until(tracks.time, misses),
        [outcome_of(each, setup.geometry).kind for each in (tracks, other)],
    )
    note = f"a finer grid moves a vortex by over {setup.length(TRUSTED_MISS, '.2g')} after t = {setup.time(until)}"
    note += f", and its outcome there is: {kinds[1]}" * (kinds[0] != kinds[1])
    return {"trusted_until": until, "grid_miss": float(misses[tracks.time <= until].max())}, note * bool(
        until < tracks.time[-1]
    )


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
        empty = as_dataset(Tracks(np.zeros(1), components, charges, nothing, nothing, nothing, nothing, []))
        return empty.assign_attrs(
            swept, outcome=status, row=json.dumps(row | {"outcome": status, "outcome_kind": status})
        )
    tracks, every = from_dataset(run), int(run.attrs["samples_per_interval"])
    trust, doubt = _trust(setup, tracks, finer)
    row |= _what_happened(setup, tracks) | trust | _drifts(run)
    unexplained = "some vortices came or went for no known cause, so their tracks may be mixed up" * bool(
        row["lost"] + row["found"]
    )
    row["note"] = "; ".join(
        filter(None, [row["note"], doubt, unexplained, _round_the_ends(setup, tracks), setup.geometry.caveat])
    )
    dataset = as_dataset(tracks.thinned(every)).merge(
        run[[name for name in _BOOKS if name in run]].drop_attrs(deep=False)
    )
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
