"""Stage 5: link each run's vortices, judge its orbit, and merge a case's runs."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from vmsim.arrays import Real
from vmsim.sweep.files import as_variables, settings_of
from vmsim.sweep.jobs import RunJob
from vmsim.vortices.link import Linker, link_detections
from vmsim.vortices.regimes import classify_tracks, completed_by_mirror, drift_speed, passage

_START = ("start_separation_x", "start_separation_y", "start_centre_y")
_MEASURES = (
    "period_uncertainty",
    "grid_error",
    "drift_speed",
    "energy_drift",
    "number_drift",
    "simulated_time",
)
SEED_COLUMNS: dict[str, type] = {
    **dict.fromkeys(("separation_x", "separation_y", "centre_y"), float),
    "regime": str,
    "period": float,
    **dict.fromkeys((*_START, *_MEASURES), float),
    "half_period": int,
    **dict.fromkeys(("mirrored_from", "spacing", "dt"), float),
    **dict.fromkeys(("passage", "note", "run"), str),
}
_EVENT_COLUMNS: dict[str, type] = {
    "seed": str,
    "time": float,
    "kind": str,
    "component": int,
    "x": float,
    "y": float,
}


def linked(run: xr.Dataset) -> Linker:
    width = settings_of(run)["width"]
    detections = np.transpose([run[f"vortex_{name}"].values for name in ("sample", "component", "x", "y", "charge")])
    return link_detections(run["time"].values, detections, 2 * width, width)


def _extract(job: RunJob, run: xr.Dataset) -> tuple[dict[str, Any], Real, list[dict[str, Any]]]:
    """The run's row, its positions on (time, component, xy), and its events."""
    row = job.seed._asdict() | run.attrs | {"seed": job.seed.name, "run": f"{job.name}.nc"}
    if run.attrs["status"] != "finished":
        regime = "unreachable" if run.attrs["status"] == "unreachable" else "undecided"
        return row | {"regime": regime}, np.empty((0, 2, 2)), []
    linker = linked(run)
    time, positions = run["time"].values, linker.molecule()
    verdict = classify_tracks(linker, width=job.width, half_period=job.half_period)
    energy, number = run["energy"].values, run["particle_number"].values
    row |= {
        "regime": verdict.regime,
        "period": verdict.period,
        "period_uncertainty": verdict.period_uncertainty,
        "drift_speed": drift_speed(time, positions, verdict),
        "energy_drift": np.abs(energy - energy[0]).max(),
        "number_drift": np.abs(number / number[0] - 1).max(),
        "simulated_time": time[-1],
        "half_period": job.half_period and np.isfinite(verdict.period),
        "passage": passage(positions[:, 0] - positions[:, 1]) if verdict.regime == "unbound" else "",
        "note": "; ".join(filter(None, [verdict.note, run.attrs["note"]])),
    }
    if job.duration is None and verdict.mirror_axis is not None:
        row["mirrored_from"] = verdict.period / 2
        positions = completed_by_mirror(time, positions, verdict)[1]
    return row, positions, [event._asdict() | {"seed": job.seed.name} for event in linker.events]


def trajectories(runs: Iterable[xr.Dataset]) -> xr.Dataset:
    """One case's runs, which share their sample interval. Shorter tracks end in NaN."""
    rows, tracks, events, interval = [], [], [], 0.0
    for run in runs:
        job = RunJob(**settings_of(run))
        row, track, happenings = _extract(job, run)
        rows.append(row)
        tracks.append(track)
        events += happenings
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
