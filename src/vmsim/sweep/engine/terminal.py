"""One running line of progress, in place of Snakemake's block for each job. Its log file keeps the blocks."""

import logging
import time
from datetime import timedelta
from typing import TextIO

_BAR = 24
# Where the line cannot be redrawn, it is printed this many times, and otherwise after so many seconds.
_STEPS, _LONGEST_SILENCE = 20, 600
_HIDDEN_EVENTS = ("job_info", "job_started", "job_finished", "run_info", "resources_info", "group_info")
_HIDDEN_MESSAGES = ("Select jobs to execute", "Using shell", "Provided ")


class ProgressLine(logging.Filter):
    """A filter for the handler that writes to `stream`. Warnings and errors pass."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream, self._redraws = stream, stream.isatty()
        self._started = self._printed_at = time.monotonic()
        self._printed_step, self._showing = 0, False

    def filter(self, record: logging.LogRecord) -> bool:
        event, details = str(getattr(record, "event", "")), record.__dict__
        if event == "progress":
            self._show(details["done"], details["total"])
            return False
        message = str(record.msg)
        chatter = event in _HIDDEN_EVENTS or message.startswith(_HIDDEN_MESSAGES) or "has been submitted" in message
        if chatter and record.levelno < logging.WARNING:
            return False
        self.clear()
        return True

    def clear(self) -> None:
        if self._showing:
            self._stream.write("\r\x1b[K")
            self._showing = False

    def _show(self, done: int, total: int) -> None:
        now, step = time.monotonic(), _STEPS * done // total
        filled = _BAR * done // total
        line = f"[{'#' * filled:<{_BAR}}] {done} of {total} jobs, {timedelta(seconds=round(now - self._started))}"
        if self._redraws:
            self._stream.write(f"\r{line}\x1b[K")
            self._showing = True
        elif step > self._printed_step or now - self._printed_at > _LONGEST_SILENCE:
            self._stream.write(line + "\n")
            self._printed_step, self._printed_at = step, now
        self._stream.flush()
