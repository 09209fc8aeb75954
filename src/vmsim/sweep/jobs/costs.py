"""What a job should take, from its grid and duration. The rates are those of one core of a 2023 server."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from vmsim.condensate.protocol import Protocol, extremes_of
from vmsim.geometry.cells import cell_count
from vmsim.numerics import nodes
from vmsim.numerics.clock import MOLECULE_PACE, SCENE_PACE, Timing, clock_for, longest_step
from vmsim.sweep.jobs.kinds import (
    AnatomyJob,
    ConfinedJob,
    CoresJob,
    Job,
    RunJob,
    ScanJob,
    SceneJob,
    ShotsJob,
    SurveyJob,
)

_START_SECONDS, _START_MB = 1.0, 500
# For each grid point, at 2¹⁵ of them: a step of real and of imaginary time, a pinned minimum, and a quiet molecule.
_STEP_SECONDS, _FLOW_SECONDS, _MINIMUM_SECONDS, _QUIET_SECONDS = 9e-9, 1.5e-8, 1.5e-6, 5e-5
# The minimiser's history and temporaries, in complex fields. A quiet molecule keeps three states for several rounds.
_FIELDS_HELD, _FIELDS_HELD_QUIET = 30, 100
# For each vortex and unit of time.
_TRACK_MB = 1.5e-5
_SEEDING_ATTEMPTS, _SETTLE_STEPS_PER_TIME = 4, 3.3
# Thousands of seeds may have the same.
_shared_clock = lru_cache(maxsize=32)(clock_for)


class Cost(NamedTuple):
    seconds: float
    memory_mb: float
    disk_mb: float

    def minutes_to_ask(self, retries: int) -> int:
        """With room for a slower node or orbit. A retry gets twice as long, and resumes from its checkpoint."""
        return math.ceil((5 + 4 * self.seconds / 60) * 2 ** min(retries, 30))

    def mb_to_ask(self, retries: int) -> int:
        """With room for a run to refine its grid. A retry gets half as much again."""
        return math.ceil((_START_MB + 2.5 * (self.memory_mb - _START_MB) + 300) * 1.5**retries)


def grid_shape(job: Job) -> tuple[int, int]:
    """(ny, nx)."""
    if isinstance(job, ConfinedJob):
        return job.grid_shape
    return (rows := cell_count(job.box, job.spacing)), rows  # type: ignore[attr-defined]


def time_step(job: RunJob | SceneJob) -> float:
    extremes = extremes_of(job.protocol, job.condensate, job.longest) if job.protocol else None
    if isinstance(job, SceneJob):
        timing = Timing(SCENE_PACE, job.duration, job.sample_interval, job.dt)
    else:
        timing = Timing(MOLECULE_PACE, job.longest, job.sample_interval, job.dt, may_cap=True)
    build_clock = clock_for if extremes else _shared_clock
    return build_clock(job.condensate, job.geometry, job.grid_shape, timing, extremes).dt


def typical_duration(job: RunJob) -> float:
    """Wide orbits take about twice the geometry's slow time, and small ones less."""
    size = min(0.6, math.hypot(job.separation_x, job.separation_y) / min(job.geometry.span))
    period = job.geometry.slow_time * (0.6 + 2.5 * size) * (0.6 if job.geometry.is_enclosed else 1)
    periods = 0.5 if job.stops_at_half else 1 if job.mirror_axes else job.turns
    return job.duration or min(job.max_duration, period * periods)


def _run_rate(job: RunJob) -> float:
    """A filled core may need a twin too, to measure its seed's error."""
    settling = (job.settle_time or 0) * max(_SETTLE_STEPS_PER_TIME, job.condensate.stiffness) * _FLOW_SECONDS
    seeding = _QUIET_SECONDS if job.settle_time is None else _SEEDING_ATTEMPTS * (_MINIMUM_SECONDS + settling)
    return (seeding + typical_duration(job) / time_step(job) * _STEP_SECONDS) * (1.3 if job.g12 > 0.5 else 1)


def _preparation_rate(job: RunJob | SceneJob) -> float:
    return {"imprinted": 1, "pinned": 3}.get(job.preparation, _QUIET_SECONDS / _MINIMUM_SECONDS) * _MINIMUM_SECONDS


def _shot_duration(job: ShotsJob) -> float:
    if isinstance(run := job.noiseless, SceneJob) or run.duration:
        return run.longest
    return typical_duration(replace(run, turns=job.turns or 1, protocol=Protocol()))


def _shot_rate(job: ShotsJob) -> float:
    """For one shot. Jitter makes each prepare its own state."""
    step = longest_step(job.condensate, job.geometry, job.grid_shape, None)
    stepping = _shot_duration(job) / min(step, job.noiseless.dt or step) * _STEP_SECONDS
    return stepping + (_preparation_rate(job.noiseless) if job.noise.jitter else _MINIMUM_SECONDS)


def shot_seconds(job: ShotsJob) -> float:
    return _shot_rate(job) * 2 * math.prod(job.grid_shape)


def _survey_rate(job: SurveyJob) -> float:
    columns = nodes.landscape_columns(job.condensate, job.geometry, job.extent, job.density)
    settled = 0 if job.settle_time is None else 7 * _MINIMUM_SECONDS + 20 * job.settle_time * _FLOW_SECONDS
    correction = _QUIET_SECONDS if job.quiet else settled
    return sum(len(column.ys) * _MINIMUM_SECONDS + len(column.corrected) * correction for column in columns) / job.parts


def cost(job: Job) -> Cost:
    mixture, disk, held = job.condensate, 0.03, _FIELDS_HELD
    cells = math.prod(grid_shape(job)) * (1 if mixture.is_equal else 2)
    if isinstance(job, RunJob):
        cells *= 2 if mixture.is_equal and not (job.seed.is_centred and job.geometry.symmetry.inversion) else 1
        rate, held = _run_rate(job), _FIELDS_HELD_QUIET
        disk += (1.5 * job.snapshots + 1) * cells * 8e-6 + typical_duration(job) * 1e-5
    elif isinstance(job, SceneJob):
        cells, held = 2 * math.prod(job.grid_shape), _FIELDS_HELD_QUIET if job.preparation == "quiet" else _FIELDS_HELD
        rate = _preparation_rate(job) + 1.3 * job.duration / time_step(job) * _STEP_SECONDS
        disk += 1.5 * job.snapshots * cells * 8e-6 + len(job.vortices) * job.duration * _TRACK_MB
    elif isinstance(job, ShotsJob):
        cells, rate, held = 2 * math.prod(job.grid_shape), job.count * _shot_rate(job), _FIELDS_HELD_QUIET
        disk += cells * 8e-6 + job.count * (2 + len(job.noiseless.vortices)) * _shot_duration(job) * _TRACK_MB / 2
    elif isinstance(job, SurveyJob):
        rate, held = _survey_rate(job), _FIELDS_HELD_QUIET if job.quiet else 2 * _FIELDS_HELD
    elif isinstance(job, ScanJob) and job.release:
        rate = 20 * job.release / max(mixture.josephson_tension, 1e-3) * mixture.stiffness * _FLOW_SECONDS
    elif isinstance(job, ScanJob):
        rate = len(job.distances) * _MINIMUM_SECONDS
    elif isinstance(job, CoresJob):
        rate, held = len(job.distances) * _QUIET_SECONDS, _FIELDS_HELD_QUIET
    else:
        assert isinstance(job, AnatomyJob)
        cells += cell_count(job.box, job.spacing) ** 2
        rate, disk = 2 * _MINIMUM_SECONDS, 3 * cells * 8e-6
    seconds = _START_SECONDS + rate * cells * max(1.0, math.log2(cells) / 15) ** 2
    return Cost(seconds, _START_MB + held * cells * 16e-6 + 4 * disk, disk)
