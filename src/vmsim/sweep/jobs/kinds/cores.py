"""The job that measures how the cores of a moving molecule differ from pinned ones."""

from dataclasses import dataclass
from functools import cached_property

from vmsim.geometry.cells import short
from vmsim.sweep.jobs.kinds.base import Job


@dataclass(frozen=True, kw_only=True)
class CoresJob(Job):
    """A quiet molecule in a square `box` at each of the `distances`, and with a `settle_time` a settled one too."""

    stage = "cores"
    folder = "cores"
    rule = "cores"

    box: float
    distances: tuple[float, ...]
    settle_time: float | None

    @cached_property
    def name(self) -> str:
        return self._stem(f"box{short(self.box)}")
