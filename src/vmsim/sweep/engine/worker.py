"""Run one job's script after another, so that their imports are paid once."""

import ctypes
import gc
import importlib
import json
import os
import runpy
import shutil
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import chdir, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from vmsim._support.atomic import set_aside
from vmsim._support.netcdf import DamagedFileError, switch_off_locks
from vmsim._support.sources import edited_since_import
from vmsim.sweep.engine.client import POOL, WARM
from vmsim.sweep.engine.slots import refusal_of
from vmsim.sweep.engine.stock import write_receipt
from vmsim.sweep.plan.frozen import thaw
from vmsim.sweep.storage.fingerprints import script_fingerprint
from vmsim.sweep.storage.logs import log, logging_to
from vmsim.sweep.storage.recipes import Record
from vmsim.sweep.storage.usage import recording_usage

_PRELOADED = {"solves": "vmsim.sweep.stages.simulate.run", "draws": "vmsim.sweep.stages.report.figures"}


def perform(plan_file: str, output: str, code: str, threads: int) -> None:
    switch_off_locks()
    plan = thaw(plan_file)
    task = replace(plan.task_for(output), threads=threads, checkpoint_interval=plan.sweep.checkpoint_interval)
    # Snakemake deletes the log that it knows of before each attempt, so a simulation keeps another of them all.
    logs = [task.log, *[task.log.removesuffix("log") + "attempt"] * bool(task.job)]
    record, usage = Record(plan.layout.root, task.outputs), recording_usage(Path(task.log).with_suffix(".tsv"))
    with chdir(plan.prefix or "."):
        if os.environ.get(POOL) == "" and refusal_of(task).exists():
            raise RuntimeError(refusal_of(task).read_text(encoding="utf-8"))
        record.path.unlink(missing_ok=True)
        with logging_to(logs), usage if task.job else nullcontext():
            try:
                runpy.run_path(str(task.script_file), {"task": task})
            except Exception as error:
                log.info("the job failed", exc_info=True)
                error.add_note(f"See {plan.prefix}{task.log}")
                if isinstance(error, DamagedFileError):
                    error.add_note(f"It is kept as {set_aside(error.path)}; give the same command again to redo it")
                raise
        if task.job:
            write_receipt(task)
            Path(logs[1]).unlink()
        elif code == script_fingerprint(task.script_file) and not edited_since_import():
            record.write(plan.recipes[task.declared])


def _stop_at_the_end_of(descriptor: int, still: Callable[[], bool]) -> None:
    """Once whoever holds the other end has gone, stop as if told to, so that a checkpoint is saved."""

    def watch() -> None:
        with suppress(OSError):
            os.read(descriptor, 1)
        os.close(descriptor)
        if still():
            os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()


def _outcome(connection: socket.socket, *, first: bool) -> str:
    request, streams, *_ = socket.recv_fds(connection, 2**16, 2)
    for number, stream in enumerate(streams, 1):
        os.dup2(stream, number)
        os.close(stream)
    if edited_since_import() and not first:
        return "stale"
    (folder, *job), finished = json.loads(request), threading.Event()
    _stop_at_the_end_of(os.dup(connection.fileno()), lambda: not finished.is_set())
    try:
        with chdir(folder):
            perform(*job)
    except SystemExit:
        return "it was told to stop"
    except Exception as error:
        return ". ".join(line.strip() for line in traceback.format_exception_only(error)[-3:])
    finally:
        finished.set()
    return ""


def serve(kind: str, connection: socket.socket) -> None:
    """Answer on `connection`, and then for as long as the pool is warm, on a socket there."""
    pool, name, loaded, door = Path(os.environ[POOL]), f"{kind}{os.getpid()}", 0, None

    def answer(failure: str, *, last: bool = True) -> None:
        with suppress(OSError), connection:
            connection.sendall(json.dumps(failure).encode() + b"\n")
        # Everything is written, and tearing down the imports would take half a second.
        if last:
            os._exit(0)

    def clear_pool() -> bool:
        shutil.rmtree(pool, ignore_errors=True)
        return True

    for number in signal.SIGTERM, signal.SIGINT:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: answer("it was told to stop"))
    # A cluster's job has no pool, and a container may not see it.
    if pool.is_absolute() and (pool / "owner").is_fifo():
        os.set_blocking(owner := os.open(pool / "owner", os.O_RDONLY | os.O_NONBLOCK), True)
        _stop_at_the_end_of(owner, clear_pool)
    # The collector would spend a third of the time on what imports leave, which lives as long as the worker.
    gc.disable()
    # A fault in it shows again when a task imports it, with that task's log to hold it.
    with suppress(Exception):
        switch_off_locks()
        importlib.import_module(_PRELOADED[kind.split("-")[0]])
    gc.freeze()
    gc.enable()
    while not (failure := _outcome(connection, first=not door)) and os.environ.get(WARM):
        try:
            door = door or socket.create_server(str(pool / f"busy-{name}"), family=socket.AF_UNIX)
            (pool / f"busy-{name}").rename(pool / name)
        except OSError:
            break
        answer("", last=False)
        # So that one job's leavings do not add to the next one's peak. Only the GNU C library can trim its heap.
        gc.collect()
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
        if loaded < (loaded := len(sys.modules)):
            gc.freeze()
        connection = door.accept()[0]
    answer(failure)


if __name__ == "__main__":
    serve(sys.argv[1], socket.socket(fileno=int(sys.argv[2])))
