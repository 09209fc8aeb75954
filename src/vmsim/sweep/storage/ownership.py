"""Whether a stored file is its job's. One that was copied from another job's folder has the right name too."""

import json
from collections.abc import Mapping
from typing import Any

from vmsim.sweep.jobs.kinds import Job


def _as_named(settings: dict[str, Any]) -> dict[str, Any]:
    """A potential counts by its content, wherever its file lies and however it was read."""
    if "digest" in settings.get("trap", {}):
        return settings | {"trap": settings["trap"]["digest"]}
    return settings


def belongs_to(job: Job, attributes: Mapping[str, Any]) -> bool:
    """By the settings among the file's `attributes`."""
    stored = json.loads(attributes.get("settings", "{}"))
    # In the file, tuples have become lists.
    wanted = json.loads(json.dumps(job.settings))
    return _as_named(stored) == _as_named(wanted)
