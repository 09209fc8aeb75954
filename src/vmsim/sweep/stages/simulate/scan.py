"""A molecule's energy W(d) at each distance d between its vortices, in the twisted box."""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from vmsim.gpe.domains import TwistedBox
from vmsim.gpe.statics.pins import pin_widths
from vmsim.molecule.statics.pinning import OUTCOMES, outcome_of, pin_apart
from vmsim.molecule.statics.relaxation import Relaxation
from vmsim.sweep.jobs.kinds import ScanJob
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.logs import Progress, log

_MEANINGS = {
    "slipped": "the vortex slipped off its pin; a wider scan.pin_width may hold it",
    "broken": "the domain wall itself broke into new vortices, so no molecule of that size exists",
    "unconverged": "the solver did not converge",
}
# In ξ: a zero lies a little off its pin, so a relaxation's points are kept up to this far past the greatest distance.
_OVERSHOOT = 1


class _Row(NamedTuple):
    """One point of a scan. Checkpoints store its numbers in this order, and files by these names."""

    distance: float
    energy: float
    converged: float
    pin_distance: float
    evaluations: float
    # This is its place in OUTCOMES.
    outcome: float


def _pinned_rows(job: ScanJob, box: TwistedBox, checkpoint: Checkpoint) -> tuple[list[_Row], float]:
    """The rows, and the one width of pin that they all have: the narrowest that holds at every distance."""
    widths = pin_widths(job.condensate, job.pin_width)
    saved = checkpoint.load() or {}
    width = float(saved.get("pin_width", widths[0]))
    rows = [_Row(*values) for values in np.array(saved.get("rows", [])).tolist()]
    last_fields = saved.get("last")

    def state() -> dict[str, Any]:
        return {"rows": rows, "pin_width": width, "last": last_fields}

    progress = Progress("point", len(job.distances), done=len(rows))
    while len(rows) < len(job.distances):
        distance = job.distances[len(rows)]
        molecule = pin_apart(job.condensate, box, distance, width, last_fields)
        last_fields = molecule.fields if molecule.held else None
        outcome = outcome_of(box, molecule)
        rows.append(
            _Row(
                distance=molecule.distance,
                energy=molecule.energy if math.isfinite(molecule.distance) else math.nan,
                converged=outcome == "held",
                pin_distance=distance,
                evaluations=molecule.evaluations,
                outcome=OUTCOMES.index(outcome),
            )
        )

        if outcome in ("slipped", "broken") and width < widths[-1]:
            log.info("a pin of width %g lost its vortex at d = %g; starting again with a wider one", width, distance)
            width = widths[widths.index(width) + 1]
            rows = []
            progress = Progress("point", len(job.distances))
        progress.update(len(rows))
        checkpoint.tick(state)
    return rows, width


def _relaxed_rows(job: ScanJob, box: TwistedBox, release: float, checkpoint: Checkpoint) -> list[_Row]:
    relaxation = Relaxation(job.condensate, box, release, checkpoint.load(), pin_width=job.pin_width)
    progress = Progress("ξ travelled:", release, done=relaxation.travelled)
    while not relaxation.finished:
        relaxation.advance()
        progress.update(round(relaxation.travelled, 1))
        checkpoint.tick(relaxation.record)

    rows = []
    for distance, energy, converged in relaxation.points:
        if distance > job.distances[-1] + _OVERSHOOT:
            continue
        outcome = OUTCOMES.index("held" if converged else "unconverged")
        rows.append(_Row(distance, energy, converged, pin_distance=math.nan, evaluations=math.nan, outcome=outcome))
    return rows


def scan(job: ScanJob, checkpoint: Checkpoint) -> xr.Dataset:
    """A table of W(d), by rising distance: from pins at each distance, or from a molecule that is released."""
    box = TwistedBox(job.box, spacing=job.spacing)
    if job.release is None:
        rows, pin_width = _pinned_rows(job, box, checkpoint)
    else:
        rows = _relaxed_rows(job, box, job.release, checkpoint)
        pin_width = math.nan

    columns = dict(zip(_Row._fields, np.transpose(rows), strict=True))
    columns["converged"] = columns["converged"].astype("int8")
    columns["outcome"] = np.array(OUTCOMES)[columns["outcome"].astype(int)]
    for outcome, count in Counter(columns["outcome"].tolist()).items():
        if outcome != "held":
            log.warning("%s: fits leave out %d points, at which %s", job.name, count, _MEANINGS[outcome])

    dataset = xr.Dataset({name: ("point", values) for name, values in columns.items()})
    return dataset.sortby("distance").assign_attrs(spacing=box.dx, pin_width=pin_width)
