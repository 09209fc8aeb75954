"""Whether a stored simulation or checkpoint still holds, and making one that does."""

import os
import shutil
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from vmsim._support.atomic import replacing, set_aside
from vmsim._support.netcdf import DamagedFileError, read_attributes
from vmsim.sweep.jobs.kinds import Job
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.corrections import CORRECTIONS, corrections_since
from vmsim.sweep.storage.logs import log
from vmsim.sweep.storage.migrations import current_attributes, current_checkpoint, earlier_identities
from vmsim.sweep.storage.release import loaded_edit, local_edit

DAMAGED = "their files are damaged"
EDITED = "the solver's code is not what computed them; if that is harmless, `snakemake --touch` accepts them"


def checkpoint_for(job: Job, output: str | Path, interval: float, edit: str) -> Checkpoint:
    """It is signed with all that the job's numbers depend on."""
    version = edit, corrections_since(0, job)
    earlier = [] if any(version) else earlier_identities(job)
    return Checkpoint(output, (job.name, version), interval, earlier, partial(current_checkpoint, job))


def why_outdated(job: Job, path: str | Path) -> str:
    """Why the stored file must be redone; empty if it holds, or does not exist."""
    try:
        attributes = current_attributes(read_attributes(path)) if Path(path).exists() else None
        if attributes and (reasons := corrections_since(int(attributes["revision"]), job, path)):
            return f"this release corrects their numbers: {'; '.join(reasons)}"
    except DamagedFileError:
        return DAMAGED
    edit = local_edit(job)
    holds = (
        not attributes or edit == attributes["local_edit"] or f" {edit or 'released'} " in attributes["accepted_edits"]
    )
    return "" if holds else EDITED


def accept(job: Job, path: Path) -> None:
    """Record in the file that its owner takes it to hold for the solver's code as it is now."""
    import netCDF4

    before = path.stat()
    with replacing(path) as scratch:
        shutil.copyfile(path, scratch)
        with netCDF4.Dataset(scratch, "a") as file:
            earlier = getattr(file, "accepted_edits", "")
            file.accepted_edits = (
                f"{earlier}{'; ' * bool(earlier)}for {local_edit(job) or 'released'} on {date.today()}"
            )
        os.utime(scratch, ns=(before.st_atime_ns, before.st_mtime_ns))


def keep(
    job: Job, output: str | Path, stage: Callable[[Any, Checkpoint], Any], interval: float, not_before: float = 0
) -> None:
    """Run the `stage`, unless a file that holds is there, and is newer than `not_before`.

    An old file stays until the new one is whole, and so does the checkpoint.
    """
    # xarray is not for those who only ask what holds.
    from vmsim.sweep.storage.files import write_dataset

    path, edit, reason = Path(output), loaded_edit(job), why_outdated(job, output)
    if reason == DAMAGED:
        log.warning("a damaged file is kept as %s, and is redone", set_aside(path))
    elif path.exists() and not reason and path.stat().st_mtime >= not_before:
        return
    with checkpoint_for(job, path, interval, edit) as checkpoint:
        write_dataset(
            stage(job, checkpoint).assign_attrs(revision=len(CORRECTIONS), local_edit=edit), path, job.settings
        )
