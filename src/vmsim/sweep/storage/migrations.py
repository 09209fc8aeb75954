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


class _Text(str):
    """Stands for itself in a repr."""

    __repr__ = str.__str__


def earlier_identities(job: Job) -> list[object]:
    """What earlier releases signed this job's checkpoint with, where that differs from today's."""
    settings = ", ".join(f"{key}={value!r}" for key, value in job.settings.items())
    signature = _FIRST_SIGNATURES.get(job.stage)
    return [(_Text(f"{type(job).__name__}({settings})"), signature)] if signature else []


def was_dealt_in_turn(share: dict[str, Any]) -> bool:
    """From the attributes or the checkpoint of a landscape's share. Release 0.1.0 knew no other way."""
    return bool(share.get("in_turn", True))


def current_attributes(attributes: dict[str, Any]) -> dict[str, Any]:
    """Of a simulation's file."""
    settings, missing = (
        json.loads(attributes.get("settings", "{}")),
        dict[str, Any](revision=0, local_edit="", accepted_edits=""),
    )
    if settings.keys() & {"vortices", "noise"}:
        pass
    elif "status" in attributes:
        missing |= {"looks_per_sample": 1, "seed_error": math.nan, "seed_error_source": "unknown"}
    elif "release" in settings:
        missing |= {"pin_width": _FIRST_PIN_WIDTH}
    elif "channel_distance" in attributes:
        missing |= {"along_x": 0}
    else:
        missing = missing if settings.keys() & {"distances", "part"} else {}
    return missing | attributes


def current_dataset(dataset: Any) -> Any:
    """Of any xarray.Dataset that a release wrote."""
    dataset.attrs = current_attributes(dataset.attrs)
    if "particle_number" in dataset and "vortex_x" in dataset:
        # Release 0.1.0 had only equal components, and did not count them apart.
        halves = np.transpose([dataset["particle_number"].values / 2] * 2)
        counted = dataset["population"].values if "population" in dataset else halves
        if "population" not in dataset or np.isnan(counted).any():
            dataset["population"] = ("check_time", "component"), np.where(np.isnan(counted), halves, counted)
    if "converged" in dataset and "outcome" not in dataset:
        dataset["outcome"] = "point", np.where(dataset["converged"], "held", "unconverged")
    if "momentum_factor" in dataset and "velocity_x" not in dataset:
        dataset["velocity_x"] = dataset["velocity_y"] = np.nan * dataset["energy"]
    return dataset


def _began_on_a_saddle(job: SceneJob, state: dict[str, Any]) -> bool:
    """Release 0.3.0 could leave walls crossed. Its finished files are corrected, and such a checkpoint starts again."""
    if job.preparation == "imprinted" or len(job.vortices) <= 2:
        return False
    frames, _, x, y, _ = state["detections"].T
    samples, _, partners, lengths = state["bonds"].T
    return has_crooked_wall((x + 1j * y)[frames == 0], partners[samples == 0], lengths[samples == 0])


def current_checkpoint(job: Job, state: dict[str, Any]) -> dict[str, Any]:
    """A run's record is migrated by `Run.resume`, since a program may have kept one of its own."""
    if isinstance(job, SceneJob) and "walls_searched" not in state and _began_on_a_saddle(job, state):
        return {}
    if isinstance(job, SurveyJob):
        return state | {"in_turn": was_dealt_in_turn(state)}
    if isinstance(job, ScanJob) and "rows" in state and "pin_width" not in state:
        # Release 0.1.0 saved no outcomes, so a scan with a failure starts again.
        rows = state["rows"]
        return {"rows": np.pad(rows, [(0, 0), (0, 1)]) if rows[:, 2].all() else rows[:0], "pin_width": _FIRST_PIN_WIDTH}
    return state
