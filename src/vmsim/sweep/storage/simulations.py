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

# The reasons to redo stored simulations. Each completes the sentence "they are redone, as ...".
DAMAGED = "their files are damaged"
FOREIGN = "their files hold simulations with other settings"
EDITED = "the solver's code is not what computed them; if that is harmless, `snakemake --touch` accepts them"
OTHER_START = "the scene or seed that they started from has been redone, or must be"


def checkpoint_for(job: Job, output: str | Path, interval: float, edit: str, *, forced: bool = False) -> Checkpoint:
    """Return the job's checkpoint, which is signed with all that its numbers depend on.

    Args:
        job: the simulation.
        output: its file, beside which the checkpoint lies.
        interval: the seconds between two saves.
        edit: the hash of the edits to the solver, which is empty for a release.
        forced: whether the user has forced the job. It then resumes only what was forced too.
    """
    corrections = corrections_since(0, job)
    version = (edit, corrections)
    usual = (job.name, version)
    when_forced = (job.name, version, "forced")
    # The first release's checkpoints hold only if neither an edit nor a correction has changed the job since.
    earlier = [] if edit or corrections else earlier_identities(job)

    migrate = partial(current_checkpoint, job)
    if forced:
        return Checkpoint(output, when_forced, interval, migrate=migrate, unforced=[usual, *earlier])
    return Checkpoint(output, usual, interval, [when_forced, *earlier], migrate)


def stored_attributes(path: str | Path) -> dict[str, Any]:
    """Return the attributes of a simulation's file, which are empty if it does not exist."""
    if not Path(path).exists():
        return {}
    return current_attributes(read_attributes(path))


def _code_label(edit: str) -> str:
    """Return the word for this version of the solver in a file's list of `accepted_edits`."""
    return edit or "released"


def objection(job: Job, path: str | Path, attributes: Mapping[str, Any], start: Start | None) -> str:
    """Return why the file with these `attributes` must be redone, or an empty text if it holds.

    For a batch of shots, `start` is the state that they must have begun from, if that is known.
    """
    if not belongs_to(job, attributes):
        return FOREIGN

    revision = int(attributes["revision"])
    reasons = corrections_since(revision, job, path)
    if not reasons and isinstance(job, ShotsJob):
        reasons = corrections_since(revision, job.noiseless)
    if reasons:
        return f"this release corrects their numbers: {'; '.join(reasons)}"

    if start and not start.is_start_of(attributes):
        return OTHER_START

    # This reason comes last, since it is the only one that the user may excuse.
    edit = local_edit(job)
    is_accepted = f" {_code_label(edit)} " in attributes["accepted_edits"]
    if edit == attributes["local_edit"] or is_accepted:
        return ""
    return EDITED


def _start_beside(job: Job, path: str | Path) -> Start | None:
    """Return the state that a batch of shots should start from, if its seed's or scene's file can be read."""
    if isinstance(job, ShotsJob):
        with suppress(DamagedFileError):
            if noiseless := stored_attributes(noiseless_file_of(job, path)):
                return Start.offered_by(noiseless)
    return None


def why_outdated(job: Job, path: str | Path) -> str:
    """Return why the stored file must be redone, or an empty text if it holds or does not exist."""
    try:
        attributes = stored_attributes(path)
        if not attributes:
            return ""
        return objection(job, path, attributes, _start_beside(job, path))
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
            latest = f"for {_code_label(local_edit(job))} on {date.today()}"
            file.accepted_edits = f"{earlier}; {latest}" if earlier else latest
        guard_heaps(scratch)
        # With a new date, Snakemake would redo all that is made from the file.
        os.utime(scratch, ns=(before.st_atime_ns, before.st_mtime_ns))


def keep(
    job: Job, output: str | Path, stage: Callable[[Any, Checkpoint], Any], interval: float, forced_by: str = ""
) -> None:
    """Compute the job and store its file, unless one that holds is there.

    An old file stays until the new one is whole, and so does the checkpoint.

    Args:
        job: the simulation.
        output: the path of its file.
        stage: the function that takes the job and its checkpoint, and returns an xarray.Dataset.
        interval: the seconds between two checkpoints.
        forced_by: if a call of Snakemake has forced the job, that call's name. Only its own file then holds.
    """
    # Planning imports this module too, and must stay free of xarray.
    from vmsim.sweep.storage.files import write_dataset

    path = Path(output)
    edit = loaded_edit(job)
    reason = why_outdated(job, path)
    if reason == DAMAGED:
        log.warning("a damaged file is kept as %s, and is redone", set_aside(path))
    elif reason == FOREIGN:
        log.warning("a file with other settings is kept as %s, and is redone", set_aside(path))
    elif path.exists() and not reason:
        must_be_forced = forced_by and stored_attributes(path).get(FORCED) != forced_by
        if not must_be_forced:
            return

    with checkpoint_for(job, path, interval, edit, forced=bool(forced_by)) as checkpoint:
        dataset = stage(job, checkpoint)
        attributes: dict[str, Any] = {"revision": len(CORRECTIONS), "local_edit": edit}
        if forced_by:
            attributes[FORCED] = forced_by
        if isinstance(job, RunJob | SceneJob):
            attributes[START] = start_checksum(dataset)
        write_dataset(dataset.assign_attrs(attributes), path, job.settings)
