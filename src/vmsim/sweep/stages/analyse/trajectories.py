"""Link each run's vortices, judge its orbit, and merge a case's runs into one dataset."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.molecule.orbits.regimes import completed_by_mirror
from vmsim.molecule.orbits.swings import TURN_COLUMNS, each_turn
from vmsim.molecule.orbits.verdict import Verdict
from vmsim.numerics.books import protocol_variables
from vmsim.numerics.fast_terms import plain_steps_note
from vmsim.scenes.tracks import molecule_tracks
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.stages.analyse import run_doubts
from vmsim.sweep.stages.analyse.orbit_rows import drifts, orbit_of, orbit_row
from vmsim.sweep.stages.analyse.run_doubts import Remark
from vmsim.sweep.storage.files import as_variables, settings_of
from vmsim.sweep.storage.runs import relinked

Row = dict[str, Any]

# The columns of orbits.csv, in their order.
SEED_COLUMNS: dict[str, type] = {
    "separation_x": float,
    "separation_y": float,
    "centre_y": float,
    "regime": str,
    "period": float,
    "start_separation_x": float,
    "start_separation_y": float,
    "start_centre_y": float,
    "period_uncertainty": float,
    "grid_error": float,
    "drift_speed": float,
    "energy_drift": float,
    "number_drift": float,
    "simulated_time": float,
    "half_period": int,
    "mirrored_from": float,
    "spacing": float,
    "dt": float,
    "passage": str,
    "note": str,
    "run": str,
    "preparation": str,
    "seed_error": float,
    "centre_x": float,
    "start_centre_x": float,
    "period_spread": float,
    "centre_period": float,
    "rotation_rate": float,
    "turns": int,
    "population_1": float,
    "population_2": float,
    "polarisation": float,
    "roughness_error": float,
    "seed_error_source": str,
    "early_regime": str,
    "early_turns": int,
    "early_period": float,
    "early_until": float,
    "greatest_separation_x": float,
    "greatest_separation_y": float,
    "decay_time": float,
    "decay_time_error": float,
    "story": str,
}
_EVENT_COLUMNS: dict[str, type] = {"seed": str, "time": float, "kind": str, "component": int, "x": float, "y": float}
_ENERGIES = ("energy", "work", "damped")


class _Analysed(NamedTuple):
    """What is kept of one run. `positions` are at its samples, on (time, component, xy).

    Only a finished run under a protocol has `turns` and `books`.
    """

    row: Row
    positions: Real
    events: list[Row]
    turns: list[Row]
    books: xr.Dataset | None


def _populations(run: xr.Dataset) -> dict[str, float]:
    first, second = run["population"].values.mean(axis=0)
    # Adding 0.0 turns −0.0 into 0.0.
    polarisation = round((first - second) / (first + second), 9) + 0.0
    return {"population_1": first, "population_2": second, "polarisation": polarisation}


def _is_from_half_a_period(job: RunJob, verdict: Verdict) -> bool:
    """A period from several turns has a count of them, and one from a short arc has a note."""
    may_be = job.half_period and bool(job.mirror_axes)
    return bool(may_be and verdict.period > 0 and not verdict.turns and not verdict.note)


def _analysed(setup: Setup, job: RunJob, run: xr.Dataset) -> _Analysed:
    row: Row = job.seed._asdict() | run.attrs | {"run": f"{job.name}.nc", "preparation": job.preparation}
    status = run.attrs["status"]
    if status != "finished":
        row["regime"] = "unreachable" if status == "unreachable" else "undecided"
        return _Analysed(row, np.empty((0, 2, 2)), events=[], turns=[], books=None)

    linker = relinked(job, run)
    orbit = orbit_of(job, molecule_tracks(linker))
    verdict = orbit.verdict
    row |= orbit_row(setup, job, orbit) | drifts(run) | _populations(run)
    first_x, _ = orbit.positions[0].T
    row["start_centre_x"] = first_x.mean()
    row["simulated_time"] = orbit.time[-1]
    row["half_period"] = _is_from_half_a_period(job, verdict)
    row = Remark({}, run.attrs["note"]).added_to(row)
    row = run_doubts.preparation(job, run, orbit.separation, verdict).added_to(row)
    row = Remark({}, job.geometry.caveat).added_to(row)
    row = Remark({}, plain_steps_note(setup.equation)).added_to(row)

    if job.duration is None and verdict.mirror_axis is not None:
        row["mirrored_from"] = verdict.period / 2
        _, positions = completed_by_mirror(orbit.time, orbit.positions, verdict, job.sample_interval)
    else:
        positions = orbit.positions[:: int(run.attrs["looks_per_sample"])]

    events = [event._asdict() for event in linker.events]
    if not job.protocol:
        return _Analysed(row, positions, events, turns=[], books=None)
    turns = []
    if orbit.is_whole.any():
        turns = list(each_turn(orbit.time[orbit.is_whole], orbit.separation[orbit.is_whole]))
    return _Analysed(row, positions, events, turns, books=run[[*_ENERGIES, "population"]])


def _job_of(run: xr.Dataset, setup: Setup | None) -> RunJob:
    return RunJob.from_settings(settings_of(run), setup.geometry if setup else None)


def _position_variables(seeds: Sequence[_Analysed], sample_count: int) -> dict[str, tuple]:
    x = np.full((len(seeds), 2, sample_count), np.nan)
    y = np.full_like(x, np.nan)
    for index, seed in enumerate(seeds):
        own_samples = slice(len(seed.positions))
        x[index, :, own_samples], y[index, :, own_samples] = seed.positions.T
    dimensions = ("seed", "component", "time")
    return {"x": (dimensions, x), "y": (dimensions, y)}


def _book_variables(seeds: Sequence[_Analysed], time: Real) -> dict[str, tuple]:
    """Each run's energies and populations at the samples, which are among the moments of its checks."""
    energies = {name: np.full((len(seeds), len(time)), np.nan) for name in _ENERGIES}
    populations = np.full((len(seeds), 2, len(time)), np.nan)
    for index, seed in enumerate(seeds):
        if seed.books is None:
            continue
        check_time = seed.books["check_time"].values
        for name in _ENERGIES:
            energies[name][index] = np.interp(time, check_time, seed.books[name].values, right=np.nan)
        for component, population in enumerate(seed.books["population"].values.T):
            populations[index, component] = np.interp(time, check_time, population, right=np.nan)
    variables: dict[str, tuple] = {name: (("seed", "time"), values) for name, values in energies.items()}
    return variables | {"population": (("seed", "component", "time"), populations)}


def _listed(dimension: str, rows: Iterable[Row], columns: Mapping[str, type]) -> dict[str, tuple]:
    """The `rows` as variables on this `dimension`, with names such as `event_time`."""
    variables = as_variables(dimension, rows, columns)
    return {f"{dimension}_{name}": variable for name, variable in variables.items()}


def trajectories(
    runs: Iterable[xr.Dataset], setup: Setup | None = None, smoothed: Iterable[xr.Dataset] = ()
) -> xr.Dataset:
    """The tracks, the rows and the events of one case's `runs`, which share their sample interval.

    Shorter tracks end in NaN. In a rough potential, `smoothed` has the same runs without the roughness.
    """
    seeds = []
    events = []
    turns = []
    interval = 0.0
    for run, smoothed_run in itertools.zip_longest(runs, smoothed):
        job = _job_of(run, setup)
        case = setup or Setup("", job.condensate, job.geometry)
        seed = _analysed(case, job, run)
        row = seed.row
        if smoothed_run is not None:
            smoothed_row = _analysed(case, _job_of(smoothed_run, case), smoothed_run).row
            row = run_doubts.roughness(case, row, smoothed_row).added_to(row)
        row = run_doubts.no_period(case, row).added_to(row)

        label = {"seed": case.seed_label(job.seed)}
        seeds.append(seed._replace(row=row | label))
        events += [event | label for event in seed.events]
        turns += [turn | label for turn in seed.turns]
        interval = job.sample_interval

    rows = [seed.row for seed in seeds]
    longest_track = max((len(seed.positions) for seed in seeds), default=0)
    time = np.round(interval * np.arange(max(1, longest_track)), 9)
    variables = _position_variables(seeds, len(time))
    variables |= as_variables("seed", rows, SEED_COLUMNS)
    variables |= _listed("event", events, _EVENT_COLUMNS)
    coordinates = as_variables("seed", rows, {"seed": str}) | {"component": [1, 2], "time": time}
    dataset = xr.Dataset(variables, coordinates)
    if not (setup and setup.protocol and seeds):
        return dataset

    of_the_protocol = _listed("turn", turns, {"seed": str} | TURN_COLUMNS)
    of_the_protocol |= _book_variables(seeds, time)
    of_the_protocol |= protocol_variables(setup.protocol, setup.condensate, "time", time)
    return dataset.assign(of_the_protocol)
