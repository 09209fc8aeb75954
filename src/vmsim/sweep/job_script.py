"""What every simulation's script does around its stage."""

from collections.abc import Callable
from typing import Any, TypeVar

import xarray as xr

from vmsim.sweep.checkpoints import Checkpoint
from vmsim.sweep.files import write_dataset
from vmsim.sweep.jobs import Job
from vmsim.sweep.logs import logging_to

AnyJob = TypeVar("AnyJob", bound=Job)


def run_job(snakemake: Any, kind: type[AnyJob], stage: Callable[[AnyJob, Checkpoint], xr.Dataset]) -> None:
    """The checkpoint outlives any failure, and goes only once the result is safely written."""
    job, output = kind(**snakemake.params.job), snakemake.output[0]
    checkpoint = Checkpoint(output, (job, snakemake.params.code), snakemake.config["checkpoint_interval"])
    with logging_to(snakemake.log[0]), checkpoint:
        write_dataset(stage(job, checkpoint), output, job.settings)
