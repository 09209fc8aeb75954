"""Run one job's script after another, so that their imports are paid once."""

import ctypes
import faulthandler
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
from contextlib import chdir, suppress
from dataclasses import replace
from pathlib import Path

from vmsim._support.atomic import NO_ROOM, set_aside
from vmsim._support.netcdf import DamagedFileError, read_attributes, switch_off_locks
from vmsim._support.processes import cause_of_death
from vmsim._support.sources import edited_since_import
from vmsim.sweep.engine.client import HALTS, POOL, STALE, WARM
from vmsim.sweep.engine.halt import CannotGoOnError
from vmsim.sweep.engine.slots import refusal_of
from vmsim.sweep.engine.stock import clear_ticket
from vmsim.sweep.plan.frozen import Frozen, solver_of, thaw
from vmsim.sweep.plan.holdings import Holdings
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.fingerprints import script_fingerprint
from vmsim.sweep.storage.logs import log, logging_to
from vmsim.sweep.storage.receipts import checksum_of, write_receipt
from vmsim.sweep.storage.release import loaded_edit
from vmsim.sweep.storage.usage import recording_usage

_PRELOADED = {"solves": "vmsim.sweep.stages.simulate.run", "draws": "vmsim.sweep.stages.report.figures"}
# Schedulers and shells send these, and each would end the process without a word.
_ENDING_SIGNALS = (signal.SIGHUP, signal.SIGQUIT, signal.SIGUSR1, signal.SIGUSR2, signal.SIGALRM, signal.SIGXCPU)


def _refuse_other_solver(plan: Frozen, task: Task) -> None:
    """A sweep's simulations must all come from one code. A command that is pasted into a terminal may try another."""
    if not task.may_simulate or POOL not in os.environ:
        return
    if solver_of(task.simulated, loaded_edit(task.simulated)) != plan.solvers[task.declared]:
        raise CannotGoOnError(
            "the solver's code has changed since the sweep started, and its results must not mix two codes. Give the "
            "same command again, after `snakemake --touch` if the edit is harmless"
        )


def _run_script(plan: Frozen, task: Task) -> None:
    try:
        _refuse_other_solver(plan, task)
        runpy.run_path(str(task.script_file), {"task": task})
    except Exception as error:
        log.info("the job failed", exc_info=True)
        error.add_note(f"See {plan.prefix}{task.log}")
        if isinstance(error, DamagedFileError):
            error.add_note(f"It is kept as {set_aside(error.path)}; give the same command again to redo it")
        raise


def _simulate(plan: Frozen, task: Task) -> None:
    # Snakemake deletes the log that it knows of before each attempt, so a simulation keeps another of them all.
    attempt = Path(task.log).with_suffix(".attempt")
    with logging_to([task.log, str(attempt)]), recording_usage(attempt.with_suffix(".tsv")):
        _run_script(plan, task)
    stored = Path(task.outputs[0])
    write_receipt(task.declared, stored, checksum_of(read_attributes(stored)))
    attempt.unlink()


def _derive(plan: Frozen, task: Task, code: str) -> None:
    """Make a fit, a table or a figure. It gets a record only if it comes from the `code` that was planned."""
    holdings = Holdings(plan)
    record = holdings.record(task)
    record.path.unlink(missing_ok=True)
    clear_ticket(task)
    with logging_to([task.log]):
        _run_script(plan, task)
    if code == script_fingerprint(task.script_file) and not edited_since_import():
        record.write(record.making(plan.recipes[task.declared], holdings.sources(task)))


def perform(plan_file: str, output: str, code: str, threads: int) -> None:
    switch_off_locks()
    plan = thaw(plan_file)
    task = replace(plan.task_for(output), threads=threads, checkpoint_interval=plan.sweep.checkpoint_interval)
    with chdir(plan.prefix or "."):
        if os.environ.get(POOL) == "" and refusal_of(task).exists():
            raise RuntimeError(refusal_of(task).read_text(encoding="utf-8"))
        if task.job:
            _simulate(plan, task)
        else:
            _derive(plan, task, code)


def _in_words(error: Exception) -> str:
    if isinstance(error, CannotGoOnError):
        return f"{HALTS}{error}"
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        where = f" for {error.filename}" if error.filename else ""
        return (
            f"{HALTS}the disk has no room{where} ({error.strerror}). Finished work and checkpoints are kept: make "
            "room, and give the same command again"
        )
    return ". ".join(line.strip() for line in traceback.format_exception_only(error)[-3:])


def _stop_at_the_end_of(descriptor: int, still: Callable[[], bool]) -> None:
    """Once whoever holds the other end has gone, stop as if told to, so that a checkpoint is saved."""

    def watch() -> None:
        with suppress(OSError):
            os.read(descriptor, 1)
        os.close(descriptor)
        if still():
            os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()


def _outcome(connection: socket.socket) -> str:
    request, streams, *_ = socket.recv_fds(connection, 2**16, 2)
    for number, stream in enumerate(streams, 1):
        os.dup2(stream, number)
        os.close(stream)
    if edited_since_import():
        return STALE
    folder, *job = json.loads(request)
    finished = threading.Event()
    _stop_at_the_end_of(os.dup(connection.fileno()), lambda: not finished.is_set())
    faulthandler.enable(connection.fileno(), all_threads=False)
    try:
        with chdir(folder):
            perform(*job)
    except SystemExit:
        return "it was told to stop"
    except Exception as error:
        return _in_words(error)
    finally:
        faulthandler.disable()
        finished.set()
    return ""


def serve(kind: str, connection: socket.socket) -> None:
    """Answer on `connection`, and then for as long as the pool is warm, on a socket there."""
    pool = Path(os.environ[POOL])
    name = f"{kind}{os.getpid()}"
    modules = 0
    door = None

    def answer(failure: str, *, last: bool = True) -> None:
        with suppress(OSError), connection:
            connection.sendall(json.dumps(failure).encode() + b"\n")
        # Everything is written, and tearing down the imports would take half a second.
        if last:
            os._exit(0)

    def clear_pool() -> bool:
        shutil.rmtree(pool, ignore_errors=True)
        return True

    def stop(number: int, _: object) -> None:
        answer(cause_of_death(-number, None) if number in _ENDING_SIGNALS else "it was told to stop")

    for number in signal.SIGTERM, signal.SIGINT, *_ENDING_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)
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
    while not (failure := _outcome(connection)) and os.environ.get(WARM):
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
        if len(sys.modules) > modules:
            modules = len(sys.modules)
            gc.freeze()
        connection = door.accept()[0]
    answer(failure)


if __name__ == "__main__":
    serve(sys.argv[1], socket.socket(fileno=int(sys.argv[2])))
