"""The job that follows any set of vortices, a scene, in real time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from vmsim.condensate.protocol import Protocol
from vmsim.geometry.placement import Vortex
from vmsim.sweep.jobs.kinds.base import ConfinedJob


@dataclass(frozen=True, kw_only=True)
class SceneJob(ConfinedJob):
    """The `couples` are the vortices that a wall should join, by their places in the list `vortices`."""

    stage = "scene"
    folder = "scenes"
    rule = "scene_run"

    vortices: tuple[Vortex, ...]
    couples: tuple[tuple[int, int], ...]
    preparation: str
    duration: float
    dt: float | None
    sample_interval: float | None
    snapshots: int
    protocol: Protocol | None = None
    # Each entry is a vortex's place in the list, and the direction of its wall in degrees.
    wall_angles: tuple[tuple[int, float], ...] = ()

    @property
    def settings(self) -> dict[str, Any]:
        return super().settings | {"vortices": [list(vortex) for vortex in self.vortices]}

    @property
    def longest(self) -> float:
        """The time at which the run ends."""
        return self.duration

    @cached_property
    def name(self) -> str:
        return self._stem(self.geometry.label)
