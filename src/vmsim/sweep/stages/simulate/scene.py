"""One scene's real-time GPE run."""

import math
from typing import Any

import numpy as np
import xarray as xr

from vmsim.gpe.domains import ConfinedDomain, domain_of
from vmsim.gpe.dynamics.ledger import BlowUpError
from vmsim.scenes.preparation import prepare_scene
from vmsim.scenes.rules import is_twisted
from vmsim.scenes.run import SceneOptions, SceneRun
from vmsim.scenes.tracks import as_dataset
from vmsim.sweep.jobs.kinds import SceneJob
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import as_parts
from vmsim.sweep.storage.logs import Progress, log


def _failed(job: SceneJob, domain: ConfinedDomain, status: str, note: str) -> xr.Dataset:
    log.warning("%s: %s", job.name, note)
    return xr.Dataset(attrs={"status": status, "note": note, "spacing": domain.spacing})


def _snapshots(run: SceneRun, domain: ConfinedDomain) -> xr.Dataset:
    record = run.evolution.record()
    if not len(looks := record["snapshot_samples"].tolist()):
        return xr.Dataset()
    coordinates = {
        "snapshot_time": np.array(list(map(run.clock.time_of, looks))),
        "grid_x": domain.x,
        "grid_y": domain.y,
    }
    return xr.Dataset(as_parts("psi", ("snapshot_time", "field", "grid_y", "grid_x"), record["snapshots"]), coordinates)


def scene(job: SceneJob, checkpoint: Checkpoint, threads: int = 1) -> xr.Dataset:
    """Its tracks at every sample. Of a scene out of reach or a blow-up there is only a `status` and a `note`."""
    domain, saved = domain_of(job.geometry, shape=job.grid_shape, twisted=is_twisted(job.vortices)), checkpoint.load()
    start: dict[str, Any] = saved or {}
    if not saved:
        found = prepare_scene(
            job.condensate,
            domain,
            job.vortices,
            preparation=job.preparation,
            couples=job.couples,
            protocol=job.protocol,
            wall_angles=dict(job.wall_angles),
        )
        if not found.reached:
            return _failed(job, domain, "unreachable", found.problem)
        start = {"fields": found.fields, "note": found.note, "pin_width": found.pin_width}
    options = SceneOptions(job.duration, job.sample_interval, job.dt, job.snapshots, threads=threads)
    run, made = (
        SceneRun(job.condensate, domain, start["fields"], options, job.protocol, saved),
        {"note": str(start["note"]), "pin_width": float(start.get("pin_width", math.nan))},
    )
    evolution = run.evolution
    log.info("from t = %g on %d × %d cells, with dt = %.4g", evolution.moment.time, *domain.shape[::-1], run.clock.dt)
    progress = Progress("t =", job.duration, done=evolution.moment.time)

    def state() -> dict[str, Any]:
        return evolution.record() | made | {"fields": evolution.stepper.fields, "walls_searched": True}

    try:
        while not evolution.finished:
            evolution.look()
            progress.update(evolution.moment.time)
            checkpoint.tick(state)
    except BlowUpError as failure:
        return _failed(job, domain, "blow-up", str(failure))
    dataset = xr.merge([as_dataset(run.tracks(job.vortices)), run.books(), _snapshots(run, domain)])
    return dataset.assign_attrs(
        made, status="finished", spacing=domain.spacing, dt=run.clock.dt, samples_per_interval=run.every
    )
