"""`--logger vmsim`: one running line of progress, in place of Snakemake's block for each of vmsim's jobs."""

import logging
import sys
import time
from datetime import timedelta

from snakemake_interface_logger_plugins.base import LogHandlerBase

_BAR = 24
# Where the line cannot be redrawn, it is printed this many times, and otherwise after so many seconds.
_STEPS, _LONGEST_SILENCE = 20, 600
_HIDDEN_EVENTS = ("job_started", "job_finished", "run_info", "resources_info", "group_info")
_HIDDEN_MESSAGES = ("Select jobs to execute", "Using shell", "Provided ", "Conda environments: ignored", "Activating ")


class LogHandler(LogHandlerBase):
    """Warnings, errors and other people's jobs show as usual. So does everything in a dry run, or with `-p`."""

    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        settings = self.common_settings
        self._stream = sys.stdout if settings.stdout else sys.stderr
        self._compact = not (settings.verbose or settings.printshellcmds or settings.dryrun)
        self._started = self._printed_at = time.monotonic()
        self._printed_step, self._erase = 0, "\r\x1b[K" * self._stream.isatty()

    def emit(self, record: logging.LogRecord) -> None:
        event, details, message = str(getattr(record, "event", "")), vars(record), str(record.msg)
        # A target does nothing of its own.
        ours = event == "job_info" and ("vmsim job " in (details["shellcmd"] or "") or not details["output"])
        ours = ours and not details["rule_msg"]
        chatter = event in _HIDDEN_EVENTS or message.startswith(_HIDDEN_MESSAGES) or "has been submitted" in message
        if self._compact and event == "progress":
            self._show(details["done"], details["total"])
        elif not (self._compact and (ours or chatter) and record.levelno < logging.WARNING):
            self._stream.write(f"{self._erase}{text}\n" if (text := self.format(record)) not in ("", "None") else "")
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
