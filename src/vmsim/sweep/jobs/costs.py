"""What a job should take, from its grid and duration. The rates are those of one core of a 2023 server."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from vmsim.condensate.protocol import Protocol, equation_of, extremes_of
from vmsim.geometry.cells import cell_count
from vmsim.numerics import nodes
from vmsim.numerics.clock import MOLECULE_PACE, SCENE_PACE, Timing, clock_for, longest_step
from vmsim.numerics.fast_terms import needs_plain_steps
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

# Every job takes these to start.
_START_SECONDS = 1.0
_START_MB = 500

# A "cell" is one grid point of one field, and a "rate" is a time for each cell. The rates hold up to 2¹⁵ cells.
_LOG2_OF_MEASURED_CELLS = 15
# The rate of one step in real time.
_STEP_SECONDS = 9e-9
# A step of the plain stepper takes this many times as long.
_PLAIN_FACTOR = 11
# The rate of one step in imaginary time.
_FLOW_SECONDS = 1.5e-8
# The rate of finding one pinned minimum.
_MINIMUM_SECONDS = 1.5e-6
# The rate of finding one quiet molecule.
_QUIET_SECONDS = 5e-5

# The minimiser's history and temporaries take as much memory as so many fields.
_FIELDS_HELD = 30
# The search for a quiet molecule keeps three states for several rounds.
_FIELDS_HELD_QUIET = 100
# A cell is held in double precision, and stored in single.
_HELD_CELL_MB = 16e-6
_STORED_CELL_MB = 8e-6
_EMPTY_FILE_MB = 0.03
# A scene's tracks take this for each vortex and unit of time.
_TRACK_MB = 1.5e-5
# A seed's two tracks take this for each unit of time.
_SEED_TRACKS_MB = 1e-5
# A run keeps between once and twice as many snapshots as it is asked for.
_KEPT_PER_SNAPSHOT = 1.5

# Above this g₁₂/g the cores are filled, and a run also follows a twin to measure its seed's error.
_FILLED_CORES_G12 = 0.5
_TWIN_FACTOR = 1.3
# A scene is allowed this much longer than its bare steps.
_TRACKING_FACTOR = 1.3
_SEEDING_ATTEMPTS = 4
_SETTLE_STEPS_PER_TIME = 3.3

# Thousands of seeds may have the same.
_shared_clock = lru_cache(maxsize=32)(clock_for)


class Cost(NamedTuple):
    """An estimate of one job's time on one core, its peak of memory, and the size of its file."""

    seconds: float
    memory_mb: float
    disk_mb: float

    def minutes_to_ask(self, retries: int) -> int:
        """Return the time to ask of a cluster. Each retry gets twice as long, and resumes from its checkpoint."""
        # Five minutes to start, and four times the estimate, leave room for a slower node or orbit.
        at_first = 5 + 4 * self.seconds / 60
        doublings = min(retries, 30)
        return math.ceil(at_first * 2**doublings)

    def mb_to_ask(self, retries: int) -> int:
        """Return the memory to ask of a cluster. Each retry gets half as much again."""
        # The fields grow by up to 2.5 times if a run refines its grid twice, and 300 MB are to spare.
        fields_mb = self.memory_mb - _START_MB
        at_first = _START_MB + 2.5 * fields_mb + 300
        return math.ceil(at_first * 1.5**retries)


class _Work(NamedTuple):
    """What a job's cost follows from. The `rate` is in seconds for each cell."""

    cells: int
    rate: float
    fields_held: int = _FIELDS_HELD
    disk_mb: float = _EMPTY_FILE_MB


def grid_shape(job: Job) -> tuple[int, int]:
    """Return the job's numbers of grid points, as (ny, nx)."""
    if isinstance(job, ConfinedJob):
        return job.grid_shape
    assert isinstance(job, ScanJob | CoresJob)
    side = cell_count(job.box, job.spacing)
    return side, side


def time_step(job: RunJob | SceneJob) -> float:
    extremes = extremes_of(job.protocol, job.condensate, job.longest) if job.protocol else None
    if isinstance(job, SceneJob):
        timing = Timing(SCENE_PACE, job.duration, job.sample_interval, job.dt)
    else:
        timing = Timing(MOLECULE_PACE, job.longest, job.sample_interval, job.dt, may_cap=True)
    build_clock = clock_for if extremes else _shared_clock
    return build_clock(job.condensate, job.geometry, job.grid_shape, timing, extremes).dt


def typical_duration(job: RunJob) -> float:
    """Return a guess of the time at which the run stops, in ħ/(μ+ν)."""
    if job.duration:
        return job.duration

    # By this rule of thumb, wide orbits take about twice the geometry's slow time, and small ones less.
    relative_size = min(0.6, math.hypot(job.separation_x, job.separation_y) / min(job.geometry.span))
    period = job.geometry.slow_time * (0.6 + 2.5 * relative_size)
    if job.geometry.is_enclosed:
        period *= 0.6

    if job.stops_at_half:
        periods = 0.5
    elif job.mirror_axes:
        periods = 1
    else:
        periods = job.turns
    return min(job.max_duration, period * periods)


def _cells(job: Job) -> int:
    """Return the job's cells, if one field stands for both of two equal components."""
    points = math.prod(grid_shape(job))
    return points if job.condensate.is_equal else 2 * points


def _step_rate(job: RunJob | SceneJob) -> float:
    if job.protocol and needs_plain_steps(equation_of(job.condensate, job.protocol)):
        return _PLAIN_FACTOR * _STEP_SECONDS
    return _STEP_SECONDS


def _seeding_rate(job: RunJob) -> float:
    if job.settle_time is None:
        return _QUIET_SECONDS
    settling_steps = job.settle_time * max(_SETTLE_STEPS_PER_TIME, job.condensate.stiffness)
    return _SEEDING_ATTEMPTS * (_MINIMUM_SECONDS + settling_steps * _FLOW_SECONDS)


def _run_work(job: RunJob) -> _Work:
    is_symmetric = job.seed.is_centred and job.geometry.symmetry.inversion
    cells = _cells(job) if is_symmetric else 2 * math.prod(job.grid_shape)

    duration = typical_duration(job)
    steps = duration / time_step(job)
    rate = _seeding_rate(job) + steps * _step_rate(job)
    if job.g12 > _FILLED_CORES_G12:
        rate *= _TWIN_FACTOR

    fields_mb = (_KEPT_PER_SNAPSHOT * job.snapshots + 1) * cells * _STORED_CELL_MB
    content_mb = fields_mb + duration * _SEED_TRACKS_MB
    return _Work(cells, rate, _FIELDS_HELD_QUIET, _EMPTY_FILE_MB + content_mb)


def _preparation_rate(job: RunJob | SceneJob) -> float:
    # Each preparation takes as long as so many pinned minima.
    minima = {"imprinted": 1, "pinned": 3}.get(job.preparation, _QUIET_SECONDS / _MINIMUM_SECONDS)
    return minima * _MINIMUM_SECONDS


def _scene_work(job: SceneJob) -> _Work:
    cells = 2 * math.prod(job.grid_shape)
    rate = _preparation_rate(job) + _TRACKING_FACTOR * job.duration / time_step(job) * _step_rate(job)
    fields_held = _FIELDS_HELD_QUIET if job.preparation == "quiet" else _FIELDS_HELD

    fields_mb = _KEPT_PER_SNAPSHOT * job.snapshots * cells * _STORED_CELL_MB
    content_mb = fields_mb + len(job.vortices) * job.duration * _TRACK_MB
    return _Work(cells, rate, fields_held, _EMPTY_FILE_MB + content_mb)


def _shot_duration(job: ShotsJob) -> float:
    noiseless = job.noiseless
    if isinstance(noiseless, SceneJob) or noiseless.duration:
        return noiseless.longest
    # Shots make whole turns. An empty protocol keeps the guess from counting on the orbit's symmetry.
    return typical_duration(replace(noiseless, turns=job.turns or 1, protocol=Protocol()))


def _shot_rate(job: ShotsJob) -> float:
    """Return the rate of one shot. With jitter, each shot prepares its own state."""
    step = longest_step(job.condensate, job.geometry, job.grid_shape, None)
    stepping = _shot_duration(job) / min(step, job.noiseless.dt or step) * _step_rate(job.noiseless)
    preparing = _preparation_rate(job.noiseless) if job.noise.jitter else _MINIMUM_SECONDS
    return stepping + preparing


def shot_seconds(job: ShotsJob) -> float:
    """Return an estimate of the time that one of the job's shots takes."""
    return _shot_rate(job) * 2 * math.prod(job.grid_shape)


def _shots_work(job: ShotsJob) -> _Work:
    cells = 2 * math.prod(job.grid_shape)
    # This allows for two more tracks in each shot. They are stored in single precision, at half the size.
    tracks = job.count * (2 + len(job.noiseless.vortices))
    content_mb = cells * _STORED_CELL_MB + tracks * _shot_duration(job) * _TRACK_MB / 2
    return _Work(cells, job.count * _shot_rate(job), _FIELDS_HELD_QUIET, _EMPTY_FILE_MB + content_mb)


def _correction_rate(job: SurveyJob) -> float:
    """Return the rate of the corrections at one point of a landscape."""
    if job.quiet:
        return _QUIET_SECONDS
    if job.settle_time is None:
        return 0
    # A settled point takes about 7 minima, and 20 steps for each unit of its settling time.
    return 7 * _MINIMUM_SECONDS + 20 * job.settle_time * _FLOW_SECONDS


def _survey_work(job: SurveyJob) -> _Work:
    columns = nodes.landscape_columns(job.condensate, job.geometry, job.extent, job.density)
    correction = _correction_rate(job)
    whole_rate = sum(len(column.ys) * _MINIMUM_SECONDS + len(column.corrected) * correction for column in columns)
    fields_held = _FIELDS_HELD_QUIET if job.quiet else 2 * _FIELDS_HELD
    return _Work(_cells(job), whole_rate / job.parts, fields_held)


def _scan_work(job: ScanJob) -> _Work:
    if not job.release:
        return _Work(_cells(job), len(job.distances) * _MINIMUM_SECONDS)
    # A released molecule shrinks at a speed that is in proportion to the tension of its wall.
    tension = max(job.condensate.josephson_tension, 1e-3)
    steps = 20 * job.release / tension * job.condensate.stiffness
    return _Work(_cells(job), steps * _FLOW_SECONDS)


def _anatomy_work(job: AnatomyJob) -> _Work:
    """It finds one minimum in the geometry and one in the box, and stores about three fields of each."""
    cells = _cells(job) + cell_count(job.box, job.spacing) ** 2
    return _Work(cells, 2 * _MINIMUM_SECONDS, disk_mb=3 * cells * _STORED_CELL_MB)


def _work(job: Job) -> _Work:
    match job:
        case RunJob():
            return _run_work(job)
        case SceneJob():
            return _scene_work(job)
        case ShotsJob():
            return _shots_work(job)
        case SurveyJob():
            return _survey_work(job)
        case ScanJob():
            return _scan_work(job)
        case CoresJob():
            return _Work(_cells(job), len(job.distances) * _QUIET_SECONDS, _FIELDS_HELD_QUIET)
        case AnatomyJob():
            return _anatomy_work(job)
    raise TypeError(f"a {type(job).__name__} has no estimate of its cost; add one to sweep/jobs/costs.py")


def cost(job: Job) -> Cost:
    """Return an estimate of what the job takes."""
    work = _work(job)
    # On a larger grid each cell costs more, in the FFTs and in the processor's caches.
    slowdown = max(1.0, math.log2(work.cells) / _LOG2_OF_MEASURED_CELLS) ** 2
    seconds = _START_SECONDS + work.rate * work.cells * slowdown
    # This allows for four copies of the file's content in memory.
    memory_mb = _START_MB + work.fields_held * work.cells * _HELD_CELL_MB + 4 * work.disk_mb
    return Cost(seconds, memory_mb, work.disk_mb)
