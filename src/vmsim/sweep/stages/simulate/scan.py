"""Stage 1: W(d) in the twisted box."""

import math
from collections import Counter

import numpy as np
import xarray as xr

from vmsim.gpe.domains import TwistedBox
from vmsim.gpe.statics.pins import pin_widths
from vmsim.molecule.statics.pinning import OUTCOMES, outcome_of, pin_apart
from vmsim.molecule.statics.relaxation import Relaxation
from vmsim.sweep.jobs.kinds import ScanJob
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.logs import Progress, log

_COLUMNS = ("distance", "energy", "converged", "pin_distance", "evaluations")
_MEANINGS = {
    "slipped": "the vortex slipped off its pin; a wider scan.pin_width may hold it",
    "broken": "the domain wall itself broke into new vortices, so no molecule of that size exists",
    "unconverged": "the solver did not converge",
}
# Rows of the columns above, then the index of the point's outcome.
Rows = list[list[float]]


def _pinned(job: ScanJob, box: TwistedBox, checkpoint: Checkpoint) -> tuple[Rows, float]:
    """All with one pin: the narrowest that does not slip."""
    widths, saved = pin_widths(job.condensate, job.pin_width), checkpoint.load() or {}
    width, rows = float(saved.get("pin_width", widths[0])), np.array(saved.get("rows", [])).tolist()
    progress, last = Progress("point", len(job.distances), done=len(rows)), saved.get("last")
    while len(rows) < len(job.distances):
        distance = job.distances[len(rows)]
        molecule = pin_apart(job.condensate, box, distance, width, last)
        outcome, last = outcome_of(box, molecule), molecule.fields if molecule.held else None
        energy = molecule.energy if math.isfinite(molecule.distance) else math.nan
        rows.append(
            [molecule.distance, energy, outcome == "held", distance, molecule.evaluations, OUTCOMES.index(outcome)]
        )
        if outcome in ("slipped", "broken") and width < widths[-1]:
            log.info("a pin of width %g lost its vortex at d = %g; starting again with a wider one", width, distance)
            width, rows = widths[widths.index(width) + 1], []
            progress = Progress("point", len(job.distances))
        progress.update(len(rows))
        checkpoint.tick(lambda: {"rows": rows, "pin_width": width, "last": last})  # noqa: B023
    return rows, width


def _relaxed(job: ScanJob, box: TwistedBox, release: float, checkpoint: Checkpoint) -> tuple[Rows, float]:
    relaxation = Relaxation(job.condensate, box, release, checkpoint.load(), pin_width=job.pin_width)
    progress = Progress("ξ travelled:", release, done=relaxation.travelled)
    while not relaxation.finished:
        relaxation.advance()
        progress.update(round(relaxation.travelled, 1))
        checkpoint.tick(relaxation.record)
    # A zero lies a little off its pin.
    kept = [point for point in relaxation.points if not point[0] > job.distances[-1] + 1]
    outcomes = [OUTCOMES.index("held" if converged else "unconverged") for *_, converged in kept]
    return [[*point, math.nan, math.nan, outcome] for point, outcome in zip(kept, outcomes, strict=True)], math.nan


def scan(job: ScanJob, checkpoint: Checkpoint) -> xr.Dataset:
    box = TwistedBox(job.box, spacing=job.spacing)
    rows, width = _pinned(job, box, checkpoint) if job.release is None else _relaxed(job, box, job.release, checkpoint)
    *columns, outcomes = np.transpose(rows)
    dataset = xr.Dataset({name: ("point", values) for name, values in zip(_COLUMNS, columns, strict=True)})
    dataset["converged"] = dataset["converged"].astype("int8")
    dataset["outcome"] = "point", np.array(OUTCOMES)[outcomes.astype(int)]
    for outcome, count in Counter(dataset["outcome"].values.tolist()).items():
        if outcome != "held":
            log.warning("%s: fits leave out %d points, at which %s", job.name, count, _MEANINGS[outcome])
    return dataset.sortby("distance").assign_attrs(spacing=box.dx, pin_width=width)
