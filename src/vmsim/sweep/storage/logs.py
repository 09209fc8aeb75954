"""A job's log file, and its progress."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path

log = logging.getLogger("vmsim")

_ERASE_LINE = "\r\x1b[K"
_FIRST_REPORT_SECONDS = 1.0
_LONGEST_SILENCE_SECONDS = 30


class _TerminalHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # A job must still save its work when its terminal has gone.
        with suppress(OSError):
            # On a terminal the warning takes the place of the line of progress.
            erase = _ERASE_LINE if sys.stderr.isatty() else ""
            print(f"{erase}Warning: {record.getMessage()}", file=sys.stderr, flush=True)


class _FileHandler(logging.FileHandler):
    """A log that cannot be written, as on a full disk, must not fail its job or bury the job's own error."""

    def handleError(self, record: logging.LogRecord) -> None:
        if not isinstance(sys.exception(), OSError):
            super().handleError(record)

    def close(self) -> None:
        with suppress(OSError):
            super().close()


@contextmanager
def logging_to(paths: Iterable[str]) -> Iterator[None]:
    """Append all that is logged to the files, after what earlier attempts wrote. Warnings also go to the terminal."""
    files = []
    for path in paths:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        file = _FileHandler(path, encoding="utf-8")
        file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        files.append(file)

    log.handlers = [*files, _TerminalHandler(logging.WARNING)]
    log.propagate = False
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.handlers = []
        for file in files:
            file.close()


class Progress:
    """Logs how far a job has come and how long it still needs: after a second, then ever more rarely.

    Args:
        label: the word before the count, such as "shot".
        total: the count at which the job will end, or a function that estimates it.
        done: the count at which it starts, as when it resumes.
    """

    def __init__(self, label: str, total: float | Callable[[], float], *, done: float = 0) -> None:
        self._label = label
        self._total = total
        self._done_at_start = done
        self._started = time.monotonic()
        self._next_report = _FIRST_REPORT_SECONDS

    def update(self, done: float) -> None:
        """Note that the count has reached `done`, and log that if a report is due."""
        elapsed = time.monotonic() - self._started
        if elapsed >= self._next_report and done > self._done_at_start:
            self._report(done, elapsed)
            self._next_report = elapsed + min(_LONGEST_SILENCE_SECONDS, elapsed)

    def _report(self, done: float, elapsed: float) -> None:
        if callable(self._total):
            total = self._total()
            shown_total = f"about {total:.0f}"
        else:
            total = self._total
            shown_total = f"{total:.0f}"
        seconds_left = elapsed * max(0, total - done) / (done - self._done_at_start)
        log.info("%s %g of %s, about %s left", self._label, done, shown_total, timedelta(seconds=round(seconds_left)))
