"""What filled cores change, measured on molecules in the box. The screened model takes it as its `Cores`."""

import math

import numpy as np
import xarray as xr

from vmsim.geometry.placement import molecule_positions, separation_of
from vmsim.gpe.domains import TwistedBox
from vmsim.gpe.preparation.quiet import quiet_molecule
from vmsim.gpe.statics.ground_state import energy
from vmsim.gpe.statics.pins import PIN_WIDTH
from vmsim.molecule.statics.far_field import angular_momentum_deficit, far_field
from vmsim.molecule.statics.pinning import locate_molecule, pin_apart
from vmsim.molecule.statics.settling import settle
from vmsim.sweep.jobs.kinds import CoresJob
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.logs import Progress

_COLUMNS = (
    "distance",
    "energy",
    "velocity_y",
    "angular_deficit",
    "spread",
    "strength",
    "settled_distance",
    "settled_deficit",
)
_SPEED_ERROR = 0.02


def _quiet(job: CoresJob, box: TwistedBox, distance: float) -> list[float]:
    wanted = molecule_positions((distance, 0), centre_x=-job.condensate.polarisation * distance / 2)
    found = quiet_molecule(job.condensate, box, wanted, care=0.4)
    if found.problem or found.speed_error > _SPEED_ERROR:
        return [math.nan] * 6
    measures = (
        energy(job.condensate, box, found.fields),
        separation_of(found.velocities)[1],
        angular_momentum_deficit(box, found.fields),
    )
    return [
        math.dist(*found.positions),
        *measures,
        *far_field(job.condensate, box, found.fields, found.positions[:, 0]),
    ]


def _settled(job: CoresJob, box: TwistedBox, distance: float) -> list[float]:
    if job.settle_time is None:
        return [math.nan] * 2
    fields = settle(job.condensate, box, pin_apart(job.condensate, box, distance, PIN_WIDTH).fields, job.settle_time)
    return [math.dist(*locate_molecule(box, fields)), angular_momentum_deficit(box, fields)]


def cores(job: CoresJob, checkpoint: Checkpoint) -> xr.Dataset:
    """Energies are measured from d = 0."""
    box, saved = TwistedBox(job.box, spacing=job.spacing), checkpoint.load()
    rows = saved["rows"].tolist() if saved else []
    progress = Progress("point", len(job.distances), done=len(rows))
    for distance in job.distances[len(rows) :]:
        rows.append(_quiet(job, box, distance) + _settled(job, box, distance))
        progress.update(len(rows))
        checkpoint.tick(lambda: {"rows": rows})
    table = xr.Dataset({name: ("point", values) for name, values in zip(_COLUMNS, np.transpose(rows), strict=True)})
    return table.assign(energy=table["energy"] - pin_apart(job.condensate, box, 0, PIN_WIDTH).energy)
