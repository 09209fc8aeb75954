"""A job's log file, and its progress."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path

log = logging.getLogger("vmsim")


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # It takes the place of the line of progress. A job still saves its work when its terminal has gone.
        with suppress(OSError):
            print("\r\x1b[K" * sys.stderr.isatty() + f"Warning: {record.getMessage()}", file=sys.stderr, flush=True)


class _File(logging.FileHandler):
    """A log that cannot be written, as on a full disk, must not fail its job or bury the job's own error."""

    def handleError(self, record: logging.LogRecord) -> None:
        if not isinstance(sys.exception(), OSError):
            super().handleError(record)

    def close(self) -> None:
        with suppress(OSError):
            super().close()


@contextmanager
def logging_to(paths: Iterable[str]) -> Iterator[None]:
    """Everything is added to the files, after what earlier attempts wrote. Warnings also go to the terminal."""
    files = []
    for path in paths:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        files.append(_File(path, encoding="utf-8"))
        files[-1].setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    log.handlers, log.propagate = [*files, _Warnings(logging.WARNING)], False
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.handlers = []
        for file in files:
            file.close()


class Progress:
    """Logs how far a job has come and how long it still needs: after a second, then ever more rarely.

    `total` is where it will end, or a function that estimates that.
    """

    def __init__(self, label: str, total: float | Callable[[], float], *, done: float = 0) -> None:
        self._label, self._total, self._first = label, total, done
        self._started, self._due = time.monotonic(), 1.0

    def update(self, done: float) -> None:
        elapsed = time.monotonic() - self._started
        if elapsed >= self._due and done > self._first:
            total = self._total() if callable(self._total) else self._total
            left = timedelta(seconds=round(elapsed * max(0, total - done) / (done - self._first)))
            log.info("%s %g of %s%.0f, about %s left", self._label, done, "about " * callable(self._total), total, left)
            self._due = elapsed + min(30, elapsed)
