"""The simulations. Each holds just the settings that its numbers depend on, and is named after them.

So cases share a simulation that they have in common, and renaming a case reruns none.
"""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import ClassVar, NamedTuple

from vmsim.condensate import Condensate


def short(value: float) -> str:
    """The shortest text that reads back as `value`."""
    return repr(float(value) + 0.0).removesuffix(".0")


class Seed(NamedTuple):
    separation_x: float
    separation_y: float
    centre_y: float

    @property
    def name(self) -> str:
        return f"x{short(self.separation_x)}_y{short(self.separation_y)}_c{short(self.centre_y)}"


@dataclass(frozen=True, kw_only=True)
class Job:
    # The module of `stages` that computes it, and its folder under `simulations`.
    stage: ClassVar[str]
    folder: ClassVar[str]

    nu: float
    g12: float
    spacing: float

    @property
    def condensate(self) -> Condensate:
        return Condensate(self.nu, self.g12)

    @property
    def settings(self) -> dict:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def name(self) -> str:
        """The job's file under its stage's folder, without the suffix."""
        raise NotImplementedError

    def _stem(self, size: str, *, apart_from: tuple[str, ...] = ()) -> str:
        shared = [item for item in self.settings.items() if item[0] not in apart_from]
        return f"nu{short(self.nu)}_g{short(self.g12)}_{size}-{hashlib.sha256(repr(shared).encode()).hexdigest()[:10]}"


@dataclass(frozen=True, kw_only=True)
class ScanJob(Job):
    """For `relax`, `distances` holds just the greatest to keep, and `release` is where the flow starts."""

    stage, folder = "scan", "scans"

    method: str
    box: float
    distances: tuple[float, ...]
    release: float | None

    @cached_property
    def name(self) -> str:
        return self._stem(f"{self.method}_box{short(self.box)}")


@dataclass(frozen=True, kw_only=True)
class SurveyJob(Job):
    """Share `part` of `parts` of a landscape. Without a `settle_time`, no corrections are computed."""

    stage, folder = "survey", "landscapes"

    width: float
    extent: float
    density: float
    settle_time: float | None
    parts: int
    part: int

    @cached_property
    def name(self) -> str:
        return f"{self._stem(f'D{short(self.width)}', apart_from=('part',))}/part{self.part}"


@dataclass(frozen=True, kw_only=True)
class AnatomyJob(Job):
    stage = folder = "anatomy"

    width: float
    box: float
    channel_distance: float
    box_distance: float

    @cached_property
    def name(self) -> str:
        return self._stem(f"D{short(self.width)}")


@dataclass(frozen=True, kw_only=True)
class RunJob(Job):
    stage, folder = "run", "runs"

    width: float
    refine: bool
    separation_x: float
    separation_y: float
    centre_y: float
    settle_time: float
    duration: float | None
    max_duration: float
    dt: float | None
    sample_interval: float
    half_period: bool
    snapshots: int

    @property
    def seed(self) -> Seed:
        return Seed(self.separation_x, self.separation_y, self.centre_y)

    @cached_property
    def name(self) -> str:
        return f"{self._stem(f'D{short(self.width)}', apart_from=Seed._fields)}/{self.seed.name}"


JOB_KINDS = (ScanJob, SurveyJob, AnatomyJob, RunJob)
