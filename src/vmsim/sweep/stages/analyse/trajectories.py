"""Stage 5: link each run's vortices, judge its orbit, and merge a case's runs."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import separation_of
from vmsim.molecule.orbits.regimes import classify_tracks, completed_by_mirror, drift_speed, passage
from vmsim.molecule.orbits.swings import TURN_COLUMNS, each_turn
from vmsim.numerics.books import protocol_variables
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.stages.analyse import run_doubts as doubts
from vmsim.sweep.stages.analyse.run_doubts import Remark
from vmsim.sweep.storage.files import as_variables, settings_of
from vmsim.sweep.storage.runs import circumstances_of, relinked

_START = ("start_separation_x", "start_separation_y", "start_centre_y")
_MEASURES = ("period_uncertainty", "grid_error", "drift_speed", "energy_drift", "number_drift", "simulated_time")
_OF_VERDICT = ("period_spread", "centre_period", "rotation_rate")
SEED_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("separation_x", "separation_y", "centre_y"), float),
    "regime": str,
    "period": float,
    **dict.fromkeys((*_START, *_MEASURES), float),
    "half_period": int,
    **dict.fromkeys(("mirrored_from", "spacing", "dt"), float),
    **dict.fromkeys(("passage", "note", "run", "preparation"), str),
    **dict.fromkeys(("seed_error", "centre_x", "start_centre_x", *_OF_VERDICT), float),
    "turns": int,
    **dict.fromkeys(("population_1", "population_2", "polarisation", "roughness_error"), float),
    **dict.fromkeys(("seed_error_source", "early_regime"), str),
    "early_turns": int,
    **dict.fromkeys(("early_period", "early_until", "greatest_separation_x", "greatest_separation_y"), float),
    **dict.fromkeys(("decay_time", "decay_time_error"), float),
    "story": str,
}
_BOOKS = ("energy", "work", "damped", "population")
_EVENT_COLUMNS: dict[str, type] = {"seed": str, "time": float, "kind": str, "component": int, "x": float, "y": float}


def _conservation(run: xr.Dataset) -> dict[str, float]:
    """What a protocol has added to the energy or damped away is no drift."""
    energy, number = (run["energy"] - run.get("work", 0) + run.get("damped", 0)).values, run["particle_number"].values
    first, second = run["population"].values.mean(axis=0)
    return {
        "energy_drift": np.abs(energy - energy[0]).max(),
        "number_drift": np.abs(number / number[0] - 1).max(),
        "population_1": first,
        "population_2": second,
        "polarisation": round((first - second) / (first + second), 9) + 0.0,
    }


def _extract(job: RunJob, run: xr.Dataset, setup: Setup) -> tuple[dict[str, Any], Real, list[dict[str, Any]]]:
    """The run's row, its positions at the samples on (time, component, xy), and its events."""
    row: dict[str, Any] = job.seed._asdict() | run.attrs | {"run": f"{job.name}.nc", "preparation": job.preparation}
    if run.attrs["status"] != "finished":
        regime = "unreachable" if run.attrs["status"] == "unreachable" else "undecided"
        return row | {"regime": regime}, np.empty((0, 2, 2)), []
    time, linker, mixture = run["time"].values, relinked(job, run), job.condensate
    verdict, separation = classify_tracks(linker, circumstances_of(job)), separation_of(positions := linker.molecule())
    row |= {name: getattr(verdict, name) for name in ("regime", "period", "turns", *_OF_VERDICT)}
    remarks = [
        doubts.under_protocol(setup, job, time, separation) if job.protocol else Remark({}, verdict.note),
        doubts.changes(setup, time, separation, verdict, linker, driven=bool(job.protocol)),
        doubts.radiation(job, time, separation, verdict),
        Remark({}, run.attrs["note"]),
        doubts.preparation(job, run, separation, verdict),
        Remark({}, job.geometry.caveat),
    ]
    row |= _conservation(run) | {
        "start_centre_x": positions[0, :, 0].mean(),
        "drift_speed": drift_speed(time, positions, verdict, mixture.densities)
        if job.geometry.lets_drift
        else math.nan,
        "simulated_time": time[-1],
        "half_period": bool(
            job.half_period and job.mirror_axes and verdict.period > 0 and not (verdict.note or verdict.turns)
        ),
        "passage": passage(separation) if verdict.regime == "unbound" and job.geometry.lets_escape else "",
        "note": "",
        "greatest_separation_x": np.fmax.reduce(np.abs(separation[:, 0])),
        "greatest_separation_y": np.fmax.reduce(np.abs(separation[:, 1])),
    }
    for remark in remarks:
        row = remark.added_to(row)
    samples = positions[:: int(run.attrs["looks_per_sample"])]
    if job.duration is None and verdict.mirror_axis is not None:
        row["mirrored_from"] = verdict.period / 2
        samples = completed_by_mirror(time, positions, verdict, job.sample_interval)[1]
    known = np.isfinite(separation).all(axis=1)
    row["each_turn"] = list(each_turn(time[known], separation[known])) if job.protocol and known.any() else []
    return row, samples, [event._asdict() for event in linker.events]


def _books(runs: list[Any], time: Real) -> dict[str, tuple]:
    """Each run's energies and populations at the samples, which are among the moments of its checks."""
    table = np.full((5, len(runs), len(time)), np.nan)
    for i, run in enumerate(runs):
        if "work" in run:
            columns = [run[name].values for name in _BOOKS[:3]] + list(run["population"].values.T)
            table[:, i] = [np.interp(time, run["check_time"].values, column, right=np.nan) for column in columns]
    found: dict[str, tuple] = {
        name: (("seed", "time"), values) for name, values in zip(_BOOKS[:3], table, strict=False)
    }
    return found | {"population": (("seed", "component", "time"), table[3:].transpose(1, 0, 2))}


def _extracted(run: xr.Dataset, setup: Setup | None) -> tuple[RunJob, Setup, tuple]:
    job = RunJob.from_settings(settings_of(run), setup.geometry if setup else None)
    setup = setup or Setup("", job.condensate, job.geometry)
    return job, setup, _extract(job, run, setup)


def trajectories(
    runs: Iterable[xr.Dataset], setup: Setup | None = None, smoothed: Iterable[xr.Dataset] = ()
) -> xr.Dataset:
    """One case's runs, which share their sample interval. Shorter tracks end in NaN.

    In a rough potential, `smoothed` has the same runs without the roughness.
    """
    rows, tracks, events, books, interval = list[dict[str, Any]](), [], [], [], 0.0
    for run, calm in itertools.zip_longest(runs, smoothed):
        job, case, (row, track, happenings) = _extracted(run, setup)
        if calm is not None:
            row = doubts.roughness(case, row, _extracted(calm, case)[2][0]).added_to(row)
        row, label = doubts.no_period(case, row).added_to(row), {"seed": case.seed_label(job.seed)}
        rows.append(row | label)
        tracks.append(track)
        events += [event | label for event in happenings]
        books.append(run[[name for name in _BOOKS if name in run]] if job.protocol else None)
        interval = job.sample_interval
    positions = np.full((2, len(tracks), 2, max([1, *map(len, tracks)])), np.nan)
    for i, track in enumerate(tracks):
        positions[:, i, :, : len(track)] = track.T
    dimensions = ("seed", "component", "time")
    turns: list[dict[str, Any]] = [turn | {"seed": row["seed"]} for row in rows for turn in row.get("each_turn", [])]
    dataset = xr.Dataset(
        {"x": (dimensions, positions[0]), "y": (dimensions, positions[1])}
        | as_variables("seed", rows, SEED_COLUMNS)
        | {f"event_{name}": column for name, column in as_variables("event", events, _EVENT_COLUMNS).items()},
        coords=as_variables("seed", rows, {"seed": str})
        | {"component": [1, 2], "time": np.round(interval * np.arange(positions.shape[-1]), 9)},
    )
    if not (setup and setup.protocol and rows):
        return dataset
    of_turns = {
        f"turn_{name}": column for name, column in as_variables("turn", turns, {"seed": str} | TURN_COLUMNS).items()
    }
    time = dataset["time"].values
    return dataset.assign(
        of_turns | _books(books, time) | protocol_variables(setup.protocol, setup.condensate, "time", time)
    )
