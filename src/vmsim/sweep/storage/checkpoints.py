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

# Faults of a file system, above all of a networked one, that may pass.
_PASSING_FAULTS = (errno.EIO, errno.ESTALE, errno.EAGAIN, errno.ETIMEDOUT)
# In seconds: the wait after each such fault, before reading is tried again.
_WAITS = (0.2, 1.0)
# A shell reports a process that a signal has ended with this exit code, plus the signal's number.
_EXIT_CODE_OF_SIGNALS = 128
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


def checkpoint_of(output: str | Path) -> Path:
    """The path of the checkpoint of the job that writes `output`."""
    return Path(output).with_suffix(".checkpoint")


def last_saved(output: Path) -> int:
    """When the job last wrote its checkpoint or its `output`, in ns; 0 if never.

    A job saves only after it has advanced, so a later time means progress.
    """
    latest = 0
    for path in output, checkpoint_of(output):
        # Opening, unlike asking for the date, gets past an NFS client's cache.
        with suppress(OSError), path.open("rb"):
            latest = max(latest, path.stat().st_mtime_ns)
    return latest


def _content_of(path: Path) -> bytes:
    """A fault of the file system that may pass is tried again. If it stays, it is raised, and not taken for damage."""
    for wait in _WAITS:
        try:
            return path.read_bytes()
        except OSError as error:
            if error.errno not in _PASSING_FAULTS:
                raise
        time.sleep(wait)
    return path.read_bytes()


def _read(path: Path) -> dict[str, Any] | None:
    """The arrays in a checkpoint, by name; None if it is damaged."""
    content = _content_of(path)
    try:
        with np.load(io.BytesIO(content)) as archive:
            arrays = dict(archive)
    except MemoryError:
        raise
    except Exception:  # A damaged archive fails in many ways.
        return None
    is_signed = "fingerprint" in arrays and "format_version" in arrays
    return arrays if is_signed else None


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

    Args:
        output: the job's file, beside which the checkpoint lies.
        identity: all that the state depends on, which is the settings and the version of the solver's numbers.
        interval: between two saves, in seconds.
        earlier: identities with which earlier releases signed the same job. Their checkpoints are taken too.
        migrate: brings a loaded state up to date.
        unforced: for a forced job, the identities that it would have taken otherwise.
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
        self.path = checkpoint_of(output)
        self._migrate = migrate
        self._fingerprint = _fingerprint(identity)
        self._accepted = [self._fingerprint] + [_fingerprint(each) for each in earlier]
        self._unforced = [_fingerprint(each) for each in unforced]
        self._interval = interval
        self._saved_at = time.monotonic()
        self._stop_signal: int | None = None

    def __enter__(self) -> Self:
        self._handlers = {number: signal.getsignal(number) for number in _STOP_SIGNALS}
        for number, handler in self._handlers.items():
            # Under nohup a hang-up must stay harmless.
            is_ignored_hang_up = number == signal.SIGHUP and handler == signal.SIG_IGN
            if not is_ignored_hang_up:
                signal.signal(number, self._note_signal)
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        if error is None:
            self.path.unlink(missing_ok=True)

    def _note_signal(self, number: int, _: FrameType | None) -> None:
        # Only noted, so that neither a step nor a save is cut in half, even by a second signal.
        self._stop_signal = number

    def load(self) -> dict[str, Any] | None:
        """The saved state; None if there is none that this job may take, in which case a warning may say why."""
        try:
            state = _read(self.path)
        except FileNotFoundError:
            return None
        if state is None:
            kept = set_aside(self.path)
            log.warning("the checkpoint is truncated or damaged, and is kept as %s; starting again", kept)
            return None

        fingerprint = state.pop("fingerprint")
        format_version = state.pop("format_version")
        if fingerprint in self._unforced:
            log.warning("the job is forced, and the checkpoint %s is from before that; starting again", self.path)
            return None
        if fingerprint not in self._accepted or format_version > FORMAT_VERSION:
            log.warning("the checkpoint %s is from other settings or other solver code; starting again", self.path)
            return None
        log.info("resuming from the checkpoint %s", self.path)
        return self._migrate(state)

    def save(self, state: dict[str, Any]) -> None:
        """Write the `state`, or warn if that fails. What is None is left out, since an archive cannot hold it."""
        state = {name: value for name, value in state.items() if value is not None}
        try:
            with replacing(self.path) as scratch, scratch.open("wb") as file:
                np.savez(file, fingerprint=self._fingerprint, format_version=FORMAT_VERSION, **state)
        except OSError as error:
            log.warning("could not write the checkpoint %s: %s", self.path, error)
        self._saved_at = time.monotonic()

    def tick(self, state: Callable[[], dict[str, Any]]) -> None:
        """Call between steps. Saves `state()` if that is due, and exits if the job was told to stop."""
        # It is read once, since a signal that comes between the two tests below must not end the job unsaved.
        stop_signal = self._stop_signal
        is_due = time.monotonic() - self._saved_at >= self._interval
        if is_due or stop_signal is not None:
            self.save(state())
        if stop_signal is not None:
            name = signal.Signals(stop_signal).name
            log.warning("stopped by %s; the same command carries on from %s", name, self.path)
            raise SystemExit(_EXIT_CODE_OF_SIGNALS + stop_signal)
