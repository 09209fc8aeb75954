"""A run's `seed_error`. Where it may matter, a *twin* from another, quiet seed follows part of the same orbit."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.geometry.placement import separation_of
from vmsim.gpe.domains import ConfinedDomain, domain_of
from vmsim.gpe.dynamics.ledger import BlowUpError
from vmsim.gpe.preparation.quiet import NEAR_ZONE, quiet_molecule, usual_stride
from vmsim.molecule.orbits.seed_error import needs_twin, rough_seed_error, seed_error_from_twin, twin_duration
from vmsim.molecule.running.run import Run, RunOptions
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.stages.simulate.loop import State, saved_under, step_to_the_end
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.logs import log

# Where a seed's error matters, the cores are wide or the forces strong, so a grid this much coarser serves.
_COARSER = 1.2
_FEWEST_SAMPLES = 12
# The twin of a quiet seed must differ from it, so its stride is longer and its near zone smaller by this factor.
_QUIET_CONTRAST = 1.4
# The twin's seed is prepared with this share of the usual care.
_CARE = 0.25
_PREFIX = "twin_"


class SeedError(NamedTuple):
    """The period's relative error. Its `source` is `measured`, `estimated`, or `twin failed`, which is an estimate."""

    error: float
    source: str


def separation_track(run: Run) -> tuple[Real, Real]:
    """The time of every look, and the molecule's separation (Δx, Δy) at each."""
    linker = run.fine_linker
    return np.array(linker.times), separation_of(linker.molecule())


def _coarser(domain: ConfinedDomain, job: RunJob) -> ConfinedDomain:
    spacing = _COARSER * max(domain.spacing, job.spacing)
    if spacing < job.geometry.coarsest_spacing:
        return domain_of(job.geometry, spacing=spacing)
    return domain


def _twin(job: RunJob, run: Run, saved: Mapping[str, Any]) -> Run | None:
    """The twin at its start, or where it was `saved`; None if its seed cannot be prepared."""
    domain = _coarser(run.domain, job)
    duration = twin_duration(run.verdict, job.condensate)
    between_looks = run.interval / run.clock.looks
    options = RunOptions(duration=duration, sample_interval=min(between_looks, duration / _FEWEST_SAMPLES), snapshots=1)

    if state := saved_under(_PREFIX, saved):
        twin = Run(job.condensate, domain, state["fields"], options)
        twin.resume(state)
        return twin

    contrast = _QUIET_CONTRAST if job.preparation == "quiet" else 1
    stride = usual_stride(job.condensate) * contrast
    zone = NEAR_ZONE / contrast
    seed = quiet_molecule(job.condensate, domain, job.seed.positions, stride=stride, zone=zone, care=_CARE)
    if seed.problem:
        return None
    return Run(job.condensate, domain, seed.fields, options)


def _measured_error(
    job: RunJob, run: Run, saved: Mapping[str, Any], checkpoint: Checkpoint, job_state: Callable[[], State]
) -> float:
    """NaN if the twin cannot be prepared, blows up or loses a vortex."""
    twin = _twin(job, run, saved)
    if twin is None:
        return math.nan
    log.info("following a twin from a quiet seed to t = %g, to measure the seed's error", twin.end_time)
    try:
        step_to_the_end(twin, checkpoint, job_state, prefix=_PREFIX)
    except BlowUpError:
        return math.nan
    time, separation = separation_track(run)
    twin_time, twin_separation = separation_track(twin)
    return seed_error_from_twin(time, separation, run.verdict, twin_time, twin_separation)


def seed_error(
    job: RunJob, run: Run, saved: Mapping[str, Any], checkpoint: Checkpoint, job_state: Callable[[], State]
) -> SeedError:
    """How far the preparation of its seed has moved the period of a finished `run`.

    A twin is saved in the `checkpoint` beside the `job_state`, and goes on from what was `saved` there.
    """
    time, separation = separation_track(run)
    estimate = rough_seed_error(job.condensate, time, separation, run.verdict, job.time_to_settle)
    if not needs_twin(estimate):
        return SeedError(estimate, "estimated")
    measured = _measured_error(job, run, saved, checkpoint, job_state)
    if math.isfinite(measured):
        return SeedError(measured, "measured")
    return SeedError(estimate, "twin failed")
