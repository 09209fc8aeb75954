"""`--logger vmsim`: one running line of progress, in place of Snakemake's block for each of vmsim's jobs."""

import errno
import logging
import os
import sys
import time
from datetime import timedelta

from snakemake_interface_logger_plugins.base import LogHandlerBase

_BAR = 24
# Where the line cannot be redrawn, it is printed this many times, and otherwise after so many seconds.
_STEPS, _LONGEST_SILENCE = 20, 600
_HIDDEN_EVENTS = ("job_started", "job_finished", "run_info", "resources_info", "group_info")
_HIDDEN_MESSAGES = ("Select jobs to execute", "Using shell", "Provided ", "Conda environments: ignored", "Activating ")
_NO_ROOM = (os.strerror(errno.ENOSPC), os.strerror(errno.EDQUOT))


class LogHandler(LogHandlerBase):
    """Warnings, errors and other people's jobs show as usual. So does everything in a dry run, or with `-p`."""

    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        settings = self.common_settings
        self._stream = sys.stdout if settings.stdout else sys.stderr
        self._compact = not (settings.verbose or settings.printshellcmds or settings.dryrun)
        self._started = self._printed_at = time.monotonic()
        self._printed_step = 0
        self._erase = "\r\x1b[K" if self._stream.isatty() else ""
        self._has_halted = False

    def _is_routine(self, record: logging.LogRecord, event: str) -> bool:
        if record.levelno >= logging.WARNING:
            return False
        if event == "job_info":
            details = vars(record)
            # A target does nothing of its own.
            is_ours = "vmsim job " in (details["shellcmd"] or "") or not details["output"]
            return is_ours and not details["rule_msg"]
        message = str(record.msg)
        return event in _HIDDEN_EVENTS or message.startswith(_HIDDEN_MESSAGES) or "has been submitted" in message

    def _after_halt(self, text: str) -> str:
        """Once vmsim has said why no job can go on, Snakemake's block for each of them would only bury that."""
        if "vmsim job " in text or text.startswith("Will exit after") or any(words in text for words in _NO_ROOM):
            return ""
        return text

    def _text(self, record: logging.LogRecord) -> str:
        text = self.format(record)
        if not self._compact:
            return text
        if self._has_halted:
            return self._after_halt(text)
        self._has_halted = getattr(record, "vmsim_halts", False)
        # Snakemake's own records may be the first to find the disk full.
        if "\n" in text and (causes := [words for words in _NO_ROOM if words in text]):
            self._has_halted = True
            return f"Error: the disk has no room ({causes[0]}). Make room, and give the same command again"
        return text

    def emit(self, record: logging.LogRecord) -> None:
        event = str(getattr(record, "event", ""))
        if self._compact and event == "progress":
            self._show(vars(record)["done"], vars(record)["total"])
        elif not (self._compact and self._is_routine(record, event)):
            text = self._text(record)
            if text not in ("", "None"):
                self._stream.write(f"{self._erase}{text}\n")
        # A dry run may list thousands of jobs, and nobody waits for each.
        if not (self.common_settings.dryrun and event == "job_info"):
            self._stream.flush()

    def _show(self, done: int, total: int) -> None:
        now, step = time.monotonic(), _STEPS * done // total
        bar, elapsed = "#" * (_BAR * done // total), timedelta(seconds=round(now - self._started))
        line = f"[{bar:<{_BAR}}] {done} of {total} jobs, {elapsed}"
        if self._erase:
            self._stream.write(self._erase + line)
        elif step > self._printed_step or now - self._printed_at > _LONGEST_SILENCE:
            self._stream.write(line + "\n")
            self._printed_step, self._printed_at = step, now
