"""Whether a stored simulation or checkpoint still holds, and making one that does."""

import os
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from vmsim._support.atomic import replacing, set_aside
from vmsim._support.heaps import guard_heaps
from vmsim._support.netcdf import DamagedFileError, read_attributes
from vmsim.sweep.jobs.kinds import Job, RunJob, SceneJob, ShotsJob
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.corrections import CORRECTIONS, corrections_since
from vmsim.sweep.storage.logs import log
from vmsim.sweep.storage.migrations import current_attributes, current_checkpoint, earlier_identities
from vmsim.sweep.storage.ownership import belongs_to
from vmsim.sweep.storage.release import loaded_edit, local_edit
from vmsim.sweep.storage.starts import FORCED, START, Start, noiseless_file_of, start_checksum

DAMAGED = "their files are damaged"
FOREIGN = "their files hold simulations with other settings"
EDITED = "the solver's code is not what computed them; if that is harmless, `snakemake --touch` accepts them"
OTHER_START = "the scene or seed that they started from has been redone, or must be"


def checkpoint_for(job: Job, output: str | Path, interval: float, edit: str, *, forced: bool = False) -> Checkpoint:
    """It is signed with all that the job's numbers depend on. A `forced` job resumes only what was forced too."""
    version = edit, corrections_since(0, job)
    usual = job.name, version
    when_forced = job.name, version, "forced"
    migrate = partial(current_checkpoint, job)
    earlier = [] if any(version) else earlier_identities(job)
    if forced:
        return Checkpoint(output, when_forced, interval, migrate=migrate, unforced=[usual, *earlier])
    return Checkpoint(output, usual, interval, [when_forced, *earlier], migrate)


def stored_attributes(path: str | Path) -> dict[str, Any]:
    """Those of a simulation's file; none if it does not exist."""
    return current_attributes(read_attributes(path)) if Path(path).exists() else {}


def objection(job: Job, path: str | Path, attributes: Mapping[str, Any], start: Start | None) -> str:
    """Why the file with these `attributes` must be redone, if it must. Shots are held to the `start`, if known."""
    if not belongs_to(job, attributes):
        return FOREIGN
    revision = int(attributes["revision"])
    reasons = corrections_since(revision, job, path)
    if isinstance(job, ShotsJob):
        reasons = reasons or corrections_since(revision, job.noiseless)
    if reasons:
        return f"this release corrects their numbers: {'; '.join(reasons)}"
    if start and not start.is_start_of(attributes):
        return OTHER_START
    # Last, since it is the only one that may be excused.
    edit = local_edit(job)
    is_accepted = f" {edit or 'released'} " in attributes["accepted_edits"]
    return "" if edit == attributes["local_edit"] or is_accepted else EDITED


def _start_beside(job: Job, path: str | Path) -> Start | None:
    if isinstance(job, ShotsJob):
        with suppress(DamagedFileError):
            if noiseless := stored_attributes(noiseless_file_of(job, path)):
                return Start.offered_by(noiseless)
    return None


def why_outdated(job: Job, path: str | Path) -> str:
    """Why the stored file must be redone; empty if it holds, or does not exist."""
    try:
        attributes = stored_attributes(path)
        return objection(job, path, attributes, _start_beside(job, path)) if attributes else ""
    except DamagedFileError:
        return DAMAGED


def accept(job: Job, path: Path) -> None:
    """Record in the file that its owner takes it to hold for the solver's code as it is now."""
    import netCDF4

    before = path.stat()
    with replacing(path) as scratch:
        shutil.copyfile(path, scratch)
        with netCDF4.Dataset(scratch, "a") as file:
            earlier = getattr(file, "accepted_edits", "")
            latest = f"for {local_edit(job) or 'released'} on {date.today()}"
            file.accepted_edits = f"{earlier}; {latest}" if earlier else latest
        guard_heaps(scratch)
        os.utime(scratch, ns=(before.st_atime_ns, before.st_mtime_ns))


def keep(
    job: Job, output: str | Path, stage: Callable[[Any, Checkpoint], Any], interval: float, forced_by: str = ""
) -> None:
    """Run the `stage`, unless a file that holds is there. If a call has forced the job, it must be that call's file.

    An old file stays until the new one is whole, and so does the checkpoint.
    """
    # xarray is not for those who only ask what holds.
    from vmsim.sweep.storage.files import write_dataset

    path = Path(output)
    edit = loaded_edit(job)
    reason = why_outdated(job, path)
    if reason == DAMAGED:
        log.warning("a damaged file is kept as %s, and is redone", set_aside(path))
    elif reason == FOREIGN:
        log.warning("a file with other settings is kept as %s, and is redone", set_aside(path))
    elif path.exists() and not reason and (not forced_by or stored_attributes(path).get(FORCED) == forced_by):
        return
    with checkpoint_for(job, path, interval, edit, forced=bool(forced_by)) as checkpoint:
        dataset = stage(job, checkpoint)
        attributes: dict[str, Any] = {"revision": len(CORRECTIONS), "local_edit": edit}
        if forced_by:
            attributes[FORCED] = forced_by
        if isinstance(job, RunJob | SceneJob):
            attributes[START] = start_checksum(dataset)
        write_dataset(dataset.assign_attrs(attributes), path, job.settings)
