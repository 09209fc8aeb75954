"""`--logger vmsim`: one running line of progress, in place of Snakemake's block for each of vmsim's jobs."""

import errno
import logging
import os
import re
import sys
import time
from datetime import timedelta

from snakemake_interface_logger_plugins.base import LogHandlerBase

_BAR_WIDTH = 24
# A terminal's code to go back to the start of the line and clear it.
_ERASE_LINE = "\r\x1b[K"
# In a file the line cannot be redrawn, so it is printed at each of so many steps, and after a long silence.
_PRINTED_STEPS = 20
_LONGEST_SILENCE_SECONDS = 600
# A command that holds this is one of vmsim's jobs.
_OUR_COMMAND = "vmsim job "
_HIDDEN_EVENTS = ("job_started", "job_finished", "run_info", "resources_info", "group_info")
_HIDDEN_MESSAGES = ("Select jobs to execute", "Using shell", "Provided ", "Conda environments: ignored", "Activating ")
_NO_ROOM = (os.strerror(errno.ENOSPC), os.strerror(errno.EDQUOT))


def _speaks_of_a_full_disk(text: str) -> bool:
    return any(words in text for words in _NO_ROOM)


def _is_our_job(details: dict) -> bool:
    return _OUR_COMMAND in (details["shellcmd"] or "")


def _lack_of_room(text: str, event: str) -> str:
    """Return the line that names the cause if Snakemake itself failed on a full disk, and otherwise an empty text."""
    is_from_a_rule = event in ("job_error", "group_error") or re.search(r"\bin rule \S|^RuleException", text)
    if is_from_a_rule:
        return ""
    *earlier_lines, last_line = text.strip().split("\n")
    if earlier_lines and "[Errno " in last_line and _speaks_of_a_full_disk(last_line):
        return last_line.strip()
    return ""


def _follows_from_halt(record: logging.LogRecord, text: str, event: str) -> bool:
    """Whether the record says only that one of vmsim's jobs has failed. The job itself prints any other cause."""
    if event == "job_error":
        details = vars(record)
        # A cluster's executor says here how the job ended, and where its log is.
        return _is_our_job(details) and not details["rule_msg"]
    if _OUR_COMMAND in text and "returned non-zero exit status" in text:
        return True
    return text.startswith("Will exit after")


class LogHandler(LogHandlerBase):
    """Warnings, errors and other people's jobs show as usual. So does everything in a dry run, or with `-p`."""

    writes_to_stream = True
    writes_to_file = False
    has_filter = False
    has_formatter = False
    needs_rulegraph = False

    def __post_init__(self) -> None:
        settings = self.common_settings
        self._stream = sys.stdout if settings.stdout else sys.stderr
        self._compact = not (settings.verbose or settings.printshellcmds or settings.dryrun)
        self._started = time.monotonic()
        self._printed_at = self._started
        self._printed_step = 0
        self._erase = _ERASE_LINE if self._stream.isatty() else ""
        self._has_halted = False
        self._is_halted_for_room = False
        self._told_causes: set[str] = set()

    def _is_routine(self, record: logging.LogRecord, event: str) -> bool:
        if record.levelno >= logging.WARNING:
            return False
        if event == "job_info":
            details = vars(record)
            is_target = not details["output"]
            return (_is_our_job(details) or is_target) and not details["rule_msg"]
        message = str(record.msg)
        return event in _HIDDEN_EVENTS or message.startswith(_HIDDEN_MESSAGES) or "has been submitted" in message

    def _text(self, record: logging.LogRecord, event: str) -> str:
        """Return what to print for the record, which may be nothing."""
        text = self.format(record)
        if not self._compact:
            return text
        if getattr(record, "vmsim_halts", False):
            self._has_halted = True
            self._is_halted_for_room = _speaks_of_a_full_disk(text)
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
            self._show_progress(vars(record)["done"], vars(record)["total"])
        elif not (self._compact and self._is_routine(record, event)):
            text = self._text(record, event)
            if text not in ("", "None"):
                self._stream.write(f"{self._erase}{text}\n")
        # A dry run may list thousands of jobs, and nobody waits for each.
        if not (self.common_settings.dryrun and event == "job_info"):
            self._stream.flush()

    def _show_progress(self, done: int, total: int) -> None:
        now = time.monotonic()
        bar = "#" * (_BAR_WIDTH * done // total)
        elapsed = timedelta(seconds=round(now - self._started))
        line = f"[{bar:<{_BAR_WIDTH}}] {done} of {total} jobs, {elapsed}"

        step = _PRINTED_STEPS * done // total
        if self._erase:
            self._stream.write(self._erase + line)
        elif step > self._printed_step or now - self._printed_at > _LONGEST_SILENCE_SECONDS:
            self._stream.write(line + "\n")
            self._printed_step = step
            self._printed_at = now
