"""`vmsim job`: hand the job to a worker process, which stays warm for the next. Light to import.

Snakemake's process owns a folder, the pool. Idle workers listen on sockets in it, and all stop when its pipe closes.
"""

import atexit
import json
import os
import signal
import socket
import sys
from contextlib import suppress

from vmsim._support.processes import cause_of_death, kills_for_memory

# -P keeps a user's own files, such as a random.py in the project, from shadowing a library.
PROGRAM = [sys.executable, "-P", "-m", "vmsim"]
POOL, WARM = "VMSIM_POOL", "VMSIM_WARM"
_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "GOTO", "NUMEXPR", "NUMBA")
# What a worker answers if the code on disk is no longer what it loaded, and how often a new one is then tried.
STALE, _NEW_WORKERS = "stale", 3
# A failure that begins so would strike every other job too.
HALTS = "halt: "
_CRASH_REPORT = "Fatal Python error: "


def open_pool(*, warm: bool) -> str:
    import shutil
    import tempfile

    os.environ[POOL] = pool = tempfile.mkdtemp(prefix="vmsim-")
    os.environ[WARM] = "1" if warm else ""
    # For a rule that runs plain `vmsim`, outside any container or environment.
    os.environ["PATH"] += os.pathsep + os.path.dirname(sys.executable)
    os.mkfifo(f"{pool}/owner")
    os.open(f"{pool}/owner", os.O_RDWR)
    atexit.register(shutil.rmtree, pool, ignore_errors=True)
    return pool


def leave_pool() -> None:
    """A cluster's job must do its work within its own allocation."""
    os.environ[POOL] = os.environ[WARM] = ""


def _idle_worker(pool: str, kind: str) -> tuple[socket.socket, int] | None:
    with suppress(OSError):
        for name in os.listdir(pool):
            if name.startswith(kind):
                # Of two clients, only one can rename it.
                with suppress(OSError):
                    os.rename(f"{pool}/{name}", claimed := f"{pool}/busy-{name}")
                    (connection := socket.socket(socket.AF_UNIX)).connect(claimed)
                    return connection, int(name.removeprefix(kind))
    return None


def _new_worker(kind: str, threads: int) -> tuple[socket.socket, int]:
    ours, theirs = socket.socketpair()
    theirs.set_inheritable(True)
    command = [sys.executable, "-P", "-m", "vmsim.sweep.engine.worker", kind, str(theirs.fileno())]
    limits = {f"{library}_NUM_THREADS": str(threads) for library in _THREAD_LIMITS}
    with theirs:
        return ours, os.posix_spawn(sys.executable, command, os.environ | limits)


def _last_words(pid: int, report: str, kills_before: int | None) -> str:
    """Why a worker died. Only the client that started it can learn its exit code, so it `report`s a crash itself."""
    if report.startswith(_CRASH_REPORT):
        print(report, file=sys.stderr)
        return f"its process crashed: {report.splitlines()[0].removeprefix(_CRASH_REPORT)}"
    try:
        exit_code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    except ChildProcessError:
        exit_code = None
    return cause_of_death(exit_code, kills_before)


def _answer(worker: tuple[socket.socket, int], request: list) -> str:
    """Why the job failed; empty if it did not. The worker prints where this process would."""
    connection, pid = worker

    def pass_on(number: int, _: object) -> None:
        with suppress(ProcessLookupError):
            os.kill(pid, number)

    for number in signal.SIGTERM, signal.SIGINT, signal.SIGHUP:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, pass_on)
    kills_before = kills_for_memory()
    report = ""
    with suppress(ConnectionError, ValueError), connection:
        socket.send_fds(connection, [json.dumps(request).encode()], [1, 2])
        replies = connection.makefile(errors="replace")
        report = replies.readline()
        if not report.startswith(_CRASH_REPORT):
            return json.loads(report)
        report += replies.read().partition("Extension modules:")[0].rstrip()
    return _last_words(pid, report, kills_before)


def run_job(plan: str, output: str, code: str, threads: int) -> int:
    """Returns the exit code."""
    # Figures have workers of their own, so that no process holds both numba and matplotlib.
    kind = f"{'draws' if output.endswith(('.png', '.gif')) else 'solves'}-{threads}-"
    request = [os.getcwd(), plan, output, code, threads]
    idle = os.environ.get(WARM) and _idle_worker(os.environ[POOL], kind)
    failure = _answer(idle, request) if idle else STALE
    for _ in range(_NEW_WORKERS):
        if failure == STALE:
            failure = _answer(_new_worker(kind, threads), request)
    if failure == STALE:
        failure = "vmsim's code was edited again each time that the job started"
    if failure.startswith(HALTS):
        from vmsim.sweep.engine.halt import ask_for_halt

        failure = failure.removeprefix(HALTS)
        if ask_for_halt(os.environ[POOL], plan, failure):
            return 1
    if failure:
        file = output.removesuffix(".done") + ".nc" if output.endswith(".done") else output
        print(f"{file} was not made: {failure}", file=sys.stderr)
    return 1 if failure else 0
