"""Stage 4: one seed's real-time GPE run."""

import math
from collections.abc import Callable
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
from vmsim.sweep.stages.simulate.twin import seed_error
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import as_parts
from vmsim.sweep.storage.logs import Progress, log

# A run whose period the grid may have moved by more than this is repeated on a finer one.
GRID_TOLERANCE = 0.005
_FINER, _MAX_REFINEMENTS = 0.8, 2


def _options(job: RunJob, domain: ConfinedDomain, refined: bool) -> RunOptions:
    dt = job.dt
    if dt and refined:
        # A whole fraction of the user's step keeps the samples at the same times.
        extremes = extremes_of(job.protocol, job.condensate, job.longest) if job.protocol else None
        dt = resolution.stepping(longest_step(job.condensate, job.geometry, domain.shape, extremes), dt)[0]
    shared = ("duration", "max_duration", "sample_interval", "half_period", "snapshots", "turns")
    return RunOptions(dt=dt, may_cap=job.preparation != "imprinted", **{name: getattr(job, name) for name in shared})


def _seed(job: RunJob, domain: ConfinedDomain) -> Seed:
    return prepare_seed(
        job.condensate,
        domain,
        job.seed[:2],
        centre_y=job.centre_y,
        centre_x=job.centre_x,
        settle_time=job.settle_time or 0,
        preparation=job.preparation,
        protocol=job.protocol,
    )


def _outcome(job: RunJob, status: str, note: str, start: Real, domain: ConfinedDomain) -> dict[str, Any]:
    if note:
        log.warning("%s: %s", job.name, note)
    along, across = separation_of(start)
    return {
        "status": status,
        "note": note,
        "start_separation_x": along,
        "start_separation_y": across,
        "start_centre_y": start[:, 1].mean(),
        "start_centre_x": start[:, 0].mean(),
        "spacing": domain.spacing,
    }


def _recorded(run: Run) -> xr.Dataset:
    record = run.record()
    sample, component, x, y, charge = record["detections"].T
    return xr.Dataset(
        {
            "vortex_sample": ("vortex", sample.astype("int32")),
            "vortex_component": ("vortex", component.astype("int8")),
            "vortex_x": ("vortex", x),
            "vortex_y": ("vortex", y),
            "vortex_charge": ("vortex", charge.astype("int8")),
            "population": (("check_time", "component"), record["populations"]),
        }
        | book_variables(record, run.protocol, run.condensate)
        | as_parts("psi", ("snapshot_time", "field", "y", "x"), record["snapshots"]),
        coords={
            "time": record["time"],
            "snapshot_time": record["time"][record["snapshot_samples"]],
            "component": [1, 2],
            "x": run.domain.x,
            "y": run.domain.y,
        },
        attrs={"dt": run.dt, "looks_per_sample": run.clock.looks, "kinetic_capped": int(run.clock.capped)},
    )


def _likely_end(job: RunJob, run: Run) -> float:
    """When the run will stop: from the angle that the molecule has turned so far, and from typical orbits."""
    if job.duration:
        return job.duration
    separation = separation_of(run.fine_linker.molecule()) @ [1, 1j]
    turned = abs(np.nansum(np.angle(separation[1:] * separation[:-1].conj())))
    turns = 0.5 if job.stops_at_half else 1 if job.mirror_axes else job.turns
    as_rotation = run.time * 2 * np.pi * turns / max(turned, 1e-9)
    # A pendulum or an unbound pair never turns that far.
    return min(run.end_time, max(run.time, min(as_rotation, max(typical_duration(job), 1.25 * run.time))))


def _step_to_the_end(job: RunJob, run: Run, checkpoint: Checkpoint, state: Callable[[], dict[str, Any]]) -> None:
    log.info("from t = %g on %d × %d cells, with dt = %.4g", run.time, *run.domain.shape[::-1], run.dt)
    progress = Progress("t =", lambda: _likely_end(job, run), done=run.time)
    while not run.finished:
        run.look()
        progress.update(run.time)
        checkpoint.tick(state)


def _grid_error(job: RunJob, run: Run) -> float:
    if (verdict := run.verdict).regime == "unbound":
        return math.nan
    # In a trap every orbit closes, so seeds lie on both sides of the outer saddle, and often close to it.
    time, separation = np.array(run.fine_linker.times), separation_of(run.fine_linker.molecule())
    small_swing = verdict.regime == "pendulum" and np.ptp(unwrapped_angle(separation)) < 1
    period = math.nan if job.geometry.lets_escape or small_swing else verdict.period
    return grid_error(job.condensate, run.domain.spacing, time, separation, period)


def simulate(job: RunJob, checkpoint: Checkpoint, threads: int = 1) -> xr.Dataset:
    """The run's record. Of a seed out of reach or a blow-up there is only a `status` and a `note`."""
    log.info("seed %s, with threads = %d", job.seed.name(), threads)
    saved = checkpoint.load() or {}
    refinements, speed_error = int(saved.get("refinements", 0)), float(saved.get("speed_error", 0))
    domain = domain_of(job.geometry, shape=saved["fields"].shape[1:] if saved else job.grid_shape)

    def state() -> dict[str, Any]:
        return run.record() | {"fields": run.fields, "refinements": refinements, "speed_error": speed_error}

    while True:
        options = _options(job, domain, refinements > 0)
        if saved:
            run = Run(job.condensate, domain, saved["fields"], options, threads=threads, protocol=job.protocol)
            run.resume(saved)
        elif (seed := _seed(job, domain)).reached:
            run = Run(job.condensate, domain, seed.fields, options, threads=threads, protocol=job.protocol)
            speed_error = seed.speed_error
        else:
            note = seed.problem + "; run.preparation: quiet may reach it" * (job.preparation == "settled")
            return xr.Dataset(attrs=_outcome(job, "unreachable", note, seed.positions, domain))
        try:
            _step_to_the_end(job, run, checkpoint, state)
        except BlowUpError as failure:
            return xr.Dataset(attrs=_outcome(job, "blow-up", str(failure), run.fine_linker.molecule()[0], domain))
        log.info("%s at t = %g", run.verdict.regime, run.time)
        if not ((error := _grid_error(job, run)) > GRID_TOLERANCE and job.refine and refinements < _MAX_REFINEMENTS):
            break
        log.info("the grid may have moved this orbit by %.1f %%; repeating it on a finer one", 100 * error)
        domain = domain_of(job.geometry, spacing=_FINER * domain.spacing)
        saved, refinements = {}, refinements + 1
    note = f"the grid may have moved this orbit by {error:.1%}: lower grid.spacing" if error > GRID_TOLERANCE else ""
    outcome = _outcome(job, "finished", note, run.fine_linker.molecule()[0], domain)
    from_seed, source = seed_error(job, run, speed_error, saved, lambda twin: checkpoint.tick(lambda: state() | twin()))
    return _recorded(run).assign_attrs(outcome, grid_error=error, seed_error=from_seed, seed_error_source=source)
