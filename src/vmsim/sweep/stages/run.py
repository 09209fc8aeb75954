"""Stage 4: one seed's real-time GPE run."""

import math
from typing import Any

import numpy as np
import xarray as xr

from vmsim import resolution
from vmsim.arrays import Real
from vmsim.gpe.domains import Channel
from vmsim.gpe.dynamics.grid_error import grid_error
from vmsim.gpe.dynamics.run import BlowUpError, Run, RunOptions
from vmsim.gpe.statics.seeding import prepare_seed
from vmsim.sweep.checkpoints import Checkpoint
from vmsim.sweep.costs import typical_duration
from vmsim.sweep.files import as_parts
from vmsim.sweep.jobs import RunJob
from vmsim.sweep.logs import Progress, log

# A run whose period the grid may have moved by more than this is repeated on a finer one.
GRID_TOLERANCE = 0.005
_FINER, _MAX_REFINEMENTS = 0.8, 2


def _channel(job: RunJob, refinements: int) -> Channel:
    channel = Channel(job.width, spacing=job.spacing)
    for _ in range(refinements):
        channel = Channel(job.width, spacing=_FINER * channel.dx)
    return channel


def _options(job: RunJob, channel: Channel, refined: bool) -> RunOptions:
    dt = job.dt
    if dt and refined:
        # A whole fraction of the user's step keeps the samples at the same times.
        dt = resolution.stepping(resolution.stability_limit(job.condensate, channel.dx, channel.dy), dt)[0]
    return RunOptions(
        duration=job.duration,
        max_duration=job.max_duration,
        dt=dt,
        sample_interval=job.sample_interval,
        half_period=job.half_period,
        snapshots=job.snapshots,
    )


def _outcome(job: RunJob, status: str, note: str, start: Real, channel: Channel) -> dict[str, Any]:
    if note:
        log.warning("%s: %s", job.name, note)
    along, across = start[0] - start[1]
    return {
        "status": status,
        "note": note,
        "start_separation_x": along,
        "start_separation_y": across,
        "start_centre_y": start[:, 1].mean(),
        "spacing": channel.dx,
    }


def _recorded(run: Run) -> xr.Dataset:
    record = run.record()
    sample, component, x, y, charge = record["detections"].T
    check_time, energy, number = record["conserved"].T
    return xr.Dataset(
        {
            "vortex_sample": ("vortex", sample.astype("int32")),
            "vortex_component": ("vortex", component.astype("int8")),
            "vortex_x": ("vortex", x),
            "vortex_y": ("vortex", y),
            "vortex_charge": ("vortex", charge.astype("int8")),
            "energy": ("check_time", energy),
            "particle_number": ("check_time", number),
        }
        | as_parts("psi", ("snapshot_time", "field", "y", "x"), record["snapshots"]),
        coords={
            "time": record["time"],
            "check_time": check_time,
            "snapshot_time": record["time"][record["snapshot_samples"]],
            "x": run.channel.x,
            "y": run.channel.y,
        },
    )


def _likely_end(job: RunJob, run: Run) -> float:
    """When the run will stop: from the angle that the molecule has turned so far, and from typical orbits."""
    if job.duration:
        return job.duration
    positions = run.linker.molecule()
    separation = (positions[:, 0] - positions[:, 1]) @ [1, 1j]
    turned = abs(np.nansum(np.angle(separation[1:] * separation[:-1].conj())))
    halved = job.half_period and job.separation_x * job.separation_y == 0
    as_rotation = run.time * (np.pi if halved else 2 * np.pi) / max(turned, 1e-9)
    # A pendulum or an unbound pair never turns that far.
    return min(run.end_time, max(run.time, min(as_rotation, max(typical_duration(job), 1.25 * run.time))))


def _step_to_the_end(job: RunJob, run: Run, refinements: int, checkpoint: Checkpoint) -> None:
    def state() -> dict[str, Any]:
        return run.record() | {"fields": run.fields, "refinements": refinements}

    log.info("from t = %g on %d × %d cells, with dt = %.4g", run.time, *run.channel.shape[::-1], run.dt)
    progress = Progress("t =", lambda: _likely_end(job, run), done=run.time)
    while not run.finished:
        run.advance()
        progress.update(run.time)
        checkpoint.tick(state)


def simulate(job: RunJob, checkpoint: Checkpoint, threads: int = 1) -> xr.Dataset:
    """The run's record. Of a seed out of reach or a blow-up there is only a `status` and a `note`."""
    log.info("seed %s, with threads = %d", job.seed.name, threads)
    saved = checkpoint.load()
    refinements = int(saved["refinements"]) if saved else 0
    while True:
        channel = _channel(job, refinements)
        options = _options(job, channel, refinements > 0)
        if saved:
            run = Run(job.condensate, channel, saved["fields"], options, threads=threads)
            run.resume(saved)
        else:
            separation = job.separation_x, job.separation_y
            seed = prepare_seed(job.condensate, channel, separation, centre_y=job.centre_y, settle_time=job.settle_time)
            if not seed.reached:
                note = f"{seed.problem}; a shorter run.settle_time may reach it"
                return xr.Dataset(attrs=_outcome(job, "unreachable", note, seed.positions, channel))
            run = Run(job.condensate, channel, seed.fields, options, threads=threads)
        try:
            _step_to_the_end(job, run, refinements, checkpoint)
        except BlowUpError as failure:
            return xr.Dataset(attrs=_outcome(job, "blow-up", str(failure), run.linker.molecule()[0], channel))
        positions, regime = run.linker.molecule(), run.verdict.regime
        log.info("%s at t = %g", regime, run.time)
        error = math.nan
        if regime != "unbound":
            error = grid_error(
                job.condensate, channel.dx, np.array(run.linker.times), positions[:, 0] - positions[:, 1]
            )
        if not (error > GRID_TOLERANCE and job.refine and refinements < _MAX_REFINEMENTS):
            break
        log.info("the grid may have moved this orbit by %.1f %%; repeating it on a finer one", 100 * error)
        saved, refinements = None, refinements + 1
    note = f"the grid may have moved this orbit by {error:.1%}: lower grid.spacing" if error > GRID_TOLERANCE else ""
    outcome = _outcome(job, "finished", note, positions[0], channel)
    return _recorded(run).assign_attrs(outcome, dt=run.dt, grid_error=error)
