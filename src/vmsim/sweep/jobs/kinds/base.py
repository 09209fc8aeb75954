"""What all kinds of job share: their settings, and how a name is made from them."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, Self

from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol
from vmsim.condensate.protocol_settings import as_settings, from_settings
from vmsim.geometry.base import Geometry
from vmsim.geometry.cells import short
from vmsim.geometry.shapes import geometry_from

# A grid's spacing may exceed the wanted one by this factor. That often allows a size that is a third quicker to
# transform, such as 128 cells for a width of 100 ξ.
SPACING_SLACK = 1.002


@dataclass(frozen=True, kw_only=True)
class Job:
    """One simulation. Its first fields are those of `Condensate`, and the grid's greatest `spacing` in ξ."""

    # The module of `stages.simulate` that computes it.
    stage: ClassVar[str]
    # Its folder under `simulations`.
    folder: ClassVar[str]
    # The Snakemake rule that runs it.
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
        """The fields as plain values, without those at their defaults. Their order enters the job's name."""
        found: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, Geometry):
                found |= value.settings
            elif isinstance(value, Protocol):
                found[field.name] = as_settings(value)
            elif value != field.default:
                found[field.name] = value
        return found

    @cached_property
    def name(self) -> str:
        """The job's file under its stage's folder, without the suffix."""
        raise NotImplementedError

    @property
    def _identity(self) -> dict[str, Any]:
        """The values that stand for some settings in the name, as a hash of a file's content does for its path."""
        return {}

    def _stem(self, size: str, *, apart_from: tuple[str, ...] = ()) -> str:
        """Return a readable label and a hash of the settings. Jobs that differ only in `apart_from` share it."""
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
        """The numbers of cells, as (ny, nx)."""
        return self.geometry.grid_shape(self.spacing * self.slack)

    @property
    def slack(self) -> float:
        """The factor by which the grid's spacing may exceed `spacing`."""
        return SPACING_SLACK

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], geometry: Geometry | None = None) -> Self:
        """Return the job that has these settings. A `geometry` that is given is taken for the one that they name."""
        own = {key: value for key, value in settings.items() if key not in ("width", "trap")}
        if "protocol" in own:
            own["protocol"] = from_settings(own["protocol"])
        return cls(geometry=geometry or geometry_from(settings), **own)
