"""`--logger vmsim`: one running line of progress, in place of Snakemake's block for each of vmsim's jobs."""

import errno
import logging
import os
import re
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


def _lack_of_room(text: str, event: str) -> str:
    """The line that names the cause, if Snakemake itself failed on a full disk. A rule's error is never that."""
    if event in ("job_error", "group_error") or re.search(r"\bin rule \S|^RuleException", text):
        return ""
    *earlier_lines, last_line = text.strip().split("\n")
    if earlier_lines and "[Errno " in last_line and any(words in last_line for words in _NO_ROOM):
        return last_line.strip()
    return ""


def _follows_from_halt(record: logging.LogRecord, text: str, event: str) -> bool:
    """Whether it only says that a job of vmsim's has failed. One with a cause of its own prints that itself."""
    if event == "job_error":
        details = vars(record)
        # A cluster's executor says here how the job ended, and where its log is.
        return "vmsim job " in (details["shellcmd"] or "") and not details["rule_msg"]
    if "vmsim job " in text and "returned non-zero exit status" in text:
        return True
    return text.startswith("Will exit after")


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
        self._is_halted_for_room = False
        self._told_causes: set[str] = set()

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

    def _text(self, record: logging.LogRecord, event: str) -> str:
        text = self.format(record)
        if not self._compact:
            return text
        if getattr(record, "vmsim_halts", False):
            self._has_halted = True
            self._is_halted_for_room = any(words in text for words in _NO_ROOM)
            return text
        # Once vmsim has said why no job can go on, Snakemake's block for each of them would only bury that.
        if self._has_halted and _follows_from_halt(record, text, event):
            return ""
        cause = _lack_of_room(text, event)
        if not cause:
            return text
        if self._is_halted_for_room or cause in self._told_causes:
            return ""
        self._told_causes.add(cause)
        return f"Error: the disk has no room ({cause}). Make room, and give the same command again"

    def emit(self, record: logging.LogRecord) -> None:
        event = str(getattr(record, "event", ""))
        if self._compact and event == "progress":
            self._show(vars(record)["done"], vars(record)["total"])
        elif not (self._compact and self._is_routine(record, event)):
            text = self._text(record, event)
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
