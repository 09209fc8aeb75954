"""Bring what earlier releases wrote up to today's form as it is read, so that no other code knows of them."""

import json
import math
from typing import Any

import numpy as np

from vmsim.scenes.rules import has_crooked_wall
from vmsim.sweep.jobs.kinds import Job, ScanJob, SceneJob, SurveyJob

# Release 0.1.0 signed a checkpoint with a hash of its stage's source text, and had only the narrow pin.
_FIRST_SIGNATURES = {"run": "b684eed958b5bb4b", "scan": "62f68ffcb54bf643", "survey": "9193b01e5d4cd966"}
_FIRST_PIN_WIDTH = 0.7
# In the rows of a scan's checkpoint, it follows the distance and the energy.
_CONVERGED_COLUMN = 2


class _Unquoted(str):
    """A text whose repr has no quotes, so that it can stand for another object's repr."""

    __repr__ = str.__str__


def earlier_identities(job: Job) -> list[object]:
    """Return what earlier releases signed this job's checkpoint with, where that differs from today's signature."""
    if job.stage not in _FIRST_SIGNATURES:
        return []
    settings = ", ".join(f"{key}={value!r}" for key, value in job.settings.items())
    repr_of_job = _Unquoted(f"{type(job).__name__}({settings})")
    return [(repr_of_job, _FIRST_SIGNATURES[job.stage])]


def is_round_robin(share: dict[str, Any]) -> bool:
    """Whether a landscape's columns were dealt to its shares in turn, as release 0.1.0 always did.

    `share` is the attributes of a share's file, or its checkpoint.
    """
    return bool(share.get("in_turn", True))


def _default_attributes(attributes: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes that an old file may lack. Files do not name their kind, so it is told by their keys."""
    settings = json.loads(attributes.get("settings", "{}"))
    of_any_simulation = {"revision": 0, "local_edit": "", "accepted_edits": ""}

    is_scene_or_shots = "vortices" in settings or "noise" in settings
    is_run = "status" in attributes
    is_scan = "release" in settings
    is_anatomy = "channel_distance" in attributes
    is_cores_or_survey = "distances" in settings or "part" in settings
    if is_scene_or_shots:
        return of_any_simulation
    if is_run:
        return of_any_simulation | {"looks_per_sample": 1, "seed_error": math.nan, "seed_error_source": "unknown"}
    if is_scan:
        return of_any_simulation | {"pin_width": _FIRST_PIN_WIDTH}
    if is_anatomy:
        return of_any_simulation | {"along_x": 0}
    if is_cores_or_survey:
        return of_any_simulation
    return {}


def current_attributes(attributes: dict[str, Any]) -> dict[str, Any]:
    """Return a file's attributes, with those added that its release did not yet write."""
    return _default_attributes(attributes) | attributes


def _fill_in_populations(run: Any) -> None:
    """Release 0.1.0 had only equal components, and did not count them apart. So each has half of the atoms."""
    half = run["particle_number"].values / 2
    halves = np.transpose([half, half])
    dimensions = ("check_time", "component")
    if "population" not in run:
        run["population"] = dimensions, halves
        return
    # A run that resumed from such a checkpoint lacks only the first counts.
    counted = run["population"].values
    if np.isnan(counted).any():
        run["population"] = dimensions, np.where(np.isnan(counted), halves, counted)


def current_dataset(dataset: Any) -> Any:
    """Bring an xarray.Dataset that any release wrote up to date, in place, and return it."""
    dataset.attrs = current_attributes(dataset.attrs)
    if "particle_number" in dataset and "vortex_x" in dataset:
        _fill_in_populations(dataset)
    if "converged" in dataset and "outcome" not in dataset:
        dataset["outcome"] = "point", np.where(dataset["converged"], "held", "unconverged")
    if "momentum_factor" in dataset and "velocity_x" not in dataset:
        unknown = np.nan * dataset["energy"]
        dataset["velocity_x"] = unknown
        dataset["velocity_y"] = unknown
    return dataset


def _began_with_crossed_walls(job: SceneJob, state: dict[str, Any]) -> bool:
    """Release 0.3.0 could leave walls crossed. Its finished files are corrected, and such a checkpoint starts again."""
    if job.preparation == "imprinted" or len(job.vortices) <= 2:
        return False
    frames, _, x, y, _ = state["detections"].T
    samples, _, partners, lengths = state["bonds"].T
    first_places = (x + 1j * y)[frames == 0]
    return has_crooked_wall(first_places, partners[samples == 0], lengths[samples == 0])


def _scan_with_outcomes(rows: np.ndarray) -> dict[str, Any]:
    """Release 0.1.0 saved no outcomes. They are known if every point converged, and otherwise the scan starts again."""
    if not rows[:, _CONVERGED_COLUMN].all():
        return {"rows": rows[:0], "pin_width": _FIRST_PIN_WIDTH}
    # The new last column is the outcome, in which 0 means that the pin held.
    return {"rows": np.pad(rows, [(0, 0), (0, 1)]), "pin_width": _FIRST_PIN_WIDTH}


def current_checkpoint(job: Job, state: dict[str, Any]) -> dict[str, Any]:
    """Return a checkpoint's state in today's form. It is empty if the job must start again.

    A run's record is left to `Run.resume`, since a user's program may have kept one of its own.
    """
    if isinstance(job, SceneJob) and "walls_searched" not in state and _began_with_crossed_walls(job, state):
        return {}
    if isinstance(job, SurveyJob):
        return state | {"in_turn": is_round_robin(state)}
    if isinstance(job, ScanJob) and "rows" in state and "pin_width" not in state:
        return _scan_with_outcomes(state["rows"])
    return state
