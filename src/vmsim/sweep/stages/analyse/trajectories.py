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
from vmsim.molecule.orbits.verdict import Circumstances
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.stages.analyse import run_doubts as doubts
from vmsim.sweep.stages.analyse.run_doubts import Remark
from vmsim.sweep.storage.files import as_variables, settings_of
from vmsim.vortices.link import Linker, link_detections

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
    **dict.fromkeys(("early_period", "early_until"), float),
}
_EVENT_COLUMNS: dict[str, type] = {"seed": str, "time": float, "kind": str, "component": int, "x": float, "y": float}


def _conservation(run: xr.Dataset) -> dict[str, float]:
    energy, number = run["energy"].values, run["particle_number"].values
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
    row = job.seed._asdict() | run.attrs | {"run": f"{job.name}.nc", "preparation": job.preparation}
    if run.attrs["status"] != "finished":
        regime = "unreachable" if run.attrs["status"] == "unreachable" else "undecided"
        return row | {"regime": regime}, np.empty((0, 2, 2)), []
    detections = np.transpose([run[f"vortex_{name}"].values for name in ("sample", "component", "x", "y", "charge")])
    linker, mixture = (
        link_detections(time := run["time"].values, detections, Linker(geometry=job.geometry)),
        job.condensate,
    )
    positions = linker.molecule()
    circumstances = Circumstances(
        job.geometry, mixture.is_equal, job.seed.is_centred, mixture.densities, job.half_period
    )
    verdict, separation = classify_tracks(linker, circumstances), separation_of(positions)
    row |= {name: getattr(verdict, name) for name in ("regime", "period", "turns", *_OF_VERDICT)}
    remarks = [
        Remark({}, verdict.note),
        doubts.changes(setup, time, separation, verdict, linker),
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
    }
    for remark in remarks:
        row = remark.added_to(row)
    samples = positions[:: int(run.attrs["looks_per_sample"])]
    if job.duration is None and verdict.mirror_axis is not None:
        row["mirrored_from"] = verdict.period / 2
        samples = completed_by_mirror(time, positions, verdict, job.sample_interval)[1]
    return row, samples, [event._asdict() for event in linker.events]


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
    rows, tracks, events, interval = [], [], [], 0.0
    for run, calm in itertools.zip_longest(runs, smoothed):
        job, case, (row, track, happenings) = _extracted(run, setup)
        if calm is not None:
            row = doubts.roughness(case, row, _extracted(calm, case)[2][0]).added_to(row)
        row, label = doubts.no_period(case, row).added_to(row), {"seed": case.seed_label(job.seed)}
        rows.append(row | label)
        tracks.append(track)
        events += [event | label for event in happenings]
        interval = job.sample_interval
    positions = np.full((2, len(tracks), 2, max([1, *map(len, tracks)])), np.nan)
    for i, track in enumerate(tracks):
        positions[:, i, :, : len(track)] = track.T
    dimensions = ("seed", "component", "time")
    return xr.Dataset(
        {"x": (dimensions, positions[0]), "y": (dimensions, positions[1])}
        | as_variables("seed", rows, SEED_COLUMNS)
        | {f"event_{name}": column for name, column in as_variables("event", events, _EVENT_COLUMNS).items()},
        coords=as_variables("seed", rows, {"seed": str})
        | {"component": [1, 2], "time": np.round(interval * np.arange(positions.shape[-1]), 9)},
    )
