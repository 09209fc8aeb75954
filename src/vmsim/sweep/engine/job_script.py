"""What every simulation's script does around its stage."""

from collections.abc import Callable
from typing import Any

import xarray as xr

from vmsim.sweep.engine.worker import Task
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import write_dataset
from vmsim.sweep.storage.simulations import checkpoint_identities, origin


def run_job(task: Task, stage: Callable[[Any, Checkpoint], xr.Dataset]) -> None:
    """The checkpoint outlives any failure, and goes only once the result is safely written."""
    job, (output,) = task.params["job"], task.outputs
    identity, *earlier = checkpoint_identities(job)
    with Checkpoint(output, identity, task.checkpoint_interval, earlier) as checkpoint:
        write_dataset(stage(job, checkpoint).assign_attrs(origin(job)), output, job.settings)
