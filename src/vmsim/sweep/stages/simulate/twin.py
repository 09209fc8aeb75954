"""A run's `seed_error`. Where it may matter, a twin from another, quiet seed follows part of the same orbit."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from vmsim.geometry.placement import separation_of
from vmsim.gpe.domains import ConfinedDomain, domain_of
from vmsim.gpe.dynamics.ledger import BlowUpError
from vmsim.gpe.preparation.quiet import NEAR_ZONE, quiet_molecule, usual_stride
from vmsim.molecule.orbits.seed_error import needs_twin, rough_seed_error, seed_error_from_twin, twin_duration
from vmsim.molecule.running.run import Run, RunOptions
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.storage.logs import log

State = Callable[[], dict[str, Any]]
# Where a seed's error matters, the cores are wide or the forces strong, so a coarser grid serves.
_COARSER = 1.2
_PREFIX = "twin_"


def _coarser(domain: ConfinedDomain, job: RunJob) -> ConfinedDomain:
    spacing = _COARSER * max(domain.spacing, job.spacing)
    return domain_of(job.geometry, spacing=spacing) if spacing < job.geometry.coarsest_spacing else domain


def _twin(job: RunJob, run: Run, saved: Mapping[str, Any]) -> Run | None:
    domain, duration = _coarser(run.domain, job), twin_duration(run.verdict, job.condensate)
    options = RunOptions(
        duration=duration, sample_interval=min(run.interval / run.clock.looks, duration / 12), snapshots=1
    )
    if record := {key.removeprefix(_PREFIX): value for key, value in saved.items() if key.startswith(_PREFIX)}:
        twin = Run(job.condensate, domain, record["fields"], options)
        twin.resume(record)
        return twin
    # The twin of a quiet seed differs from it in both of its knobs.
    turned = 1.4 if job.preparation == "quiet" else 1
    stride, zone = usual_stride(job.condensate) * turned, NEAR_ZONE / turned
    found = quiet_molecule(job.condensate, domain, job.seed.positions, stride=stride, zone=zone, care=0.25)
    return None if found.problem else Run(job.condensate, domain, found.fields, options)


def seed_error(
    job: RunJob, run: Run, speed_error: float, saved: Mapping[str, Any], tick: Callable[[State], None]
) -> tuple[float, str]:
    """The error, and whether it is `measured`, `estimated`, or estimated since the `twin failed`.

    `speed_error` is that of a quiet seed. `tick` gets the twin's state, which comes back in `saved`.
    """
    time, separation, verdict = np.array(run.fine_linker.times), separation_of(run.fine_linker.molecule()), run.verdict
    error = rough_seed_error(job.condensate, time, separation, verdict, job.time_to_settle)
    source = "twin failed" if needs_twin(error) else "estimated"
    if needs_twin(error) and (twin := _twin(job, run, saved)):
        log.info("following a twin from a quiet seed to t = %g, to measure the seed's error", twin.end_time)
        with suppress(BlowUpError):
            while not twin.finished:
                twin.look()
                tick(lambda: {_PREFIX + key: value for key, value in (twin.record() | {"fields": twin.fields}).items()})
            track = separation_of(twin.fine_linker.molecule())
            measured = seed_error_from_twin(time, separation, verdict, np.array(twin.fine_linker.times), track)
            if math.isfinite(measured):
                error, source = measured, "measured"
    return max(error, speed_error), source
