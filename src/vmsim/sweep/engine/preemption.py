"""Count a job as failed if SLURM has preempted it and will not requeue it. SLURM's plugin would wait for ever."""

import os
import subprocess
import threading
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

_USUAL_PAUSE = 40


def preempted_jobs() -> set[str]:
    """The numbers of the user's jobs that have ended so. One that was requeued is pending instead."""
    command = ["squeue", "--noheader", "--states=PREEMPTED", "--format=%i", f"--user={os.getuid()}"]
    with suppress(OSError, subprocess.SubprocessError):
        return set(subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout.split())
    return set()


def give_up(executor: Any, numbers: Collection[str]) -> None:
    """The executor takes its jobs off the list while it asks after them, so none is reported twice."""
    with executor.lock:
        lost = [job for job in executor.active_jobs if job.external_jobid in numbers]
        for job in lost:
            executor.active_jobs.remove(job)
    for job in lost:
        executor.report_job_error(job, msg=f"SLURM preempted the job {job.external_jobid}, and did not requeue it. ")


def watch_for_preemption(workflow: Any, tell: Callable[[str], None]) -> None:
    """It asks SLURM as often as the plugin does at first."""
    pause = getattr(workflow.executor_settings, "init_seconds_before_status_checks", None) or _USUAL_PAUSE

    def watch() -> None:
        while True:
            time.sleep(pause)
            if workflow.scheduler is None or not (numbers := preempted_jobs()):
                continue
            try:
                for executor in {workflow.scheduler.get_executor(job) for job in list(workflow.scheduler.running)}:
                    if isinstance(executor, workflow.executor_plugin.executor):
                        give_up(executor, numbers)
            except AttributeError:
                tell("Warning: SLURM has preempted a job. Under this Snakemake, stop the sweep and start it again")
                return

    threading.Thread(target=watch, daemon=True).start()
