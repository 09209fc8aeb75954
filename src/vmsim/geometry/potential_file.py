"""A user's own potential, from a file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError
from vmsim.geometry.files.content import choices_from
from vmsim.geometry.files.readers import read_content
from vmsim.geometry.files.remembered import remembered
from vmsim.geometry.files.scaling import Scaled, Table, scaled
from vmsim.geometry.files.state import Conditioned
from vmsim.geometry.files.units import amount
from vmsim.geometry.sampled import SampledTrap

_OF_UNITS = ("pixel_size", "coordinate_units", "scale", "potential_units")
_OF_READING = ("variable", "axes", "decimal", *_OF_UNITS)
_KEYS = (*_OF_READING, "centre", "floor", "smooth")


def _option() -> Any:
    return field(default=None, kw_only=True, compare=False)


def read_scaled(path: str, options: dict[str, Any]) -> Scaled:
    """The file's numbers and their units, given a PotentialFile's keywords."""
    if not Path(path).is_file():
        raise GeometryError("path", f"there is no file {path}; give its path from the folder where you run Snakemake")
    try:
        return scaled(read_content(path, choices_from(options)), {key: options.get(key) for key in _OF_UNITS})
    except GeometryError as error:
        raise GeometryError(error.key, f"{path}: {error.problem}") from None
    except (ValueError, OSError) as error:
        raise GeometryError("path", f"{path} {error}") from None


def read_roughly(path: str, options: dict[str, Any]) -> Scaled:
    """The same for a quick estimate, with only some of a large file's points."""
    settings = ["thinned", *(options.get(key) for key in _OF_READING)]
    return remembered(path, settings, lambda: read_scaled(path, options).thinned(), keep=lambda found: found.is_large)


@dataclass(frozen=True)
class PotentialFile(SampledTrap):
    """A trap from a netCDF, .npy, .npz or CSV file, or from a greyscale image. U is measured from its floor.

    A length or a potential below is a number in ξ or μ + ν, or text with a unit, such as "0.5 um" or "200 nK".

    Args:
        path: the file.
        digest: a hash of the potential, which is found from it. Two files are the same trap if theirs are the same.
        variable: the potential's name in the file, if it is not `potential`.
        axes: the order of the array's axes where the file leaves it open: ("y", "x") if each row has one y, as is
            assumed, or ("x", "y").
        decimal: a CSV file's decimal mark, "point" or "comma", where its numbers can be read with either.
        pixel_size: the distance between points, for a file without coordinates.
        coordinate_units: such as "um", where the file does not say. Otherwise they are ξ.
        scale: the potential that a value of 1 stands for, or in an image white.
        potential_units: such as "nK" or "Hz", where the file does not say. Otherwise they are μ + ν.
        centre: the file's point (x, y) to take for the origin, or "auto" for the middle of the cloud.
        floor: the potential to take for 0, in place of the one that is found.
        smooth: whether to take the roughness out of its bottom.
        xi_um: ξ in µm, to convert units.
        time_ms: ħ/(μ+ν) in ms, to convert units.

    Raises:
        GeometryError: if the file cannot be read, its units are unclear, or it holds no cloud.
    """

    shape, source_key = "file", "path"

    path: str = field(compare=False)
    digest: str = field(default="", kw_only=True)
    variable: str | None = _option()
    axes: Sequence[str] | str | None = _option()
    decimal: str | None = _option()
    pixel_size: float | str | None = _option()
    coordinate_units: str | None = _option()
    scale: float | str | None = _option()
    potential_units: str | None = _option()
    centre: Sequence[float | str] | str | None = _option()
    floor: float | str | None = _option()
    smooth: bool | None = _option()
    xi_um: float | None = _option()
    time_ms: float | None = _option()

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", str(self.path))
        found = self._state.digest
        if self.digest not in ("", found):
            raise self._refuse(f"{self.path} has changed since these results were computed, or was misread then")
        object.__setattr__(self, "digest", found)
        try:
            self._check_potential()
        except GeometryError as error:
            # A wrong scale shows first as a cloud that does not fit.
            raise GeometryError(error.key, f"{error.problem}. {self.path} has {self._state.findings['read']}") from None

    def __repr__(self) -> str:
        return f"PotentialFile(digest={self.digest!r})"

    def __getstate__(self) -> dict[str, Any]:
        """Without what is large and can be made again, or would need SciPy to be read back."""
        return {key: value for key, value in vars(self).items() if key not in ("_spline", "_samples", "_thin_edge")}

    @classmethod
    def keys(cls) -> dict[str, bool]:
        return {"path": True} | dict.fromkeys(_KEYS, False)

    @cached_property
    def _state(self) -> Conditioned:
        settings = [getattr(self, key) for key in (*_KEYS, "xi_um", "time_ms")]
        return remembered(self.path, settings, self._conditioned, keep=lambda state: state.is_large)

    def _conditioned(self) -> Conditioned:
        # Only a file needs SciPy while the config is read.
        from vmsim.geometry.files.conditioning import conditioned

        found = read_scaled(self.path, self._given)
        scales = self.xi_um, self.time_ms
        floor = None if self.floor is None else amount("floor", self.floor, "energy").bare("energy", *scales)
        centre: Any = self.centre
        if centre not in (None, "auto"):
            if isinstance(centre, str) or len(centre) != 2:
                raise GeometryError("centre", f"{centre!r} is not a point; write auto, or one like [24 um, 21 um]")
            centre = tuple(amount("centre", value, "length").bare("length", *scales) for value in centre)
        try:
            return conditioned(found, *scales, floor=floor, centre=centre, smooth=bool(self.smooth))
        except GeometryError as error:
            raise GeometryError(error.key, f"{self.path}: {error.problem}") from None

    @property
    def table(self) -> Table:
        """x and y in ξ, both rising, and the potential on (y, x), in μ + ν above its floor.

        A large file's is reduced.
        """
        return self._state.table

    @property
    def unit_as_read(self) -> str:
        """What a value of 1 in the file stands for, such as "nK" or "200 Hz"; empty if nothing names a unit."""
        return self._state.unit_as_read

    @property
    def sizes(self) -> dict[str, float]:
        return {}

    @property
    def kind(self) -> str:
        return f"file {self.digest[:6]}"

    @property
    def settings(self) -> dict[str, Any]:
        scales = {"xi_um": self.xi_um, "time_ms": self.time_ms} if self.xi_um and self._uses_units else {}
        return {"trap": super().settings["trap"] | scales | {"digest": self.digest}}

    @property
    def _uses_units(self) -> bool:
        return self._state.is_physical or self.floor is not None or self.centre is not None

    @property
    def identity(self) -> dict[str, Any]:
        return {"trap": {"shape": self.shape, "path": None, "digest": self.digest}}

    @property
    def known(self) -> tuple[Real, Real]:
        return self.table.x[[0, -1]], self.table.y[[0, -1]]

    @cached_property
    def _spline(self) -> Any:
        return self._state.interpolant()

    def potential(self, x: ArrayLike, y: ArrayLike) -> Real:
        """U at (x, y) in ξ, as the default grid has it. Beyond the file's edge it stays as it is there."""
        return self._spline(x, y)

    def on_grid(self, x: Real, y: Real) -> Real:
        return self._state.interpolant(max(x[1] - x[0], y[1] - y[0]))(x, y[:, None])

    @cached_property
    def highest_potential(self) -> float:  # type: ignore[override]
        # A finer grid holds a higher wall.
        return self._state.depth if self._state.is_filtered else super().highest_potential

    @property
    def coarsest_spacing(self) -> float:
        return math.inf if self._state.is_filtered else super().coarsest_spacing

    @property
    def caveat(self) -> str:
        return self._state.caveat

    @cached_property
    def smoothed(self) -> "PotentialFile | None":
        return replace(self, smooth=True, digest="") if self._state.is_rough and not self.smooth else None

    @property
    def advice(self) -> str:
        return self._state.advice

    @property
    def findings(self) -> dict[str, str]:
        symmetry = self.symmetry
        kind = (
            "round"
            if symmetry.round
            else "both mirror axes"
            if symmetry.mirrors
            else "r → −r only"
            if symmetry.inversion
            else "none"
        )
        extents = np.ptp(np.vstack(self.outline()), axis=0)
        size = "the cloud is {:.3g} × {:.3g} ξ".format(*extents)
        size += ", or {:.3g} × {:.3g} µm".format(*extents * self.xi_um) if self.xi_um else ""
        told = self._state.findings
        first = {key: told[key] for key in ("read", "axes", "units", "floor", "depth")}
        return first | {"size": size, "symmetry": kind} | told

    @property
    def warnings(self) -> list[str]:
        return [f"{self.path}: {warning}" for warning in self._state.warnings]
