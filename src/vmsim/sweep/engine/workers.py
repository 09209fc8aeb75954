"""Hand tasks to worker processes, and keep the idle ones for the next."""

import os
import pickle
import subprocess
import sys
from collections import defaultdict, deque
from collections.abc import Callable

from vmsim.sweep.engine.worker import Task

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "GOTO", "NUMEXPR", "NUMBA")
# -P keeps a user's own files, such as a random.py in the project, from shadowing a library.
_COMMAND = [sys.executable, "-P", "-c", "import sys; from vmsim.sweep.engine.worker import serve; serve(sys.argv[1])"]
# By whether the worker solves.
_PRELOADED = {True: "vmsim.sweep.stages.simulate.run", False: "vmsim.sweep.stages.report.figures"}


class JobFailedError(RuntimeError):
    """The message gives the cause and the log."""


class Workers:
    """Solvers and figures have separate workers, so that neither holds the other's libraries in memory."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._idle: defaultdict[tuple[bool, int], deque[subprocess.Popen]] = defaultdict(deque)

    @staticmethod
    def _start(solves: bool, threads: int) -> subprocess.Popen:
        limits = {f"{library}_NUM_THREADS": str(threads) for library in _THREAD_LIMITS}
        command = [*_COMMAND, _PRELOADED[solves]]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | limits)

    def _take(self, task: Task) -> subprocess.Popen:
        try:
            while (worker := self._idle[task.solves, task.threads].pop()).poll() is not None:
                pass
        except IndexError:
            return self._start(task.solves, task.threads)
        return worker

    def run(self, task: Task) -> None:
        """Block until the task is done. Several threads may call this at once."""
        worker = self._take(task)
        assert worker.stdin and worker.stdout
        try:
            pickle.dump(task, worker.stdin)
            worker.stdin.flush()
            while (answer := pickle.load(worker.stdout))[0] == "warning":
                self._warn(answer[1])
            failure = answer[1]
        except (EOFError, BrokenPipeError):
            failure = f"its process ended with status {worker.wait()}"
        if failure:
            worker.kill()
            worker.wait()
            raise JobFailedError(f"{task.outputs[0]} was not made: {failure}. See {task.log}")
        self._idle[task.solves, task.threads].append(worker)

    def close(self) -> None:
        for idle in self._idle.values():
            while idle:
                idle.pop().communicate()
