"""A job's log file, and its progress."""

import gc
import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

log = logging.getLogger("vmsim")


@contextmanager
def logging_to(path: str) -> Iterator[None]:
    """Everything goes to the file; warnings and the cause of a failure go to the terminal too."""
    file, terminal = logging.FileHandler(path, encoding="utf-8"), logging.StreamHandler(sys.stderr)
    file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    terminal.setFormatter(logging.Formatter("%(levelname)s: %(message)s"))
    terminal.setLevel(logging.WARNING)
    log.handlers, log.propagate = [file, terminal], False
    log.setLevel(logging.INFO)
    # A job's imports live as long as it does. Collecting them at exit would take half a second.
    gc.freeze()
    try:
        yield
    except Exception:
        log.exception("the job failed")
        raise SystemExit(1) from None


class Progress:
    """Logs how far a job has come and how long it still needs: after a second, then ever more rarely."""

    def __init__(self, label: str, total: float, *, done: float = 0, bound: bool = False) -> None:
        self._label, self._total, self._first, self._bound = label, total, done, bound
        self._started, self._due = time.monotonic(), 1.0

    def update(self, done: float) -> None:
        elapsed = time.monotonic() - self._started
        if elapsed >= self._due and done > self._first:
            left = timedelta(seconds=round(elapsed * max(0, self._total - done) / (done - self._first)))
            qualifier = "at most" if self._bound else "about"
            log.info("%s %g of %g, %s %s left", self._label, done, self._total, qualifier, left)
            self._due = elapsed + min(30, elapsed)
