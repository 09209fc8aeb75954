"""The simulations. Each holds just the settings that its numbers depend on, and is named after them.

So cases share a simulation that they have in common, and renaming a case reruns none. A setting that has a default
here enters the name only when it differs from it, so a new one renames no stored simulation.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self

from vmsim._support.defaults import changed_fields
from vmsim.condensate import Condensate
from vmsim.condensate.noise import Noise
from vmsim.condensate.protocol import Protocol
from vmsim.condensate.protocol_settings import from_plain, plain
from vmsim.geometry.base import Geometry
from vmsim.geometry.cells import short
from vmsim.geometry.placement import Placement, Vortex, molecule_at
from vmsim.geometry.shapes import geometry_from

# A hair's breadth more spacing often saves a third of the time, as with 128 cells for D = 100.
SPACING_SLACK = 1.002


@dataclass(frozen=True, kw_only=True)
class Job:
    # The module of `stages.simulate` that computes it, its folder under `simulations`, and its rule.
    stage: ClassVar[str]
    folder: ClassVar[str]
    rule: ClassVar[str]

    nu: float
    g12: float
    spacing: float
    asymmetry: float = 0.0
    detuning: float = 0.0

    @cached_property
    def condensate(self) -> Condensate:
        return Condensate(self.nu, self.g12, self.asymmetry, self.detuning)

    @property
    def settings(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), Geometry):
                found |= value.settings
            elif isinstance(value, Protocol):
                found[field.name] = plain(value)
            elif value != field.default:
                found[field.name] = value
        return found

    @cached_property
    def name(self) -> str:
        """The job's file under its stage's folder, without the suffix."""
        raise NotImplementedError

    @property
    def _identity(self) -> dict[str, Any]:
        return {}

    def _stem(self, size: str, *, apart_from: tuple[str, ...] = ()) -> str:
        shared = {key: value for key, value in self.settings.items() if key not in apart_from}
        shared |= self._identity
        digest = hashlib.sha256(repr(list(shared.items())).encode()).hexdigest()[:10]
        return f"nu{short(self.nu)}_g{short(self.g12)}_{size}-{digest}"


@dataclass(frozen=True, kw_only=True)
class ConfinedJob(Job):
    """A job in the channel or a trap."""

    geometry: Geometry

    @property
    def _identity(self) -> dict[str, Any]:
        return self.geometry.identity

    @property
    def grid_shape(self) -> tuple[int, int]:
        """(ny, nx)."""
        return self.geometry.grid_shape(self.spacing * self.slack)

    @property
    def slack(self) -> float:
        return SPACING_SLACK

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], geometry: Geometry | None = None) -> Self:
        own = {key: value for key, value in settings.items() if key not in ("width", "trap")}
        own |= {"protocol": from_plain(own["protocol"])} if "protocol" in own else {}
        return cls(geometry=geometry or geometry_from(settings), **own)


@dataclass(frozen=True, kw_only=True)
class ScanJob(Job):
    """For `relax`, `distances` holds just the greatest to keep, and `release` is where the flow starts.

    Without a `pin_width`, the narrow pin is taken if it holds at every distance.
    """

    stage, folder, rule = "scan", "scans", "scan"

    method: str
    box: float
    distances: tuple[float, ...]
    release: float | None
    pin_width: float | None = None

    @cached_property
    def name(self) -> str:
        return self._stem(f"{self.method}_box{short(self.box)}")


@dataclass(frozen=True, kw_only=True)
class CoresJob(Job):
    """Quiet molecules in the box. With a `settle_time`, settled ones too."""

    stage = folder = rule = "cores"

    box: float
    distances: tuple[float, ...]
    settle_time: float | None

    @cached_property
    def name(self) -> str:
        return self._stem(f"box{short(self.box)}")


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


@dataclass(frozen=True, kw_only=True)
class AnatomyJob(ConfinedJob):
    stage = folder = rule = "anatomy"

    box: float
    channel_distance: float
    box_distance: float
    along_x: bool = False

    @cached_property
    def name(self) -> str:
        return self._stem(self.geometry.label)


@dataclass(frozen=True, kw_only=True)
class RunJob(ConfinedJob):
    """Only a `settled` seed has a `settle_time`."""

    stage, folder, rule = "run", "runs", "gpe_run"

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
        axes = self.geometry.mirror_axes(equal=self.condensate.is_equal, centred=self.seed.is_centred)
        return () if self.protocol else axes

    @property
    def time_to_settle(self) -> float | None:
        """None for a quiet seed, which does not ring at all."""
        return 0.0 if self.preparation in ("pinned", "imprinted") else self.settle_time

    @property
    def vortices(self) -> tuple[Vortex, ...]:
        return tuple(molecule_at(self.seed.positions))

    @property
    def longest(self) -> float:
        return self.duration or self.max_duration

    @property
    def stops_at_half(self) -> bool:
        """Whether it starts on a mirror axis, and so needs only half a period."""
        return self.half_period and any(self.seed[axis] == 0 for axis in self.mirror_axes)

    @cached_property
    def name(self) -> str:
        return f"{self._stem(self.geometry.label, apart_from=Placement._fields)}/{self.seed.name()}"


@dataclass(frozen=True, kw_only=True)
class SceneJob(ConfinedJob):
    stage, folder, rule = "scene", "scenes", "scene_run"

    vortices: tuple[Vortex, ...]
    couples: tuple[tuple[int, int], ...]
    preparation: str
    duration: float
    dt: float | None
    sample_interval: float | None
    snapshots: int
    protocol: Protocol | None = None
    # A vortex's place in the list, and the direction of its wall in degrees.
    wall_angles: tuple[tuple[int, float], ...] = ()

    @property
    def settings(self) -> dict[str, Any]:
        return super().settings | {"vortices": list(map(list, self.vortices))}

    @property
    def longest(self) -> float:
        return self.duration

    @cached_property
    def name(self) -> str:
        return self._stem(self.geometry.label)


@dataclass(frozen=True, kw_only=True)
class ShotsJob(ConfinedJob):
    """So many shots from the `first` on, which start from the prepared state of the `noiseless` job.

    Those of a seed with no duration last for so many `turns` of its noiseless orbit.
    """

    stage = folder = rule = "shots"

    noiseless: RunJob | SceneJob
    noise: Noise
    precision: str
    turns: int | None
    first: int
    count: int

    @property
    def settings(self) -> dict[str, Any]:
        shared = {key: value for key, value in self.noiseless.settings.items() if key != "snapshots"}
        own = {"shot_turns": self.turns, "first": self.first, "count": self.count}
        return shared | {"noise": changed_fields(self.noise), "precision": self.precision} | own

    @cached_property
    def name(self) -> str:
        stem = self._stem(self.geometry.label, apart_from=("first", "count"))
        return f"{stem}/shots{self.first}-{self.first + self.count - 1}"


JOB_KINDS = (ScanJob, CoresJob, SurveyJob, AnatomyJob, RunJob, SceneJob, ShotsJob)
