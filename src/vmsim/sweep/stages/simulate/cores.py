"""What filled cores change, measured on molecules in the box. The screened model takes it as its `Cores`."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from vmsim.geometry.placement import molecule_positions, separation_of
from vmsim.gpe.domains import TwistedBox
from vmsim.gpe.preparation.quiet import quiet_molecule
from vmsim.gpe.statics.ground_state import energy
from vmsim.gpe.statics.pins import PIN_WIDTH
from vmsim.molecule.statics.far_field import angular_momentum_deficit, far_field
from vmsim.molecule.statics.pinning import balanced_centre_x, locate_molecule, pin_apart
from vmsim.molecule.statics.settling import settle
from vmsim.sweep.jobs.kinds import CoresJob
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.logs import Progress

# Each quiet state is sought with less than the usual care, which is enough for a model.
_CARE = 0.4
# It is used only if its speed is known to this share.
_SPEED_ERROR = 0.02


class _Row(NamedTuple):
    """The measurements at one distance, or NaN. Checkpoints store them in this order, and files by these names."""

    # These are of the quiet molecule.
    distance: float = math.nan
    energy: float = math.nan
    velocity_y: float = math.nan
    angular_deficit: float = math.nan
    spread: float = math.nan
    strength: float = math.nan
    # These are of the settled one.
    settled_distance: float = math.nan
    settled_deficit: float = math.nan


def _quiet_row(job: CoresJob, box: TwistedBox, distance: float) -> _Row:
    wanted = molecule_positions((distance, 0), centre_x=balanced_centre_x(job.condensate, distance))
    found = quiet_molecule(job.condensate, box, wanted, care=_CARE)
    if found.problem or found.speed_error > _SPEED_ERROR:
        return _Row()
    _, velocity_y = separation_of(found.velocities)
    x, _ = found.positions.T
    spread, strength = far_field(job.condensate, box, found.fields, x)
    return _Row(
        distance=math.dist(*found.positions),
        energy=energy(job.condensate, box, found.fields),
        velocity_y=velocity_y,
        angular_deficit=angular_momentum_deficit(box, found.fields),
        spread=spread,
        strength=strength,
    )


def _row(job: CoresJob, box: TwistedBox, distance: float) -> _Row:
    row = _quiet_row(job, box, distance)
    if job.settle_time is None:
        return row
    pinned = pin_apart(job.condensate, box, distance, PIN_WIDTH)
    fields = settle(job.condensate, box, pinned.fields, job.settle_time)
    return row._replace(
        settled_distance=math.dist(*locate_molecule(box, fields)),
        settled_deficit=angular_momentum_deficit(box, fields),
    )


def cores(job: CoresJob, checkpoint: Checkpoint) -> xr.Dataset:
    """A table with a point for each of the job's distances. Its energies are measured from that at d = 0."""
    box = TwistedBox(job.box, spacing=job.spacing)
    saved = checkpoint.load()
    rows = saved["rows"].tolist() if saved else []

    progress = Progress("point", len(job.distances), done=len(rows))
    for distance in job.distances[len(rows) :]:
        rows.append(_row(job, box, distance))
        progress.update(len(rows))
        checkpoint.tick(lambda: {"rows": rows})

    table = xr.Dataset({name: ("point", values) for name, values in zip(_Row._fields, np.transpose(rows), strict=True)})
    merged = pin_apart(job.condensate, box, 0, PIN_WIDTH)
    return table.assign(energy=table["energy"] - merged.energy)
