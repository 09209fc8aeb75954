"""The job that repeats a seed or a scene with noise."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from vmsim._support.defaults import changed_fields
from vmsim.condensate.noise import Noise
from vmsim.sweep.jobs.kinds.base import ConfinedJob
from vmsim.sweep.jobs.kinds.run import RunJob
from vmsim.sweep.jobs.kinds.scene import SceneJob


@dataclass(frozen=True, kw_only=True)
class ShotsJob(ConfinedJob):
    """A batch of `count` shots, numbered from `first`. They start from the prepared state of the `noiseless` job.

    If that is a seed with no duration, they last for so many `turns` of its orbit.
    """

    stage = "shots"
    folder = "shots"
    rule = "shots"

    noiseless: RunJob | SceneJob
    noise: Noise
    precision: str
    turns: int | None
    first: int
    count: int

    @property
    def settings(self) -> dict[str, Any]:
        # More snapshots of the noiseless run change no shot.
        shared = {key: value for key, value in self.noiseless.settings.items() if key != "snapshots"}
        return shared | {
            "noise": changed_fields(self.noise),
            "precision": self.precision,
            "shot_turns": self.turns,
            "first": self.first,
            "count": self.count,
        }

    @cached_property
    def name(self) -> str:
        stem = self._stem(self.geometry.label, apart_from=("first", "count"))
        return f"{stem}/shots{self.first}-{self.first + self.count - 1}"
