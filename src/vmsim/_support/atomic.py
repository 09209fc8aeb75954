"""Write a file whole or not at all."""

import errno
import glob
import os
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from vmsim._support.processes import has_ended, this_machine

# The error numbers of a full disk and of an exhausted quota.
NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
# A scratch file that nobody has written to for so long has lost its writer.
_ABANDONED_SECONDS = 3600
# A scratch file's name ends with the machine and the process that write it.
_WRITER = re.compile(r"\.(?P<machine>[0-9a-f]{8})-(?P<pid>\d+)-[0-9a-f]+\.partial$")
_PROBE_BYTES = 2**20


def _is_abandoned(scratch: Path) -> bool:
    writer = _WRITER.search(scratch.name)
    if writer and has_ended(writer["machine"], int(writer["pid"])):
        return True
    return scratch.stat().st_mtime < time.time() - _ABANDONED_SECONDS


def _remove_leftovers(target: Path) -> None:
    for scratch in target.parent.glob(f".{glob.escape(target.name)}.*.partial"):
        with suppress(OSError):
            if _is_abandoned(scratch):
                scratch.unlink()


def _lack_of_room(scratch: Path) -> int | None:
    """Return the error number if the file cannot grow. HDF5 hides a full disk behind other errors, so this tries."""
    try:
        with scratch.open("ab") as file:
            file.write(os.urandom(_PROBE_BYTES))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        if error.errno in NO_ROOM:
            return error.errno
    return None


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`. It takes the place of `path` only if the block succeeds."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    _remove_leftovers(target)
    writer = f"{this_machine()}-{os.getpid()}-{uuid.uuid4().hex[:6]}"
    scratch = target.with_name(f".{target.name}.{writer}.partial")
    try:
        yield scratch
        # A full network disk often shows only at the sync.
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except (OSError, RuntimeError) as error:
        if number := _lack_of_room(scratch):
            raise OSError(number, os.strerror(number), str(target)) from error
        raise
    finally:
        scratch.unlink(missing_ok=True)


def write_text(text: str, path: str | Path) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def set_aside(path: Path) -> Path:
    """Move a damaged file out of the way, where its owner can still find it, and return its new path."""
    aside = path.with_name(f"{path.name}.damaged")
    # Several jobs may find the same damage at once.
    with suppress(FileNotFoundError):
        path.replace(aside)
    return aside
