"""Whether a stored simulation or checkpoint still holds."""

from pathlib import Path
from typing import Any

from vmsim._support.netcdf import read_attributes
from vmsim.sweep.jobs.kinds import Job
from vmsim.sweep.storage.corrections import CORRECTIONS, corrections_since
from vmsim.sweep.storage.release import local_edit

# Release 0.1.0 signed a checkpoint with a hash of its stage's source text.
_FIRST_RELEASE = {"run": "b684eed958b5bb4b", "scan": "62f68ffcb54bf643", "survey": "9193b01e5d4cd966"}


class _Text(str):
    """Stands for itself in a repr."""

    __repr__ = str.__str__


def origin(job: Job) -> dict[str, Any]:
    """The attributes that say which code computed a file. Files without them are from release 0.1.0."""
    return {"revision": len(CORRECTIONS), "local_edit": local_edit(job)}


def numbers_version(job: Job) -> tuple[str, list[str]]:
    """It changes just when the job's numbers do."""
    return local_edit(job), corrections_since(0, job)


def checkpoint_identities(job: Job) -> list[object]:
    """What a new checkpoint of `job` is signed with, then any older signature that is as good."""
    identities: list[object] = [(job.name, numbers_version(job))]
    if not any(numbers_version(job)) and job.stage in _FIRST_RELEASE:
        settings = ", ".join(f"{key}={value!r}" for key, value in job.settings.items())
        identities.append((_Text(f"{type(job).__name__}({settings})"), _FIRST_RELEASE[job.stage]))
    return identities


def _why_outdated(job: Job, path: str | Path) -> str:
    attributes = read_attributes(path)
    if reasons := corrections_since(int(attributes.get("revision", 0)), job, path):
        return f"this release corrects their numbers: {'; '.join(reasons)}"
    if attributes.get("local_edit", "") != local_edit(job):
        return "the solver's code was edited" if local_edit(job) else "they are from an edited solver"
    return ""


def why_outdated(job: Job, path: str | Path) -> str:
    """Why the stored file must be redone; empty if it holds, or does not exist."""
    if not Path(path).exists():
        return ""
    try:
        return _why_outdated(job, path)
    except PermissionError:
        raise
    except OSError:
        return "their files are damaged"
