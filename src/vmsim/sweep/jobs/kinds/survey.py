"""The job that computes a share of the landscape of a molecule's energy."""

from dataclasses import dataclass, replace
from functools import cached_property

from vmsim.sweep.jobs.kinds.base import ConfinedJob


@dataclass(frozen=True, kw_only=True)
class SurveyJob(ConfinedJob):
    """Share `part` of `parts` of a landscape. Its corrections are from `quiet` states, or from those that settle for
    `settle_time`. With neither, none are computed."""

    stage, folder, rule = "survey", "landscapes", "survey"

    extent: float
    density: float
    settle_time: float | None
    parts: int
    part: int
    quiet: bool = False

    @property
    def quiet_instead(self) -> "SurveyJob | None":
        """The whole landscape from quiet states, for where settling breaks down."""
        return None if self.settle_time is None else replace(self, settle_time=None, quiet=True, parts=1, part=0)

    @cached_property
    def name(self) -> str:
        return f"{self._stem(self.geometry.label, apart_from=('part',))}/part{self.part}"
