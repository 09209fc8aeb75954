"""The job that computes the fields of one pinned molecule, for a figure."""

from dataclasses import dataclass
from functools import cached_property

from vmsim.sweep.jobs.kinds.base import ConfinedJob


@dataclass(frozen=True, kw_only=True)
class AnatomyJob(ConfinedJob):
    """A molecule of size `channel_distance` in the geometry, and one of size `box_distance` in a square `box`."""

    stage = "anatomy"
    folder = "anatomy"
    rule = "anatomy"

    box: float
    channel_distance: float
    box_distance: float
    along_x: bool = False

    @cached_property
    def name(self) -> str:
        return self._stem(self.geometry.label)
