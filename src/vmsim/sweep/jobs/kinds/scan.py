"""The job that finds a molecule's energy W(d) at several distances d."""

from dataclasses import dataclass
from functools import cached_property

from vmsim.geometry.cells import short
from vmsim.sweep.jobs.kinds.base import Job


@dataclass(frozen=True, kw_only=True)
class ScanJob(Job):
    """A molecule in a square `box`, at each of the `distances`. All lengths are in ξ.

    With the `method` relax, the molecule starts at the distance `release` and shrinks. `distances` then holds only
    the greatest distance to keep. Without a `pin_width`, the narrow pin is taken if it holds at every distance.
    """

    stage = "scan"
    folder = "scans"
    rule = "scan"

    method: str
    box: float
    distances: tuple[float, ...]
    release: float | None
    pin_width: float | None = None

    @cached_property
    def name(self) -> str:
        return self._stem(f"{self.method}_box{short(self.box)}")
