"""Stage 5: link each run's vortices, judge its orbit, and merge a case's runs."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import separation_of
from vmsim.molecule.orbits.regimes import classify_tracks, completed_by_mirror, drift_speed, passage
from vmsim.molecule.orbits.seed_error import rough_seed_error
from vmsim.molecule.orbits.verdict import Circumstances, Verdict
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.storage.files import as_variables, settings_of
from vmsim.vortices.link import link_detections

SEED_TOLERANCE = 0.02
# An orbit that fails to close by more than this share of its size gets a note.
_GAP_TOLERANCE = 0.02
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
    **dict.fromkeys(("population_1", "population_2", "polarisation"), float),
}
_EVENT_COLUMNS: dict[str, type] = {"seed": str, "time": float, "kind": str, "component": int, "x": float, "y": float}


def _conservation(run: xr.Dataset) -> dict[str, float]:
    energy, number = run["energy"].values, run["particle_number"].values
    # Release 0.1.0 had only equal components, and did not count them apart.
    halves = np.transpose([number / 2] * 2)
    counted = run["population"].values if "population" in run else halves
    first, second = np.where(np.isnan(counted), halves, counted).mean(axis=0)
    return {
        "energy_drift": np.abs(energy - energy[0]).max(),
        "number_drift": np.abs(number / number[0] - 1).max(),
        "population_1": first,
        "population_2": second,
        "polarisation": round((first - second) / (first + second), 9) + 0.0,
    }


def _seed_error(job: RunJob, run: xr.Dataset, separation: Real, verdict: Verdict) -> tuple[float, str]:
    """The error and its note. A run of release 0.1.0 had no twin, and gets the rough estimate."""
    measured = "seed_error" in run.attrs
    error = (
        run.attrs["seed_error"]
        if measured
        else rough_seed_error(job.condensate, run["time"].values, separation, verdict, job.settle_time)
    )
    if not error > SEED_TOLERANCE:
        return error, ""
    mend = "use run.preparation: quiet" if job.preparation == "settled" else "the molecule is too fast to be quiet"
    return (
        error,
        f"its preparation may have moved the period by {'about' if measured else 'very roughly'} {error:.0%}: {mend}",
    )


def _period_uncertainty(job: RunJob, time: Real, separation: Real, verdict: Verdict) -> tuple[float, str]:
    """With its note. A quiet molecule does not ring, so if it comes round with another size, it has radiated."""
    returns = len(job.mirror_axes) == 2 and verdict.regime in ("clockwise", "anticlockwise")
    if job.preparation != "quiet" or not returns or verdict.window is None:
        return verdict.period_uncertainty, ""
    before, after = np.interp(verdict.window, time, np.hypot(*separation.T))
    if not abs(change := after / before - 1) > _GAP_TOLERANCE:
        return verdict.period_uncertainty, ""
    return (
        max(abs(change) * verdict.period, verdict.period_uncertainty),
        f"it radiates: its size changed by {change:+.0%} as it came round, so each turn has another period",
    )


def _extract(job: RunJob, run: xr.Dataset) -> tuple[dict[str, Any], Real, list[dict[str, Any]]]:
    """The run's row, its positions at the samples on (time, component, xy), and its events."""
    row = job.seed._asdict() | run.attrs | {"run": f"{job.name}.nc", "preparation": job.preparation}
    if run.attrs["status"] != "finished":
        regime = "unreachable" if run.attrs["status"] == "unreachable" else "undecided"
        return row | {"regime": regime}, np.empty((0, 2, 2)), []
    detections = np.transpose([run[f"vortex_{name}"].values for name in ("sample", "component", "x", "y", "charge")])
    linker, mixture = link_detections(time := run["time"].values, detections, job.geometry), job.condensate
    positions = linker.molecule()
    circumstances = Circumstances(
        job.geometry, mixture.is_equal, job.seed.is_centred, mixture.densities, job.half_period
    )
    verdict, separation = classify_tracks(linker, circumstances), separation_of(positions)
    seed_error, seed_note = _seed_error(job, run, separation, verdict)
    uncertainty, gap_note = _period_uncertainty(job, time, separation, verdict)
    endless = job.geometry.endless
    row |= {name: getattr(verdict, name) for name in ("regime", "period", "turns", *_OF_VERDICT)}
    row |= _conservation(run) | {
        "start_centre_x": positions[0, :, 0].mean(),
        "period_uncertainty": uncertainty,
        "seed_error": seed_error,
        "drift_speed": drift_speed(time, positions, verdict, mixture.densities) if endless else math.nan,
        "simulated_time": time[-1],
        "half_period": bool(job.half_period and job.mirror_axes and verdict.period > 0 and not verdict.note),
        "passage": passage(separation) if verdict.regime == "unbound" and endless else "",
        "note": "; ".join(filter(None, [verdict.note, gap_note, run.attrs["note"], seed_note])),
    }
    samples = positions[:: int(run.attrs.get("looks_per_sample", 1))]
    if job.duration is None and verdict.mirror_axis is not None:
        row["mirrored_from"] = verdict.period / 2
        samples = completed_by_mirror(time, positions, verdict, job.sample_interval)[1]
    return row, samples, [event._asdict() for event in linker.events]


def trajectories(runs: Iterable[xr.Dataset], setup: Setup | None = None) -> xr.Dataset:
    """One case's runs, which share their sample interval. Shorter tracks end in NaN."""
    rows, tracks, events, interval = [], [], [], 0.0
    for run in runs:
        job = RunJob.from_settings(settings_of(run), setup.geometry if setup else None)
        row, track, happenings = _extract(job, run)
        label = {"seed": setup.seed_label(job.seed) if setup else job.seed.name()}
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
