"""One share of a landscape's pinned energies."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import xarray as xr

from vmsim._support.netcdf import DamagedFileError, read_attributes
from vmsim.gpe.domains import domain_of
from vmsim.molecule.statics.survey import Point, Surveyor
from vmsim.numerics.nodes import landscape_columns, shared_evenly
from vmsim.sweep.jobs.kinds import SurveyJob
from vmsim.sweep.storage.checkpoints import Checkpoint, peek
from vmsim.sweep.storage.logs import Progress
from vmsim.sweep.storage.migrations import was_dealt_in_turn


def _dealt_in_turn(folder: Path) -> bool:
    """Whether a share in `folder` had its columns dealt out in turn, on the grid that goes with that.

    The shares of one landscape must fit together, so the rest then do the same.
    """
    shares = [state for path in folder.glob("part*.checkpoint") if (state := peek(path))]
    for path in folder.glob("part*.nc"):
        # A damaged share is redone too.
        with suppress(DamagedFileError, FileNotFoundError):
            shares.append(read_attributes(path))
    return any(was_dealt_in_turn(share) for share in shares)


def survey(job: SurveyJob, checkpoint: Checkpoint | None = None) -> xr.Dataset:
    saved = checkpoint.load() if checkpoint else None
    in_turn = bool(saved["in_turn"] if saved else checkpoint and _dealt_in_turn(checkpoint.path.parent))
    domain = domain_of(job.geometry, shape=job.geometry.grid_shape(job.spacing) if in_turn else job.grid_shape)
    columns = landscape_columns(job.condensate, job.geometry, job.extent, job.density)
    columns = columns[job.part :: job.parts] if in_turn else shared_evenly(columns, job.parts)[job.part]
    surveyor = Surveyor(job.condensate, domain, job.settle_time, quiet=job.quiet)
    points = [Point(*row) for row in saved["points"].tolist()] if saved else []
    surveyor.below = saved.get("below") if saved else None
    progress = Progress("point", sum(len(column.ys) for column in columns), done=len(points))
    for column in columns:
        while (height := surveyor.next_height(column, points)) is not None:
            points.append(surveyor.point(column, height))
            progress.update(len(points))
            if checkpoint:
                checkpoint.tick(lambda: {"points": points, "in_turn": in_turn, "below": surveyor.below})
    table = np.reshape(points, (-1, len(Point._fields)))
    dataset = xr.Dataset({name: ("point", values) for name, values in zip(Point._fields, table.T, strict=True)})
    probes = np.array([surveyor.is_probe(point, columns) for point in points], "int8")
    return dataset.assign(probe=("point", probes)).assign_attrs(in_turn=int(in_turn))
