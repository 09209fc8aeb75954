"""Each change of a simulation's numbers since the first release. Only ever append to the list.

A stored file's `revision` is how many of these its release had. It is redone if a later one affects it.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from vmsim._support.netcdf import reading
from vmsim.numerics import resolution
from vmsim.sweep.jobs.kinds import Job, RunJob, ScanJob


class Correction(NamedTuple):
    """`reason` is shown to the user. `affects` picks out the jobs of that `kind` whose numbers may be wrong.

    Where only the stored file can tell, `shows_in` does, and the job's checkpoints stay good.
    """

    kind: type[Job]
    reason: str
    affects: Callable[[Any], bool]
    shows_in: Callable[[str | Path], bool] | None = None


def _sampled_sparsely(job: RunJob) -> bool:
    safe = min(50, 0.5 / resolution.fastest_rotation(job.condensate))
    return job.sample_interval > max(safe, 1.05 * resolution.sample_interval(job.condensate))


def _lost_points(path: str | Path) -> bool:
    with reading(path) as scan:
        return not scan["converged"][:].all()


def _stopped_unclosed(path: str | Path) -> bool:
    """Whether the run ended just past half a turn, at quite another size than it began with."""
    with reading(path) as run:
        if "vortex_x" not in run.variables or len(samples := run["vortex_sample"][:]) < 4:
            return False
        places = run["vortex_x"][:] + 1j * run["vortex_y"][:]
        if samples[-2] != len(run["time"]) - 1 or abs(start := places[0] - places[1]) < 1:
            return False
    ratio = -(places[-2] - places[-1]) / start
    return bool(ratio.real > abs(ratio.imag) and abs(ratio.real - 1) > 0.25 and abs(abs(ratio) - 1) > 0.25)


CORRECTIONS = [
    Correction(RunJob, "vortices were followed only at a long run.sample_interval", _sampled_sparsely),
    Correction(ScanJob, "the narrow pin lost filled cores", lambda job: job.condensate.core_size > 1.5, _lost_points),
    Correction(
        RunJob,
        "an orbit that did not close was given a period",
        lambda job: job.stops_at_half and len(job.mirror_axes) == 2 and not job.duration,
        _stopped_unclosed,
    ),
]


def corrections_since(revision: int, job: Job, stored: str | Path | None = None) -> list[str]:
    """The reasons why `job`, as computed at `revision`, must be redone: its checkpoint, or else its `stored` file."""
    return [
        found.reason
        for found in CORRECTIONS[revision:]
        if isinstance(job, found.kind)
        and found.affects(job)
        and (found.shows_in is None or (stored is not None and found.shows_in(stored)))
    ]
