"""What a job should take, from its grid and duration. The rates are those of one core of a 2023 server."""

import math
from typing import NamedTuple

from vmsim import nodes, resolution
from vmsim.sweep.jobs import AnatomyJob, Job, RunJob, ScanJob, SurveyJob

_START_SECONDS, _START_MB = 2.0, 500
# For each grid point, at 2¹⁵ of them.
_STEP_SECONDS, _FLOW_SECONDS, _MINIMUM_SECONDS = 9e-9, 5e-8, 5e-6
# The minimiser's history and temporaries, in complex fields.
_FIELDS_HELD = 50


class Cost(NamedTuple):
    seconds: float
    memory_mb: float
    disk_mb: float


def grid_shape(job: Job) -> tuple[int, int]:
    """(ny, nx)."""
    if isinstance(job, ScanJob):
        return (rows := resolution.cell_count(job.box, job.spacing)), rows
    assert isinstance(job, RunJob | SurveyJob | AnatomyJob)
    return (rows := resolution.cell_count(job.width, job.spacing)), 2 * rows


def time_step(job: RunJob) -> float:
    dx = job.width / grid_shape(job)[0]
    return resolution.stepping(resolution.stability_limit(job.condensate, dx, dx), job.sample_interval, job.dt)[0]


def typical_duration(job: RunJob) -> float:
    """Wide orbits take about 2 D², and small ones less."""
    period = job.width**2 * (0.6 + 2.5 * min(0.6, math.hypot(job.separation_x, job.separation_y) / job.width))
    halved = job.half_period and job.separation_x * job.separation_y == 0
    return job.duration or min(job.max_duration, period / 2 if halved else period)


def cost(job: Job) -> Cost:
    cells = math.prod(grid_shape(job))
    stiffness, disk = job.condensate.stiffness, 0.03
    if isinstance(job, RunJob):
        cells *= 2 if job.centre_y else 1
        duration = typical_duration(job)
        seeding = 4 * (_MINIMUM_SECONDS + job.settle_time * max(3.3, stiffness) * _FLOW_SECONDS)
        rate = seeding + duration / time_step(job) * _STEP_SECONDS
        disk += (1.5 * job.snapshots + 1) * cells * 8e-6 + duration / job.sample_interval * 1e-4
    elif isinstance(job, SurveyJob):
        columns = nodes.landscape_columns(job.condensate, job.width, job.extent, job.density)[job.part :: job.parts]
        correction = 0 if job.settle_time is None else 7 * _MINIMUM_SECONDS + 20 * job.settle_time * _FLOW_SECONDS
        rate = sum(len(column.ys) * _MINIMUM_SECONDS + len(column.corrected) * correction for column in columns)
    elif isinstance(job, ScanJob) and job.release:
        rate = 20 * job.release / max(job.condensate.josephson_tension, 1e-3) * stiffness * _FLOW_SECONDS
    elif isinstance(job, ScanJob):
        rate = len(job.distances) * _MINIMUM_SECONDS
    else:
        assert isinstance(job, AnatomyJob)
        cells += resolution.cell_count(job.box, job.spacing) ** 2
        rate, disk = 2 * _MINIMUM_SECONDS, 3 * cells * 8e-6
    seconds = _START_SECONDS + rate * cells * max(1.0, math.log2(cells) / 15) ** 2
    return Cost(seconds, _START_MB + _FIELDS_HELD * cells * 16e-6 + 4 * disk, disk)


def runtime_minutes(job: Job, attempt: int) -> int:
    """With room for a slower node or orbit. A retry gets twice as long, and resumes from its checkpoint."""
    return math.ceil((5 + 4 * cost(job).seconds / 60) * 2 ** min(attempt - 1, 30))


def memory_mb(job: Job, attempt: int) -> int:
    """With room for a run to refine its grid. A retry gets half as much again."""
    return math.ceil((_START_MB + 2.5 * (cost(job).memory_mb - _START_MB) + 300) * 1.5 ** (attempt - 1))
