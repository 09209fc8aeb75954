"""Count a job as failed if SLURM has preempted it and will not requeue it. SLURM's plugin would wait for ever."""

import os
import subprocess
import threading
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

# The plugin's own default for its first pause between two questions to SLURM.
_USUAL_PAUSE_SECONDS = 40
_SQUEUE_TIMEOUT_SECONDS = 60


def preempted_jobs() -> set[str]:
    """Return SLURM's ids of the user's jobs that were preempted for good. One that was requeued is pending instead."""
    command = ["squeue", "--noheader", "--states=PREEMPTED", "--format=%i", f"--user={os.getuid()}"]
    with suppress(OSError, subprocess.SubprocessError):
        listing = subprocess.run(command, capture_output=True, text=True, timeout=_SQUEUE_TIMEOUT_SECONDS, check=True)
        return set(listing.stdout.split())
    return set()


def give_up(executor: Any, job_ids: Collection[str]) -> None:
    """Take these jobs from the executor, and report them as failed."""
    # The executor takes its jobs off the list while it asks after them, so none is reported twice.
    with executor.lock:
        lost = [job for job in executor.active_jobs if job.external_jobid in job_ids]
        for job in lost:
            executor.active_jobs.remove(job)
    for job in lost:
        executor.report_job_error(job, msg=f"SLURM preempted the job {job.external_jobid}, and did not requeue it. ")


def _slurm_executors(workflow: Any) -> list[Any]:
    """Return the executors of the running jobs, but for the one that runs local rules."""
    executors = {workflow.scheduler.get_executor(job) for job in list(workflow.scheduler.running)}
    return [executor for executor in executors if isinstance(executor, workflow.executor_plugin.executor)]


def watch_for_preemption(workflow: Any, tell: Callable[[str], None]) -> None:
    """Start a thread that gives up preempted jobs. It asks SLURM as often as the plugin does at first."""
    pause = getattr(workflow.executor_settings, "init_seconds_before_status_checks", None) or _USUAL_PAUSE_SECONDS

    def watch() -> None:
        while True:
            time.sleep(pause)
            if workflow.scheduler is None:
                continue
            job_ids = preempted_jobs()
            if not job_ids:
                continue
            try:
                for executor in _slurm_executors(workflow):
                    give_up(executor, job_ids)
            except AttributeError:
                tell("Warning: SLURM has preempted a job. Under this Snakemake, stop the sweep and start it again")
                return

    threading.Thread(target=watch, daemon=True).start()
