"""`vmsim job`: hand the job to a worker process, which then waits for the next. Every job loads this, so it is light.

Snakemake's process owns a temporary folder, the pool. Each idle worker listens on a socket there. Snakemake also holds
a pipe there open, and all the workers stop when that closes.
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

# This environment variable names the pool. It is empty in a cluster's job, and unset outside Snakemake.
POOL = "VMSIM_POOL"
# This one is not empty if workers may stay for further jobs.
WARM = "VMSIM_WARM"
# The name of Snakemake's pipe in the pool.
OWNER_PIPE = "owner"
# The name of a worker's socket begins with this while the worker has a job.
BUSY = "busy-"
# The descriptors of standard output and error, which a client hands to its worker.
STREAMS = (1, 2)

# A worker answers this if the code on disk is no longer what it loaded.
STALE = "stale"
# An answer that begins with this is a failure that would strike every other job too.
HALTS = "halt: "
# Python's report of a crash begins with this.
_CRASH_REPORT = "Fatal Python error: "

# So many new workers are tried while each answers STALE.
_MOST_NEW_WORKERS = 3
_THREADED_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "GOTO", "NUMEXPR", "NUMBA")


def open_pool(*, warm: bool) -> str:
    """Make the pool, in Snakemake's process, and return its path. Only if it is `warm` do workers stay in it."""
    # These are slow to import, and no job needs them.
    import shutil
    import tempfile

    pool = tempfile.mkdtemp(prefix="vmsim-")
    os.environ[POOL] = pool
    os.environ[WARM] = "1" if warm else ""
    # This lets a rule find plain `vmsim` outside any container or environment.
    os.environ["PATH"] += os.pathsep + os.path.dirname(sys.executable)

    os.mkfifo(f"{pool}/{OWNER_PIPE}")
    # It stays open until this process ends, however that happens.
    os.open(f"{pool}/{OWNER_PIPE}", os.O_RDWR)
    atexit.register(shutil.rmtree, pool, ignore_errors=True)
    return pool


def leave_pool() -> None:
    """Keep this process's jobs from the pool. A cluster's job must do its work within its own allocation."""
    os.environ[POOL] = ""
    os.environ[WARM] = ""


def _idle_worker(kind: str) -> tuple[socket.socket, int] | None:
    """Claim an idle worker of this kind, if there is one. Returns a connection to it, and its process id."""
    if not os.environ.get(WARM):
        return None
    pool = os.environ[POOL]
    try:
        names = [name for name in os.listdir(pool) if name.startswith(kind)]
    except OSError:
        return None

    for name in names:
        claimed = f"{pool}/{BUSY}{name}"
        with suppress(OSError):
            # Of two clients, only one can rename the socket.
            os.rename(f"{pool}/{name}", claimed)
            connection = socket.socket(socket.AF_UNIX)
            connection.connect(claimed)
            return connection, int(name.removeprefix(kind))
    return None


def _new_worker(kind: str, threads: int) -> tuple[socket.socket, int]:
    """Start a worker. Returns a connection to it, and its process id."""
    ours, theirs = socket.socketpair()
    theirs.set_inheritable(True)
    command = [sys.executable, "-P", "-m", "vmsim.sweep.engine.worker", kind, str(theirs.fileno())]
    limits = {f"{library}_NUM_THREADS": str(threads) for library in _THREADED_LIBRARIES}
    with theirs:
        pid = os.posix_spawn(sys.executable, command, os.environ | limits)
    return ours, pid


def _why_it_died(pid: int, report: str, kills_before: int | None) -> str:
    """Return why a worker died without an answer. After a crash, `report` is what Python sent in its place."""
    if report.startswith(_CRASH_REPORT):
        print(report, file=sys.stderr)
        first_line = report.splitlines()[0]
        return f"its process crashed: {first_line.removeprefix(_CRASH_REPORT)}"
    try:
        _, status = os.waitpid(pid, 0)
        exit_code = os.waitstatus_to_exitcode(status)
    except ChildProcessError:
        # Only the client that started the worker can learn its exit code.
        exit_code = None
    return cause_of_death(exit_code, kills_before)


def _pass_signals_to(pid: int) -> None:
    def pass_on(number: int, _: object) -> None:
        with suppress(ProcessLookupError):
            os.kill(pid, number)

    for number in signal.SIGTERM, signal.SIGINT, signal.SIGHUP:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, pass_on)


def _ask(worker: tuple[socket.socket, int], request: list) -> str:
    """Have the worker do the job. Returns why that failed, or an empty text."""
    connection, pid = worker
    _pass_signals_to(pid)
    kills_before = kills_for_memory()

    reply = ""
    # A worker that has died breaks the connection, or leaves a reply that is not JSON.
    with suppress(ConnectionError, ValueError), connection:
        socket.send_fds(connection, [json.dumps(request).encode()], STREAMS)
        replies = connection.makefile(errors="replace")
        reply = replies.readline()
        if not reply.startswith(_CRASH_REPORT):
            return json.loads(reply)
        # The report of a crash ends with a long list of modules, which helps nobody.
        stack, _, _ = replies.read().partition("Extension modules:")
        reply += stack.rstrip()
    return _why_it_died(pid, reply, kills_before)


def _ask_a_current_worker(kind: str, threads: int, request: list) -> str:
    """Ask an idle worker, or else a new one. A worker whose code is no longer that on disk is replaced."""
    if idle := _idle_worker(kind):
        failure = _ask(idle, request)
        if failure != STALE:
            return failure
    for _ in range(_MOST_NEW_WORKERS):
        failure = _ask(_new_worker(kind, threads), request)
        if failure != STALE:
            return failure
    return "vmsim's code was edited again each time that the job started"


def run_job(plan_file: str, output: str, code: str, threads: int) -> int:
    """Have a worker make `output`, and return the exit code. The arguments are those of the command `vmsim job`."""
    # Figures have workers of their own, so that no process holds both numba and matplotlib.
    purpose = "draws" if output.endswith((".png", ".gif")) else "solves"
    kind = f"{purpose}-{threads}-"
    failure = _ask_a_current_worker(kind, threads, [os.getcwd(), plan_file, output, code, threads])
    if not failure:
        return 0

    if failure.startswith(HALTS):
        from vmsim.sweep.engine.halt import ask_for_halt

        failure = failure.removeprefix(HALTS)
        # If Snakemake's process hears of it, that tells the user, once for all the jobs.
        if ask_for_halt(os.environ[POOL], plan_file, failure):
            return 1

    # A simulation's declared output is only its receipt, but the user knows its file.
    if output.endswith(".done"):
        output = output.removesuffix(".done") + ".nc"
    print(f"{output} was not made: {failure}", file=sys.stderr)
    return 1
