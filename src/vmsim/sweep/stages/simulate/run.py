"""One seed's real-time GPE run."""

import math
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.protocol import extremes_of
from vmsim.geometry.placement import separation_of
from vmsim.gpe.domains import ConfinedDomain, domain_of
from vmsim.gpe.dynamics.ledger import BlowUpError
from vmsim.molecule.orbits.episodes import unwrapped_angle
from vmsim.molecule.running.grid_error import grid_error
from vmsim.molecule.running.run import Run, RunOptions
from vmsim.molecule.running.seeding import Seed, prepare_seed
from vmsim.numerics import resolution
from vmsim.numerics.books import book_variables
from vmsim.numerics.clock import longest_step
from vmsim.sweep.jobs.costs import typical_duration
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.stages.simulate.loop import announce, state_of, step_to_the_end
from vmsim.sweep.stages.simulate.twin import seed_error, separation_track
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import as_parts
from vmsim.sweep.storage.logs import log

# A run whose period the grid may have moved by more than this share is repeated on a finer one.
GRID_TOLERANCE = 0.005
# Each such refinement multiplies the spacing by this.
_FINER = 0.8
_MOST_REFINEMENTS = 2
# In radians: a pendulum that sweeps a smaller angle than this stays far from any saddle.
_SMALL_SWING = 1.0
# In radians: it stands in for the angle of a molecule that has not turned at all.
_LEAST_ANGLE = 1e-9
# A run that has outlasted a typical one is expected to take this many times its time so far.
_OVERTIME = 1.25


def _options(job: RunJob, domain: ConfinedDomain, *, refined: bool) -> RunOptions:
    dt = job.dt
    if dt and refined:
        # A whole fraction of the user's step keeps the samples at the same times.
        extremes = extremes_of(job.protocol, job.condensate, job.longest) if job.protocol else None
        limit = longest_step(job.condensate, job.geometry, domain.shape, extremes)
        dt, _ = resolution.stepping(limit, dt)
    return RunOptions(
        duration=job.duration,
        max_duration=job.max_duration,
        dt=dt,
        sample_interval=job.sample_interval,
        half_period=job.half_period,
        snapshots=job.snapshots,
        turns=job.turns,
        may_cap=job.preparation != "imprinted",
    )


def _seed(job: RunJob, domain: ConfinedDomain) -> Seed:
    return prepare_seed(
        job.condensate,
        domain,
        (job.separation_x, job.separation_y),
        centre_y=job.centre_y,
        centre_x=job.centre_x,
        settle_time=job.settle_time or 0,
        preparation=job.preparation,
        protocol=job.protocol,
    )


def _attributes(job: RunJob, status: str, note: str, start: Real, domain: ConfinedDomain) -> dict[str, Any]:
    """Those that every run's file has. `start` has the vortices' first positions. A `note` is also logged."""
    if note:
        log.warning("%s: %s", job.name, note)
    separation_x, separation_y = separation_of(start)
    x, y = start.T
    return {
        "status": status,
        "note": note,
        "start_separation_x": separation_x,
        "start_separation_y": separation_y,
        "start_centre_y": y.mean(),
        "start_centre_x": x.mean(),
        "spacing": domain.spacing,
    }


def _first_positions(run: Run) -> Real:
    return run.fine_linker.molecule()[0]


def _unreachable(job: RunJob, seed: Seed, domain: ConfinedDomain) -> xr.Dataset:
    note = seed.problem
    if job.preparation == "settled":
        note += "; run.preparation: quiet may reach it"
    return xr.Dataset(attrs=_attributes(job, "unreachable", note, seed.positions, domain))


def _recorded(run: Run) -> xr.Dataset:
    record = run.record()
    sample, component, x, y, charge = record["detections"].T
    variables: dict[str, tuple] = {
        "vortex_sample": ("vortex", sample.astype("int32")),
        "vortex_component": ("vortex", component.astype("int8")),
        "vortex_x": ("vortex", x),
        "vortex_y": ("vortex", y),
        "vortex_charge": ("vortex", charge.astype("int8")),
        "population": (("check_time", "component"), record["populations"]),
    }
    variables |= book_variables(record, run.protocol, run.condensate)
    variables |= as_parts("psi", ("snapshot_time", "field", "y", "x"), record["snapshots"])
    coordinates = {
        "time": record["time"],
        "snapshot_time": record["time"][record["snapshot_samples"]],
        "component": [1, 2],
        "x": run.domain.x,
        "y": run.domain.y,
    }
    attributes = {"dt": run.dt, "looks_per_sample": run.clock.looks, "kinetic_capped": int(run.clock.capped)}
    return xr.Dataset(variables, coordinates, attributes)


def _turns_needed(job: RunJob) -> float:
    if job.stops_at_half:
        return 0.5
    if job.mirror_axes:
        return 1
    return job.turns


def _likely_end(job: RunJob, run: Run) -> float:
    """When the run will stop: from the angle that the molecule has turned so far, and from typical orbits."""
    if job.duration:
        return job.duration
    _, separation = separation_track(run)
    as_complex = separation @ [1, 1j]
    turned = abs(np.nansum(np.angle(as_complex[1:] * as_complex[:-1].conj())))
    if_it_rotates = run.time * 2 * np.pi * _turns_needed(job) / max(turned, _LEAST_ANGLE)
    # A pendulum or an unbound pair never turns that far.
    if_it_does_not = max(typical_duration(job), _OVERTIME * run.time)
    estimate = min(if_it_rotates, if_it_does_not)
    return min(run.end_time, max(run.time, estimate))


def _grid_error(job: RunJob, run: Run) -> float:
    verdict = run.verdict
    if verdict.regime == "unbound":
        return math.nan
    time, separation = separation_track(run)
    is_small_swing = verdict.regime == "pendulum" and np.ptp(unwrapped_angle(separation)) < _SMALL_SWING
    # In a trap every orbit closes, so seeds lie on both sides of the outer saddle, and often close to it.
    may_pass_a_saddle = not (job.geometry.lets_escape or is_small_swing)
    period = verdict.period if may_pass_a_saddle else math.nan
    return grid_error(job.condensate, run.domain.spacing, time, separation, period)


def simulate(job: RunJob, checkpoint: Checkpoint, threads: int = 1) -> xr.Dataset:
    """The run's vortices at every look, its books and its snapshots, from a grid that is fine enough for its orbit.

    For a seed that is out of reach or blows up, the dataset has only attributes, with a `status` and a `note`.
    """
    log.info("seed %s, with threads = %d", job.seed.name(), threads)
    saved = checkpoint.load() or {}
    refinements = int(saved.get("refinements", 0))
    speed_error = float(saved.get("speed_error", 0))
    shape = saved["fields"].shape[1:] if saved else job.grid_shape
    domain = domain_of(job.geometry, shape=shape)

    def job_state() -> dict[str, Any]:
        return {"refinements": refinements, "speed_error": speed_error}

    while True:
        options = _options(job, domain, refined=refinements > 0)
        if saved:
            run = Run(job.condensate, domain, saved["fields"], options, threads=threads, protocol=job.protocol)
            run.resume(saved)
        else:
            seed = _seed(job, domain)
            if not seed.reached:
                return _unreachable(job, seed, domain)
            run = Run(job.condensate, domain, seed.fields, options, threads=threads, protocol=job.protocol)
            speed_error = seed.speed_error

        progress = announce(run, partial(_likely_end, job, run))
        try:
            step_to_the_end(run, checkpoint, job_state, progress=progress)
        except BlowUpError as failure:
            return xr.Dataset(attrs=_attributes(job, "blow-up", str(failure), _first_positions(run), domain))
        log.info("%s at t = %g", run.verdict.regime, run.time)

        from_grid = _grid_error(job, run)
        is_too_coarse = from_grid > GRID_TOLERANCE
        if not (is_too_coarse and job.refine and refinements < _MOST_REFINEMENTS):
            break
        log.info("the grid may have moved this orbit by %.1f %%; repeating it on a finer one", 100 * from_grid)
        domain = domain_of(job.geometry, spacing=_FINER * domain.spacing)
        saved = {}
        refinements += 1

    note = ""
    if is_too_coarse:
        note = f"the grid may have moved this orbit by {from_grid:.1%}: lower grid.spacing"
    attributes = _attributes(job, "finished", note, _first_positions(run), domain)
    from_seed = seed_error(job, run, saved, checkpoint, lambda: job_state() | state_of(run))
    return _recorded(run).assign_attrs(
        attributes,
        grid_error=from_grid,
        # A quiet seed's period is no better than its speed.
        seed_error=max(from_seed.error, speed_error),
        seed_error_source=from_seed.source,
    )
