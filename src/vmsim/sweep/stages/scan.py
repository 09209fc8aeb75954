"""Stage 1: W(d) in the twisted box."""

import math

import numpy as np
import xarray as xr

from vmsim.gpe.domains import TwistedBox
from vmsim.gpe.statics.pinning import pin_molecule
from vmsim.gpe.statics.relaxation import Relaxation
from vmsim.sweep.checkpoints import Checkpoint
from vmsim.sweep.jobs import ScanJob
from vmsim.sweep.logs import Progress, log

_COLUMNS = ("distance", "energy", "converged", "pin_distance", "evaluations")


def _pinned(job: ScanJob, box: TwistedBox, checkpoint: Checkpoint) -> list[list[float]]:
    saved = checkpoint.load()
    rows = saved["rows"].tolist() if saved else []
    progress = Progress("point", len(job.distances), done=len(rows))
    for distance in job.distances[len(rows) :]:
        molecule = pin_molecule(job.condensate, box, (distance, 0))
        held = math.isfinite(molecule.distance)
        energy = molecule.energy if held else math.nan
        rows.append([molecule.distance, energy, held and molecule.converged, distance, molecule.evaluations])
        progress.update(len(rows))
        checkpoint.tick(lambda: {"rows": rows})
    return rows


def _relaxed(job: ScanJob, box: TwistedBox, release: float, checkpoint: Checkpoint) -> list[list[float]]:
    relaxation = Relaxation(job.condensate, box, release, checkpoint.load())
    progress = Progress("ξ travelled:", release, done=relaxation.travelled)
    while not relaxation.finished:
        relaxation.advance()
        progress.update(round(relaxation.travelled, 1))
        checkpoint.tick(relaxation.record)
    # A zero lies a little off its pin.
    kept = [point for point in relaxation.points if not point[0] > job.distances[-1] + 1]
    return [[*point, math.nan, math.nan] for point in kept]


def scan(job: ScanJob, checkpoint: Checkpoint) -> xr.Dataset:
    box = TwistedBox(job.box, spacing=job.spacing)
    rows = _pinned(job, box, checkpoint) if job.release is None else _relaxed(job, box, job.release, checkpoint)
    dataset = xr.Dataset({name: ("point", values) for name, values in zip(_COLUMNS, np.transpose(rows), strict=True)})
    dataset["converged"] = dataset["converged"].astype("int8")
    if failed := int((dataset["converged"] == 0).sum()):
        log.warning("%s: %d points did not converge or lost their vortex; fits leave them out", job.name, failed)
    return dataset.sortby("distance").assign_attrs(spacing=box.dx)
