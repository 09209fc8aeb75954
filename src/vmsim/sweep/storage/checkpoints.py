"""Save a long job's state at intervals and when it is told to stop, and hand it back to the same job."""

import errno
import hashlib
import io
import signal
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any, Self

import numpy as np

from vmsim._support.atomic import replacing, set_aside
from vmsim.sweep.storage.formats import FORMAT_VERSION
from vmsim.sweep.storage.logs import log

_PASSING, _WAITS = (errno.EIO, errno.ESTALE, errno.EAGAIN, errno.ETIMEDOUT), (0.2, 1.0, 0.0)
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


def checkpoint_of(output: str | Path) -> Path:
    return Path(output).with_suffix(".checkpoint")


def last_saved(output: Path) -> int:
    """When the job last wrote its checkpoint or its `output`, in ns; 0 if never. It saves only after advancing."""
    latest = 0
    for path in output, checkpoint_of(output):
        # Opening, unlike asking for the date, gets past an NFS client's cache.
        with suppress(OSError), path.open("rb"):
            latest = max(latest, path.stat().st_mtime_ns)
    return latest


def _read(path: Path) -> dict[str, Any] | None:
    """None if it is damaged. A fault of the file system is tried again, and then raised, since it may pass."""
    for wait in _WAITS:
        try:
            content = path.read_bytes()
            break
        except OSError as error:
            if wait == _WAITS[-1] or error.errno not in _PASSING:
                raise
            time.sleep(wait)
    try:
        with np.load(io.BytesIO(content)) as archive:
            return dict(archive) if {"fingerprint", "format_version"} <= set(archive) else None
    except MemoryError:
        raise
    except Exception:  # A damaged archive fails in many ways.
        return None


def peek(path: Path) -> dict[str, Any] | None:
    """Another job's checkpoint, if it is still there and whole."""
    try:
        return _read(path)
    except FileNotFoundError:
        return None


def _fingerprint(identity: object) -> str:
    return hashlib.sha256(repr(identity).encode()).hexdigest()


class Checkpoint:
    """A context for the job that writes `output`. Leaving it without an error removes the checkpoint.

    `identity` is all that the state depends on: the settings and the solver's numbers. A checkpoint signed with one
    of the `earlier` identities is taken too, and `migrate` brings its state up to date. For a forced job, `unforced`
    are the identities that it would have taken otherwise.
    """

    def __init__(
        self,
        output: str | Path,
        identity: object,
        interval: float,
        earlier: Sequence[object] = (),
        migrate: Callable[[dict[str, Any]], dict[str, Any]] = dict,
        unforced: Sequence[object] = (),
    ) -> None:
        self.path, self._migrate = checkpoint_of(output), migrate
        self._fingerprints = [_fingerprint(each) for each in (identity, *earlier)]
        self._unforced = [_fingerprint(each) for each in unforced]
        self._interval, self._saved_at, self._signal = interval, time.monotonic(), 0

    def __enter__(self) -> Self:
        self._handlers = {number: signal.getsignal(number) for number in _STOP_SIGNALS}
        for number, handler in self._handlers.items():
            # Under nohup a hang-up must stay harmless.
            if number != signal.SIGHUP or handler != signal.SIG_IGN:
                signal.signal(number, self._note_signal)
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        if error is None:
            self.path.unlink(missing_ok=True)

    def _note_signal(self, number: int, _: FrameType | None) -> None:
        # Only noted, so that neither a step nor a save is cut in half, even by a second signal.
        self._signal = number

    def load(self) -> dict[str, Any] | None:
        try:
            state = _read(self.path)
        except FileNotFoundError:
            return None
        if state is None:
            log.warning(
                "the checkpoint is truncated or damaged, and is kept as %s; starting again", set_aside(self.path)
            )
            return None
        fingerprint = state.pop("fingerprint")
        if fingerprint in self._unforced:
            log.warning("the job is forced, and the checkpoint %s is from before that; starting again", self.path)
            return None
        if fingerprint not in self._fingerprints or state.pop("format_version") > FORMAT_VERSION:
            log.warning("the checkpoint %s is from other settings or other solver code; starting again", self.path)
            return None
        log.info("resuming from the checkpoint %s", self.path)
        return self._migrate(state)

    def save(self, state: dict[str, Any]) -> None:
        """What is None is left out, since an archive of arrays cannot hold it."""
        state = {name: value for name, value in state.items() if value is not None}
        try:
            with replacing(self.path) as scratch, scratch.open("wb") as file:
                np.savez(file, fingerprint=self._fingerprints[0], format_version=FORMAT_VERSION, **state)
        except OSError as error:
            log.warning("could not write the checkpoint %s: %s", self.path, error)
        self._saved_at = time.monotonic()

    def tick(self, state: Callable[[], dict[str, Any]]) -> None:
        """Call between steps. Saves `state()` if that is due, and exits if the job was told to stop."""
        stop = self._signal
        if stop or time.monotonic() - self._saved_at >= self._interval:
            self.save(state())
        if stop:
            log.warning("stopped by %s; the same command carries on from %s", signal.Signals(stop).name, self.path)
            raise SystemExit(128 + stop)
