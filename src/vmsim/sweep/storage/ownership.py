"""Whether a stored file is its job's. One that was copied from another job's folder has the right name too."""

import json
from collections.abc import Mapping
from typing import Any

from vmsim.geometry.placement import Placement
from vmsim.sweep.jobs.kinds import Job, RunJob


def _as_named(job: Job, settings: dict[str, Any]) -> dict[str, Any]:
    """Without the differences that a job's name passes over."""
    named = dict(settings)
    if "digest" in named.get("trap", {}):
        # A potential counts by its content, wherever its file lies and however it was read.
        named["trap"] = named["trap"]["digest"]
    if isinstance(job, RunJob):
        named["seed"] = Placement(*(named.pop(key, 0.0) for key in Placement._fields)).name()
    return named


def belongs_to(job: Job, attributes: Mapping[str, Any]) -> bool:
    """By the settings among the file's `attributes`."""
    stored = json.loads(attributes.get("settings", "{}"))
    # In the file, tuples have become lists.
    wanted = json.loads(json.dumps(job.settings))
    return _as_named(job, stored) == _as_named(job, wanted)
