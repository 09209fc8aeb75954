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

# -P keeps a user's own files, such as a random.py in the project, from shadowing a library.
PROGRAM = [sys.executable, "-P", "-m", "vmsim"]
POOL, WARM = "VMSIM_POOL", "VMSIM_WARM"
_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "GOTO", "NUMEXPR", "NUMBA")


def open_pool(*, warm: bool) -> None:
    import shutil
    import tempfile

    os.environ[POOL], os.environ[WARM] = (pool := tempfile.mkdtemp(prefix="vmsim-")), "1" * warm
    # For a rule that runs plain `vmsim`, outside any container or environment.
    os.environ["PATH"] += os.pathsep + os.path.dirname(sys.executable)
    os.mkfifo(f"{pool}/owner")
    os.open(f"{pool}/owner", os.O_RDWR)
    atexit.register(shutil.rmtree, pool, ignore_errors=True)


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


def _answer(worker: tuple[socket.socket, int], request: list) -> str:
    """Why the job failed; empty if it did not. The worker prints where this process would."""
    connection, pid = worker

    def pass_on(number: int, _: object) -> None:
        with suppress(ProcessLookupError):
            os.kill(pid, number)

    for number in signal.SIGTERM, signal.SIGINT, signal.SIGHUP:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, pass_on)
    with suppress(ConnectionError, ValueError), connection:
        socket.send_fds(connection, [json.dumps(request).encode()], [1, 2])
        return json.loads(connection.makefile().readline())
    return (
        "its process was killed, most likely for lack of memory. Run fewer jobs at once, or raise limits.memory or the "
        "rule's mem_mb; `vmsim check` estimates the need"
    )


def run_job(plan: str, output: str, code: str, threads: int) -> int:
    """Returns the exit code."""
    # Figures have workers of their own, so that no process holds both numba and matplotlib.
    kind = f"{'draws' if output.endswith(('.png', '.gif')) else 'solves'}-{threads}-"
    request = [os.getcwd(), plan, output, code, threads]
    idle = os.environ.get(WARM) and _idle_worker(os.environ[POOL], kind)
    if not idle or (failure := _answer(idle, request)) == "stale":
        failure = _answer(_new_worker(kind, threads), request)
    if failure:
        print(f"{output[:-5] + '.nc' if output.endswith('.done') else output} was not made: {failure}", file=sys.stderr)
    return int(bool(failure))
