"""One share of a landscape's pinned energies."""

import numpy as np
import xarray as xr

from vmsim.gpe.domains import Channel
from vmsim.gpe.statics.survey import Point, next_height, survey_point
from vmsim.nodes import landscape_columns
from vmsim.sweep.checkpoints import Checkpoint
from vmsim.sweep.jobs import SurveyJob
from vmsim.sweep.logs import Progress


def survey(job: SurveyJob, checkpoint: Checkpoint) -> xr.Dataset:
    channel, saved = Channel(job.width, spacing=job.spacing), checkpoint.load()
    columns = landscape_columns(job.condensate, job.width, job.extent, job.density)[job.part :: job.parts]
    points = [Point(*row) for row in saved["points"].tolist()] if saved else []
    progress = Progress("point", sum(len(column.ys) for column in columns), done=len(points))
    for column in columns:
        while (y := next_height(column, points)) is not None:
            settle_time = job.settle_time if y in column.corrected else None
            points.append(survey_point(job.condensate, channel, (column.x, y), settle_time))
            progress.update(len(points))
            checkpoint.tick(lambda: {"points": points})
    table = np.reshape(points, (-1, len(Point._fields)))
    dataset = xr.Dataset({name: ("point", values) for name, values in zip(Point._fields, table.T, strict=True)})
    probes = {(column.x, *column.ys) for column in columns if column.probe}
    return dataset.assign(probe=("point", np.array([point[:2] in probes for point in points], "int8")))
