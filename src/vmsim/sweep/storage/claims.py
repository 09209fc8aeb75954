"""One sweep at a time in a results folder, whichever project, user or machine it is started from.

A mount may refuse locks, or hold them on one node only. So a sweep leaves a file of its own in the folder and then
looks for anybody else's. Of two that start together, at least one sees the other.
"""

import json
import os
import random
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from vmsim._support.atomic import write_text
from vmsim._support.processes import has_ended, this_machine

_PREFIX = ".in-use-"
_TRIES = 4
# In seconds, between two tries.
_LONGEST_PAUSE = 0.2
# Two readings of one process's start differ by less than this, in seconds.
_SAME_START = 2


def _start_since_boot(process: psutil.Process) -> float:
    """Return when the process started, in seconds since the machine did. Setting the clock does not change that."""
    return process.create_time() - psutil.boot_time()


class Claim(NamedTuple):
    """Who is using a results folder.

    `folder` is that folder's inode, and `path` its resolved path. A copy of the folder matches neither, and so is free.
    """

    project: str
    host: str
    machine: str
    pid: int
    started: float
    folder: int
    path: str = ""

    @property
    def is_from_here(self) -> bool:
        return self.machine == this_machine()

    def is_for(self, folder: Path) -> bool:
        """Either sign is enough: sshfs and CIFS number inodes anew on each machine, and a folder may be renamed."""
        return self.path == str(folder.resolve()) or self.folder == folder.stat().st_ino

    def has_lapsed(self, folder: Path) -> bool:
        """Whether the claim is for another folder, or its sweep has certainly ended."""
        if not self.is_for(folder) or has_ended(self.machine, self.pid):
            return True
        if self.is_from_here:
            # The number may have gone to another process. One that is hidden from us counts as alive.
            with suppress(psutil.Error):
                process = psutil.Process(self.pid)
                is_another = abs(_start_since_boot(process) - self.started) > _SAME_START
                return is_another or process.status() == psutil.STATUS_ZOMBIE
        return False

    def __str__(self) -> str:
        return f"the sweep that was started in {self.project}, as process {self.pid} on {self.host}"


class FolderInUseError(RuntimeError):
    def __init__(self, folder: Path, rival: Claim) -> None:
        advice = "Wait for it to end, or give this sweep another folder with the key `results`"
        if not rival.is_from_here:
            advice += ". If it was killed, `snakemake --unlock` frees the folder"
        super().__init__(f"{folder} is in use by {rival}. {advice}")


def _claims(folder: Path) -> dict[Path, Claim]:
    """Return the claims of other processes, by their files."""
    found = {}
    for path in folder.glob(f"{_PREFIX}*"):
        # It may have been withdrawn just now. One that is cut short comes from a machine that went down.
        with suppress(FileNotFoundError, ValueError, TypeError):
            claim = Claim(**json.loads(path.read_bytes()))
            if not (claim.is_from_here and claim.pid == os.getpid()):
                found[path] = claim
    return found


def rival_in(folder: Path) -> Claim | None:
    """Return the claim of another sweep that is using the folder, if there is one."""
    for claim in _claims(folder).values():
        if not claim.has_lapsed(folder):
            return claim
    return None


def claim_folder(folder: Path) -> Path:
    """Returns the file to delete when the sweep ends. Raises FolderInUseError if another sweep is using the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    own = Claim(
        project=str(Path.cwd()),
        host=os.uname().nodename,
        machine=this_machine(),
        pid=os.getpid(),
        started=_start_since_boot(psutil.Process()),
        folder=folder.stat().st_ino,
        path=str(folder.resolve()),
    )
    path = folder.absolute() / f"{_PREFIX}{uuid.uuid4().hex[:12]}"

    for _ in range(_TRIES):
        rival = rival_in(folder)
        if rival is None:
            write_text(json.dumps(own._asdict()), path)
            rival = rival_in(folder)
            if rival is None:
                _remove_lapsed(folder)
                return path
            path.unlink()
        # Two that started together have both withdrawn, and one of them now goes first.
        time.sleep(random.uniform(0, _LONGEST_PAUSE))
    assert rival
    raise FolderInUseError(folder, rival)


def _remove_lapsed(folder: Path) -> None:
    for path, claim in _claims(folder).items():
        if claim.has_lapsed(folder):
            path.unlink(missing_ok=True)


def free_folder(folder: Path) -> None:
    """Remove the claims, as `snakemake --unlock` asks. A sweep that is seen to run on this machine keeps its own."""
    for path, claim in _claims(folder).items():
        if not claim.is_from_here or claim.has_lapsed(folder):
            path.unlink(missing_ok=True)
