"""The process that does jobs for `vmsim job`, one after another, so that their imports are paid for only once.

A client sends a request over a socket. The worker answers with why the job failed, or with an empty text.
"""

import ctypes
import faulthandler
import gc
import importlib
import json
import os
import shutil
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import chdir, suppress
from pathlib import Path
from typing import NoReturn

from vmsim._support.atomic import NO_ROOM
from vmsim._support.netcdf import switch_off_locks
from vmsim._support.processes import cause_of_death
from vmsim._support.sources import edited_since_import
from vmsim.sweep.engine.client import BUSY, HALTS, OWNER_PIPE, POOL, STALE, STREAMS, WARM
from vmsim.sweep.engine.execution import perform
from vmsim.sweep.engine.halt import CannotGoOnError

# For each kind of worker, a module that imports most of what its jobs need.
_PRELOADED = {"solves": "vmsim.sweep.stages.simulate.run", "draws": "vmsim.sweep.stages.report.figures"}
# Schedulers and shells send these, and each would end the process without a word.
_ENDING_SIGNALS = (signal.SIGHUP, signal.SIGQUIT, signal.SIGUSR1, signal.SIGUSR2, signal.SIGALRM, signal.SIGXCPU)
_TOLD_TO_STOP = "it was told to stop"
_LONGEST_REQUEST_BYTES = 2**16
# The end of an error's text is its message, and up to two notes that were added to it.
_QUOTED_LINES = 3


def _in_words(error: Exception) -> str:
    """Return the answer for a job that failed with this error."""
    if isinstance(error, CannotGoOnError):
        return f"{HALTS}{error}"
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        where = f" for {error.filename}" if error.filename else ""
        return (
            f"{HALTS}the disk has no room{where} ({error.strerror}). Finished work and checkpoints are kept: make "
            "room, and give the same command again"
        )
    lines = traceback.format_exception_only(error)[-_QUOTED_LINES:]
    return ". ".join(line.strip() for line in lines)


def _when_closed(descriptor: int, action: Callable[[], None]) -> None:
    """Call `action` from a thread, once the process at the other end of a pipe or a socket has gone."""

    def watch() -> None:
        # Nothing is ever written there, so this waits until the other end is closed.
        with suppress(OSError):
            os.read(descriptor, 1)
        os.close(descriptor)
        action()

    threading.Thread(target=watch, daemon=True).start()


def _stop_this_process() -> None:
    """Stop by a signal, on which a running simulation saves its checkpoint."""
    os.kill(os.getpid(), signal.SIGTERM)


def _preload(kind: str) -> None:
    # The garbage collector would spend a third of the time on what imports leave, which lives as long as the worker.
    gc.disable()
    # A fault in a module shows again when a task imports it, with that task's log to hold it.
    with suppress(Exception):
        switch_off_locks()
        purpose, _, _ = kind.partition("-")
        importlib.import_module(_PRELOADED[purpose])
    gc.freeze()
    gc.enable()


class _Worker:
    """It starts with a `connection` to its first client. Later ones find its socket in the pool."""

    def __init__(self, kind: str, connection: socket.socket) -> None:
        self._kind = kind
        self._connection = connection
        self._pool = Path(os.environ[POOL])
        self._server: socket.socket | None = None
        self._module_count = 0

    def serve(self) -> NoReturn:
        """Do jobs until one fails, or until no other can follow."""
        self._catch_signals()
        self._stop_with_snakemake()
        _preload(self._kind)

        while True:
            failure = self._do_job()
            if failure or not os.environ.get(WARM):
                self._answer_and_exit(failure)
            try:
                # This comes before the answer, so that the very next job finds this worker.
                server = self._offer_as_idle()
            except OSError:
                self._answer_and_exit("")
            self._answer("")
            self._free_memory()
            self._connection, _ = server.accept()

    def _catch_signals(self) -> None:
        def stop(number: int, _: object) -> None:
            if number in _ENDING_SIGNALS:
                self._answer_and_exit(cause_of_death(-number, None))
            self._answer_and_exit(_TOLD_TO_STOP)

        for number in signal.SIGTERM, signal.SIGINT, *_ENDING_SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, stop)

    def _stop_with_snakemake(self) -> None:
        pipe = self._pool / OWNER_PIPE
        # A cluster's job has no pool, and a container may not see it.
        if not self._pool.is_absolute() or not pipe.is_fifo():
            return

        def remove_pool_and_stop() -> None:
            shutil.rmtree(self._pool, ignore_errors=True)
            _stop_this_process()

        # Opening it in the usual way would wait for ever if Snakemake has already gone.
        descriptor = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
        os.set_blocking(descriptor, True)
        _when_closed(descriptor, remove_pool_and_stop)

    def _receive_request(self) -> bytes:
        """The client also sends its standard output and error, and this process prints there from now on."""
        request, streams, *_ = socket.recv_fds(self._connection, _LONGEST_REQUEST_BYTES, len(STREAMS))
        for own, clients in zip(STREAMS, streams, strict=False):
            os.dup2(clients, own)
            os.close(clients)
        return request

    def _do_job(self) -> str:
        """Do what the client asks. Returns why that failed, or an empty text."""
        request = self._receive_request()
        if edited_since_import():
            return STALE
        folder, plan_file, output, code, threads = json.loads(request)
        finished = threading.Event()

        def stop_unless_finished() -> None:
            if not finished.is_set():
                _stop_this_process()

        _when_closed(os.dup(self._connection.fileno()), stop_unless_finished)
        # After a crash in compiled code, Python sends its report to the client in place of an answer.
        faulthandler.enable(self._connection.fileno(), all_threads=False)
        try:
            with chdir(folder):
                perform(plan_file, output, code, threads)
        except SystemExit:
            return _TOLD_TO_STOP
        except Exception as error:
            return _in_words(error)
        finally:
            faulthandler.disable()
            finished.set()
        return ""

    def _offer_as_idle(self) -> socket.socket:
        """Give this worker's socket the name that clients look for, and return the socket."""
        name = f"{self._kind}{os.getpid()}"
        busy = self._pool / f"{BUSY}{name}"
        if self._server is None:
            self._server = socket.create_server(str(busy), family=socket.AF_UNIX)
        busy.rename(self._pool / name)
        return self._server

    def _answer(self, failure: str) -> None:
        with suppress(OSError), self._connection:
            self._connection.sendall(json.dumps(failure).encode() + b"\n")

    def _answer_and_exit(self, failure: str) -> NoReturn:
        self._answer(failure)
        # Everything is written, and tearing down the imports would take half a second.
        os._exit(0)

    def _free_memory(self) -> None:
        """Give back what the last job left, so that it does not add to the next one's peak."""
        gc.collect()
        # Only the GNU C library can trim its heap.
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)
        # Modules that the job imported stay for good, so later collections need not search them.
        if len(sys.modules) > self._module_count:
            self._module_count = len(sys.modules)
            gc.freeze()


if __name__ == "__main__":
    kind_of_worker, descriptor_of_socket = sys.argv[1:]
    _Worker(kind_of_worker, socket.socket(fileno=int(descriptor_of_socket))).serve()
