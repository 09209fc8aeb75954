"""The job that computes a share of the landscape of a molecule's energy."""

from dataclasses import dataclass, replace
from functools import cached_property

from vmsim.sweep.jobs.kinds.base import ConfinedJob


@dataclass(frozen=True, kw_only=True)
class SurveyJob(ConfinedJob):
    """The share number `part` of a landscape that is split into so many `parts`.

    The corrections to the motion come from `quiet` states, or from states that settle for `settle_time`. With
    neither, none are computed.
    """

    stage = "survey"
    folder = "landscapes"
    rule = "survey"

    extent: float
    density: float
    settle_time: float | None
    parts: int
    part: int
    quiet: bool = False

    @property
    def quiet_instead(self) -> "SurveyJob | None":
        """The job for the whole landscape from quiet states, in case settling breaks down. None if nothing settles."""
        if self.settle_time is None:
            return None
        return replace(self, settle_time=None, quiet=True, parts=1, part=0)

    @cached_property
    def name(self) -> str:
        landscape = self._stem(self.geometry.label, apart_from=("part",))
        return f"{landscape}/part{self.part}"
