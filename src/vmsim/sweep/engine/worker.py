"""A process that runs one job's script after another, so that their imports are paid once."""

import ctypes
import gc
import importlib
import os
import pickle
import runpy
import signal
import sys
import traceback
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vmsim._support.netcdf import switch_off_locks
from vmsim.sweep.engine.usage import recording_usage
from vmsim.sweep.storage.logs import log, logging_to


@dataclass(frozen=True)
class Task:
    """What a script finds under the name `task`. `inputs` lists all files, and `named` those that have a name."""

    script: Path
    rule: str
    inputs: list[str]
    named: dict[str, Any]
    outputs: list[str]
    params: dict[str, Any]
    wildcards: dict[str, str]
    log: str
    threads: int = 1
    checkpoint_interval: float = 300.0

    @property
    def simulates(self) -> bool:
        return "job" in self.params

    @property
    def solves(self) -> bool:
        """Whether it loads the compiled kernels."""
        return self.simulates or bool(self.params.get("solves"))


def _run(task: Task, send: Any) -> str:
    """Why the task failed; empty if it did not."""
    try:
        usage = recording_usage(Path(task.log).with_suffix(".tsv")) if task.simulates else nullcontext()
        with logging_to(task.log, lambda warning: send("warning", warning)), usage:
            try:
                runpy.run_path(str(task.script), {"task": task})
            except Exception:
                log.info("the job failed", exc_info=True)
                raise
    except SystemExit:
        return "it was told to stop"
    except Exception as error:
        return traceback.format_exception_only(error)[-1].strip()
    return ""


def _release_memory() -> None:
    """So that one job's leavings do not add to the next one's peak."""
    gc.collect()
    # Only the GNU C library has this.
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


def _load(module: str) -> None:
    """Its objects live as long as the worker, and the collector would spend a third of the time on them."""
    gc.disable()
    # A fault in it shows again when a task imports it, with that task's log to hold it.
    with suppress(Exception):
        importlib.import_module(module)
    gc.freeze()
    gc.enable()


def serve(preloaded: str) -> None:
    """Import `preloaded`, then take tasks from standard input until it ends, and answer on standard output."""
    switch_off_locks()
    answers = os.fdopen(os.dup(1), "wb")
    # What a script prints must not pass for an answer.
    os.dup2(2, 1)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    def send(kind: str, text: str) -> None:
        # A job still saves its work when Snakemake has gone.
        with suppress(BrokenPipeError):
            pickle.dump((kind, text), answers)
            answers.flush()

    _load(preloaded)
    with suppress(EOFError):
        while True:
            send("done", _run(pickle.load(sys.stdin.buffer), send))
            _release_memory()
    # Everything is written, and tearing down the imports would take half a second.
    os._exit(0)
