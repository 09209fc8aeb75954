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
_TRIES, _LONGEST_PAUSE = 4, 0.2


def _age_of_machine_at_start(process: psutil.Process) -> float:
    """Unlike a date, it stays the same when the clock is set."""
    return process.create_time() - psutil.boot_time()


class Claim(NamedTuple):
    """`folder` is the inode of the claimed folder, and `path` its resolved path. A copy has neither, and is free."""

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
        if not self.is_for(folder) or has_ended(self.machine, self.pid):
            return True
        if self.is_from_here:
            # The number may have gone to another process. One that is hidden from us counts as alive.
            with suppress(psutil.Error):
                process = psutil.Process(self.pid)
                is_another = abs(_age_of_machine_at_start(process) - self.started) > 2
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
    """Those of other processes."""
    found = {}
    for path in folder.glob(f"{_PREFIX}*"):
        # It may have been withdrawn just now. One that is cut short comes from a machine that went down.
        with suppress(FileNotFoundError, ValueError, TypeError):
            claim = Claim(**json.loads(path.read_bytes()))
            if not (claim.is_from_here and claim.pid == os.getpid()):
                found[path] = claim
    return found


def rival_in(folder: Path) -> Claim | None:
    """Another sweep that is using the folder."""
    return next((claim for claim in _claims(folder).values() if not claim.has_lapsed(folder)), None)


def claim_folder(folder: Path) -> Path:
    """Returns the file to delete when the sweep ends. Raises FolderInUseError if another sweep is using the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    started = _age_of_machine_at_start(psutil.Process())
    own = Claim(
        project=str(Path.cwd()),
        host=os.uname().nodename,
        machine=this_machine(),
        pid=os.getpid(),
        started=started,
        folder=folder.stat().st_ino,
        path=str(folder.resolve()),
    )
    path = folder.absolute() / f"{_PREFIX}{uuid.uuid4().hex[:12]}"
    for _ in range(_TRIES):
        if not (rival := rival_in(folder)):
            write_text(json.dumps(own._asdict()), path)
            if not (rival := rival_in(folder)):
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
    """On the user's word that no sweep is running. One that can be seen to run on this machine keeps its claim."""
    for path, claim in _claims(folder).items():
        if not claim.is_from_here or claim.has_lapsed(folder):
            path.unlink(missing_ok=True)
