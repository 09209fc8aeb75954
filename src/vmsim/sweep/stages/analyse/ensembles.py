"""One ensemble's file: every shot's tracks and row, the mean density, and the statistics."""

import json
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.cooling import cooling_note, cooling_time
from vmsim.condensate.equation.term import Potential
from vmsim.condensate.setup import Setup
from vmsim.molecule.orbits.regimes import classify_tracks, completed_by_mirror
from vmsim.numerics.fast_terms import plain_steps_note
from vmsim.scenes.doubts import doubts_of_drainage
from vmsim.scenes.drainage import Drainage, drainage_of
from vmsim.scenes.history import without_events
from vmsim.scenes.rules import is_one_molecule
from vmsim.scenes.tracks import Tracks, from_dataset
from vmsim.sweep.jobs.kinds import RunJob, SceneJob
from vmsim.sweep.plan.ensembles import Ensemble
from vmsim.sweep.stages.analyse.shots import histories_of, orbit_columns, shot_table, track_variables
from vmsim.sweep.stages.analyse.statistics import commonest_regime, cutoff_shifts, statistics_of
from vmsim.sweep.storage.batches import Batch, packed, unpacked
from vmsim.sweep.storage.origins import Origins
from vmsim.sweep.storage.runs import circumstances_of, relinked

# An ensemble's file keeps the variables of the run without noise under this prefix.
NOISELESS = "noiseless_"
_NOISE_COLUMNS = ("atoms_per_xi2", "temperature", "cutoff", "quantum", "compensate", "random_seed")
# If the other cutoff moves one of these statistics, the ensemble gets a note.
_MAIN_STATISTICS = ("share_broken", "share_pendulum", "share_swapped", "period_mean", "period_spread")
# It also gets one if more than this share of its shots finished no turn.
_MOST_UNDECIDED = 0.1


def _molecule_tracks(time: Real, positions: Real) -> Tracks:
    """Turn a molecule's `positions`, which are on (time, component, xy), into tracks with no partners or events."""
    x, y = positions.T
    unknown = np.full_like(x, np.nan)
    return Tracks(
        time=time,
        component=np.array([1, 2]),
        charge=np.array([1, 1]),
        x=x,
        y=y,
        partner=unknown,
        wall_length=unknown,
        events=[],
    )


def seed_file(job: RunJob, run: xr.Dataset) -> xr.Dataset:
    """Return a seed's run without noise, in the form of a scene's file."""
    if run.attrs["status"] == "finished":
        linker = relinked(job, run)
        verdict = classify_tracks(linker, circumstances_of(job))
        time, positions = completed_by_mirror(np.array(linker.times), linker.molecule(), verdict)
        row = {"outcome": verdict.regime, "period": verdict.period}
    else:
        time = np.zeros(1)
        positions = np.full((1, 2, 2), np.nan)
        row = {"outcome": run.attrs["status"]}

    history = without_events(_molecule_tracks(time, positions))
    dataset = history.as_dataset(1).assign_attrs(row=json.dumps(row))
    if "population" not in run:
        return dataset
    first, second = run["population"].transpose("component", ...).drop_vars("component", errors="ignore")
    return dataset.assign(population_1=first, population_2=second)


def _noiseless_period(setup: Setup, job: RunJob | SceneJob, noiseless: xr.Dataset) -> float:
    """Return the period of one molecule without noise, or NaN if it has none."""
    row = json.loads(noiseless.attrs["row"])
    if isinstance(job, RunJob):
        return row.get("period", math.nan)
    if row["outcome_kind"] == "wall broke":
        return math.nan
    return orbit_columns(setup, from_dataset(noiseless), usual_period=math.nan)["period"]


def _joined(files: Iterable[xr.Dataset]) -> tuple[Batch, xr.Dataset]:
    """Return the shots of all the `files` as one batch. Return the last file too, since it describes their grid."""
    batch = Batch()
    last_file = xr.Dataset()
    for file in files:
        batch.add(unpacked(file.variables))
        last_file = file
    return batch, last_file


def _cutoff_notes(setup: Setup, row: dict[str, Any]) -> list[str]:
    """Name each main statistic that the other cutoff moves by more than its own error, and beyond doubt."""
    notes = []
    for name in _MAIN_STATISTICS:
        if f"{name}_cutoff_shift" not in row:
            continue
        shift = row[f"{name}_cutoff_shift"]
        tolerance = max(2 * row[f"{name}_cutoff_shift_error"], row[f"{name}_error"])
        if abs(shift) > tolerance:
            if name.startswith("share"):
                size = f"{shift:+.2g}"
            elif shift > 0:
                size = f"+{setup.time(shift)}"
            else:
                size = setup.time(shift)
            notes.append(f"at a cutoff of {row['check_cutoff']:g}, its {name} moves by {size}")
    return notes


def _note_on_further_terms(setup: Setup) -> str:
    """A potential shapes the cloud, which the noise follows. Any other term would change the sound itself."""
    terms = setup.protocol.terms if setup.protocol else ()
    labels = [term.label for term in terms if term.has_energy and not isinstance(term, Potential)]
    if not labels:
        return ""
    return f"its first noise is that of the mixture's own sound, without the term {', '.join(labels)}"


def _note(setup: Setup, row: dict[str, Any], drainage: Drainage | None) -> str:
    """Return all the reasons to doubt the statistics in an ensemble's `row`."""
    notes = [cooling_note(setup), _note_on_further_terms(setup), plain_steps_note(setup.equation)]
    if drainage:
        notes += [f"without noise, {doubt}" for doubt in doubts_of_drainage(drainage, setup.time)]
    if failed := round(row["share_failed"] * row["shots"]):
        notes.append(f"{failed:,} of its {row['shots']:,} shots were unreachable or blew up")
    undecided = row.get("share_undecided", 0)
    if undecided > _MOST_UNDECIDED and row["period_mean"] > 0:
        notes.append(f"{undecided:.0%} of its shots finished no turn, so its period leaves out the slowest")
    notes += _cutoff_notes(setup, row)
    return "; ".join(note for note in notes if note)


def _circumstance_columns(
    setup: Setup, ensemble: Ensemble, noiseless: xr.Dataset, batch_file: xr.Dataset
) -> dict[str, Any]:
    """Return the columns that say what happens without noise, what the noise is, and how it was simulated."""
    noiseless_row = json.loads(noiseless.attrs["row"])
    columns = {
        "noiseless_outcome": noiseless_row["outcome"],
        "noiseless_break_time": noiseless_row.get("break_time", math.nan),
    }
    noise = ensemble.batches[0].noise
    columns |= {name: getattr(noise, name) for name in _NOISE_COLUMNS}
    columns["cooling_time"] = cooling_time(setup)
    columns |= {name: batch_file.attrs[name] for name in ("spacing", "precision") if name in batch_file.attrs}
    return columns


def _shot_variables(batch: Batch, shots: pd.DataFrame, batch_file: xr.Dataset) -> dict[str, tuple]:
    """Return the columns of the table of `shots`, the few final fields that were kept, and the mean density."""
    variables: dict[str, tuple] = {str(name): ("shot", np.array(column.tolist())) for name, column in shots.items()}
    for name, variable in packed(replace(batch, shots=[])).items():
        if name.startswith(("psi", "kept")):
            variables[name] = variable
    variables["shot"] = ("shot", np.array([shot.number for shot in batch.shots]))
    if batch.density is not None:
        finished_count = (shots["status"] == "finished").sum()
        variables["mean_density"] = (("field", "grid_y", "grid_x"), batch.density / finished_count)
        variables["grid_x"] = ("grid_x", batch_file["grid_x"].values)
        variables["grid_y"] = ("grid_y", batch_file["grid_y"].values)
    return variables


def _names_in(dataset: xr.Dataset) -> set[str]:
    return {str(name) for name in (*dataset.variables, *dataset.dims)}


def ensemble_file(
    setup: Setup, ensemble: Ensemble, noiseless: xr.Dataset, batches: Iterable[xr.Dataset], checks: Iterable[xr.Dataset]
) -> xr.Dataset:
    """Gather an ensemble's shots into one file, whose attribute `ensemble_row` has their statistics.

    `noiseless` is the file of its scene or seed. `batches` are the files of its shots, and `checks` are those of the
    shots that were repeated at another cutoff.
    """
    job = ensemble.noiseless
    period = _noiseless_period(setup, job, noiseless) if is_one_molecule(job.vortices) else None
    # Shots do not record their populations, so a component counts as drained when it is so without noise.
    drainage = drainage_of(noiseless) if "population_1" in noiseless else None
    origins = Origins()

    batch, batch_file = _joined(origins.noting(batches))
    histories = histories_of(setup, batch.shots, len(job.vortices), drainage)
    shots = shot_table(setup, batch.shots, histories, period)

    check_batch, _ = _joined(origins.noting(checks))
    check_histories = histories_of(setup, check_batch.shots, len(job.vortices), drainage)
    check_shots = shot_table(setup, check_batch.shots, check_histories, period)

    row: dict[str, Any] = {"case": setup.name, "scene": ensemble.label, "shots": len(shots)}
    row |= statistics_of(shots)
    if period is not None:
        row |= {"period_regime": commonest_regime(shots), "noiseless_period": period}
    row |= _circumstance_columns(setup, ensemble, noiseless, batch_file)
    if len(check_shots):
        row |= {"check_cutoff": ensemble.checks[0].noise.cutoff, "check_shots": len(check_shots)}
        row |= cutoff_shifts(shots, check_shots)
    if isinstance(job, RunJob):
        row |= job.seed._asdict()
    row |= origins.columns(_note(setup, row, drainage))

    interval = None if isinstance(job, RunJob) else job.sample_interval
    variables = track_variables(batch.shots, histories, interval) | _shot_variables(batch, shots, batch_file)
    prefixed = noiseless.rename({name: NOISELESS + name for name in _names_in(noiseless)})
    return prefixed.assign(variables).assign_attrs(ensemble_row=json.dumps(row, ensure_ascii=False))


def without_noise(dataset: xr.Dataset) -> xr.Dataset:
    """Return a scene's file as it would be with no noise."""
    if "shot" not in dataset.dims:
        return dataset
    of_shots = [name for name in dataset.variables if not str(name).startswith(NOISELESS)]
    noiseless = dataset.drop_vars(of_shots)
    return noiseless.rename({name: name.removeprefix(NOISELESS) for name in _names_in(noiseless)})
