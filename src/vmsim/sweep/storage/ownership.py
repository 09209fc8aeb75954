"""Whether a stored file is its job's. Its name cannot tell, since it may have been copied from another job's folder."""

import json
from collections.abc import Mapping
from typing import Any

from vmsim.sweep.jobs.kinds import Job


def _as_named(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the settings as a job's name counts them: a potential by its content, wherever its file lies."""
    if "digest" in settings.get("trap", {}):
        return settings | {"trap": settings["trap"]["digest"]}
    return settings


def belongs_to(job: Job, attributes: Mapping[str, Any]) -> bool:
    """Whether the file with these `attributes` was computed with the job's settings."""
    stored = json.loads(attributes.get("settings", "{}"))
    # In the file, tuples have become lists.
    wanted = json.loads(json.dumps(job.settings))
    return _as_named(stored) == _as_named(wanted)
