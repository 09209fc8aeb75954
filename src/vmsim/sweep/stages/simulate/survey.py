"""One share of a landscape's pinned energies."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from vmsim._support.netcdf import DamagedFileError, read_attributes
from vmsim.gpe.domains import ConfinedDomain, domain_of
from vmsim.molecule.statics.survey import Point, Surveyor
from vmsim.numerics.nodes import Column, landscape_columns, shared_evenly
from vmsim.sweep.jobs.kinds import SurveyJob
from vmsim.sweep.storage.checkpoints import Checkpoint, peek
from vmsim.sweep.storage.logs import Progress
from vmsim.sweep.storage.migrations import is_round_robin


def _has_share_dealt_in_turn(folder: Path) -> bool:
    """Whether a stored share in `folder` took every nth column, where a new one takes columns of even total cost.

    The shares of one landscape must fit together, so the rest must then be dealt out in the same way.
    """
    shares = []
    for path in folder.glob("part*.checkpoint"):
        if state := peek(path):
            shares.append(state)
    for path in folder.glob("part*.nc"):
        # A damaged share will be redone, so it has no say.
        with suppress(DamagedFileError, FileNotFoundError):
            shares.append(read_attributes(path))
    return any(is_round_robin(share) for share in shares)


def _grid_and_columns(job: SurveyJob, *, in_turn: bool) -> tuple[ConfinedDomain, list[Column]]:
    """The grid and the columns of this share. Each way of dealing out the columns has a grid of its own."""
    columns = landscape_columns(job.condensate, job.geometry, job.extent, job.density)
    if in_turn:
        shape = job.geometry.grid_shape(job.spacing)
        share = columns[job.part :: job.parts]
    else:
        shape = job.grid_shape
        share = shared_evenly(columns, job.parts)[job.part]
    return domain_of(job.geometry, shape=shape), share


def survey(job: SurveyJob, checkpoint: Checkpoint | None = None) -> xr.Dataset:
    """A table of the share's points, with the fields of `Point` and whether each is a `probe`."""
    saved = checkpoint.load() if checkpoint else None
    if saved:
        in_turn = bool(saved["in_turn"])
    else:
        in_turn = checkpoint is not None and _has_share_dealt_in_turn(checkpoint.path.parent)

    domain, columns = _grid_and_columns(job, in_turn=in_turn)
    surveyor = Surveyor(job.condensate, domain, job.settle_time, quiet=job.quiet)
    points = []
    if saved:
        points = [Point(*row) for row in saved["points"].tolist()]
        surveyor.below = saved.get("below")

    def state() -> dict[str, Any]:
        return {"points": points, "in_turn": in_turn, "below": surveyor.below}

    progress = Progress("point", sum(len(column.ys) for column in columns), done=len(points))
    for column in columns:
        height = surveyor.next_height(column, points)
        while height is not None:
            points.append(surveyor.point(column, height))
            progress.update(len(points))
            if checkpoint:
                checkpoint.tick(state)
            height = surveyor.next_height(column, points)

    table = np.reshape(points, (-1, len(Point._fields)))
    dataset = xr.Dataset({name: ("point", values) for name, values in zip(Point._fields, table.T, strict=True)})
    probes = np.array([surveyor.is_probe(point, columns) for point in points], "int8")
    return dataset.assign(probe=("point", probes)).assign_attrs(in_turn=int(in_turn))
