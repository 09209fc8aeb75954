"""The job that follows one molecule, a seed, in real time."""

from dataclasses import dataclass
from functools import cached_property

from vmsim.condensate.protocol import Protocol
from vmsim.geometry.placement import Placement, Vortex, molecule_at
from vmsim.sweep.jobs.kinds.base import SPACING_SLACK, ConfinedJob


@dataclass(frozen=True, kw_only=True)
class RunJob(ConfinedJob):
    """Its fields are the config's keys under `seeds` and `run`. Only a settled seed has a `settle_time`."""

    stage = "run"
    folder = "runs"
    rule = "gpe_run"

    refine: bool
    separation_x: float
    separation_y: float
    centre_y: float
    settle_time: float | None
    duration: float | None
    max_duration: float
    dt: float | None
    sample_interval: float
    half_period: bool
    snapshots: int
    centre_x: float = 0.0
    preparation: str = "settled"
    turns: int = 4
    protocol: Protocol | None = None

    @property
    def seed(self) -> Placement:
        return Placement(self.separation_x, self.separation_y, self.centre_y, self.centre_x)

    @property
    def slack(self) -> float:
        # A given dt keeps the grid that it was chosen for.
        return 1 if self.dt else SPACING_SLACK

    @property
    def mirror_axes(self) -> tuple[int, ...]:
        """The coordinates of the separation whose zeros are half a period apart. Under a protocol there are none."""
        if self.protocol:
            return ()
        return self.geometry.mirror_axes(equal=self.condensate.is_equal, centred=self.seed.is_centred)

    @property
    def time_to_settle(self) -> float | None:
        """How long the seed settles before the run. It is None for a quiet seed, which has no ringing to lose."""
        return 0.0 if self.preparation in ("pinned", "imprinted") else self.settle_time

    @property
    def vortices(self) -> tuple[Vortex, ...]:
        return tuple(molecule_at(self.seed.positions))

    @property
    def longest(self) -> float:
        """The time at which the run ends at the latest."""
        return self.duration or self.max_duration

    @property
    def stops_at_half(self) -> bool:
        """Whether it starts on a mirror axis, and so needs only half a period."""
        return self.half_period and any(self.seed[axis] == 0 for axis in self.mirror_axes)

    @cached_property
    def name(self) -> str:
        shared_by_seeds = self._stem(self.geometry.label, apart_from=Placement._fields)
        return f"{shared_by_seeds}/{self.seed.name()}"
