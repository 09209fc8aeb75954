"""One scene's real-time GPE run."""

import math

import numpy as np
import xarray as xr

from vmsim.gpe.domains import ConfinedDomain, domain_of
from vmsim.gpe.dynamics.ledger import BlowUpError
from vmsim.scenes.preparation import prepare_scene
from vmsim.scenes.rules import is_twisted
from vmsim.scenes.run import SceneOptions, SceneRun
from vmsim.scenes.tracks import as_dataset
from vmsim.sweep.jobs.kinds import SceneJob
from vmsim.sweep.stages.simulate.loop import announce, step_to_the_end
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import as_parts
from vmsim.sweep.storage.logs import log


def _failed(job: SceneJob, domain: ConfinedDomain, status: str, note: str) -> xr.Dataset:
    log.warning("%s: %s", job.name, note)
    return xr.Dataset(attrs={"status": status, "note": note, "spacing": domain.spacing})


def _snapshots(run: SceneRun) -> xr.Dataset:
    record = run.record()
    looks = record["snapshot_samples"].tolist()
    if not looks:
        return xr.Dataset()
    variables = as_parts("psi", ("snapshot_time", "field", "grid_y", "grid_x"), record["snapshots"])
    coordinates = {
        "snapshot_time": np.array([run.clock.time_of(look) for look in looks]),
        "grid_x": run.domain.x,
        "grid_y": run.domain.y,
    }
    return xr.Dataset(variables, coordinates)


def scene(job: SceneJob, checkpoint: Checkpoint, threads: int = 1) -> xr.Dataset:
    """The scene's tracks at every sample, its books and its snapshots.

    For a scene that is out of reach or blows up, the dataset has only a `status` and a `note`.
    """
    domain = domain_of(job.geometry, shape=job.grid_shape, twisted=is_twisted(job.vortices))
    options = SceneOptions(job.duration, job.sample_interval, job.dt, job.snapshots, threads=threads)

    if saved := checkpoint.load():
        run = SceneRun(job.condensate, domain, saved["fields"], options, job.protocol)
        run.resume(saved)
        preparation = {"note": str(saved["note"]), "pin_width": float(saved.get("pin_width", math.nan))}
    else:
        prepared = prepare_scene(
            job.condensate,
            domain,
            job.vortices,
            preparation=job.preparation,
            couples=job.couples,
            protocol=job.protocol,
            wall_angles=dict(job.wall_angles),
        )
        if not prepared.reached:
            return _failed(job, domain, "unreachable", prepared.problem)
        run = SceneRun(job.condensate, domain, prepared.fields, options, job.protocol)
        preparation = {"note": prepared.note, "pin_width": float(prepared.pin_width)}

    # The mark tells `storage.migrations` that the walls were laid for the least energy, and need no check.
    job_state = preparation | {"walls_searched": True}
    try:
        step_to_the_end(run, checkpoint, lambda: job_state, progress=announce(run, job.duration))
    except BlowUpError as failure:
        return _failed(job, domain, "blow-up", str(failure))

    dataset = xr.merge([as_dataset(run.tracks(job.vortices)), run.books(), _snapshots(run)])
    return dataset.assign_attrs(
        preparation,
        status="finished",
        spacing=domain.spacing,
        dt=run.clock.dt,
        samples_per_interval=run.samples_per_interval,
    )
