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
from vmsim.geometry.base import GeometryError, Symmetry
from vmsim.geometry.files.content import choices_from
from vmsim.geometry.files.readers import read_content
from vmsim.geometry.files.remembered import remembered
from vmsim.geometry.files.scaling import Scaled, Table, scaled
from vmsim.geometry.files.state import Conditioned
from vmsim.geometry.files.units import amount
from vmsim.geometry.sampled import SampledTrap

_UNIT_KEYS = ("pixel_size", "coordinate_units", "scale", "potential_units")
_READING_KEYS = ("variable", "axes", "decimal", *_UNIT_KEYS)
_OPTIONAL_KEYS = (*_READING_KEYS, "centre", "floor", "smooth")


def _option() -> Any:
    """An optional field. It is not compared, since all that it changes is in the digest."""
    return field(default=None, kw_only=True, compare=False)


def read_scaled(path: str, options: dict[str, Any]) -> Scaled:
    """The file's numbers and their units. The `options` are a PotentialFile's keywords."""
    if not Path(path).is_file():
        raise GeometryError("path", f"there is no file {path}; give its path from the folder where you run Snakemake")
    try:
        content = read_content(path, choices_from(options))
        return scaled(content, {key: options.get(key) for key in _UNIT_KEYS})
    except GeometryError as error:
        raise GeometryError(error.key, f"{path}: {error.problem}") from None
    except (ValueError, OSError) as error:
        raise GeometryError("path", f"{path} {error}") from None


def read_thinned(path: str, options: dict[str, Any]) -> Scaled:
    """As `read_scaled`, but with only some of a large file's points, for a quick estimate."""

    def read() -> Scaled:
        return read_scaled(path, options).thinned()

    settings = ["thinned", *(options.get(key) for key in _READING_KEYS)]
    return remembered(path, settings, read, keep=lambda file: file.is_large)


def _symmetry_in_words(symmetry: Symmetry) -> str:
    if symmetry.round:
        return "round"
    if symmetry.mirrors:
        return "both mirror axes"
    if symmetry.inversion:
        return "r → −r only"
    return "none"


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

    shape = "file"
    source_key = "path"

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
        digest = self._state.digest
        if self.digest not in ("", digest):
            raise self._refuse(f"{self.path} has changed since these results were computed, or was misread then")
        object.__setattr__(self, "digest", digest)
        try:
            self._check_potential()
        except GeometryError as error:
            # A wrong scale shows first as a cloud that does not fit.
            raise GeometryError(error.key, f"{error.problem}. {self.path} has {self._state.findings['read']}") from None

    def __repr__(self) -> str:
        return f"PotentialFile(digest={self.digest!r})"

    def __getstate__(self) -> dict[str, Any]:
        """A pickle leaves out what is large and can be made again, or would need SciPy to be read back."""
        return {key: value for key, value in vars(self).items() if key not in ("_spline", "_samples", "_thin_edge")}

    @classmethod
    def keys(cls) -> dict[str, bool]:
        return {"path": True} | dict.fromkeys(_OPTIONAL_KEYS, False)

    @cached_property
    def _state(self) -> Conditioned:
        settings = [getattr(self, key) for key in (*_OPTIONAL_KEYS, "xi_um", "time_ms")]
        return remembered(self.path, settings, self._conditioned, keep=lambda state: state.is_large)

    def _conditioned(self) -> Conditioned:
        # This loads SciPy, which a config without a potential file must not wait for.
        from vmsim.geometry.files.conditioning import conditioned

        file = read_scaled(self.path, self._given)
        floor = self._chosen_floor()
        centre = self._chosen_centre()
        try:
            return conditioned(file, self.xi_um, self.time_ms, floor=floor, centre=centre, smooth=bool(self.smooth))
        except GeometryError as error:
            raise GeometryError(error.key, f"{self.path}: {error.problem}") from None

    def _chosen_floor(self) -> float | None:
        """The `floor` in μ + ν, if it was given."""
        if self.floor is None:
            return None
        return amount("floor", self.floor, "energy").bare("energy", self.xi_um, self.time_ms)

    def _chosen_centre(self) -> tuple[float, ...] | str | None:
        """The `centre`: None, "auto", or a point in ξ."""
        centre = self.centre
        if centre is None:
            return None
        if centre == "auto":
            return "auto"
        if isinstance(centre, str) or len(centre) != 2:
            raise GeometryError("centre", f"{centre!r} is not a point; write auto, or one like [24 um, 21 um]")
        return tuple(amount("centre", value, "length").bare("length", self.xi_um, self.time_ms) for value in centre)

    @property
    def table(self) -> Table:
        """x and y in ξ, both rising, and the potential on (y, x), in μ + ν above its floor.

        The table of a large file has fewer points than the file.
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
        trap = super().settings["trap"]
        if self.xi_um and self._uses_units:
            trap["xi_um"] = self.xi_um
            trap["time_ms"] = self.time_ms
        trap["digest"] = self.digest
        return {"trap": trap}

    @property
    def _uses_units(self) -> bool:
        return self._state.is_physical or self.floor is not None or self.centre is not None

    @property
    def identity(self) -> dict[str, Any]:
        # A potential counts by its content, wherever its file lies.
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
        spacing = max(x[1] - x[0], y[1] - y[0])
        potential = self._state.interpolant(spacing)
        return potential(x, y[:, None])

    @cached_property
    def highest_potential(self) -> float:  # type: ignore[override]
        if self._state.is_filtered:
            # The samples have the wall as the default grid limits it, but a finer grid holds a higher one.
            return self._state.depth
        return super().highest_potential

    @property
    def coarsest_spacing(self) -> float:
        if self._state.is_filtered:
            # Its wall is softened to suit whichever grid is taken.
            return math.inf
        return super().coarsest_spacing

    @property
    def caveat(self) -> str:
        return self._state.caveat

    @cached_property
    def smoothed(self) -> "PotentialFile | None":
        if self._state.is_rough and not self.smooth:
            return replace(self, smooth=True, digest="")
        return None

    @property
    def advice(self) -> str:
        return self._state.advice

    @property
    def findings(self) -> dict[str, str]:
        of_file = self._state.findings
        # The size and the symmetry are listed after these topics, and before the rest.
        findings = {topic: of_file[topic] for topic in ("read", "axes", "units", "floor", "depth")}
        findings["size"] = self._size_in_words()
        findings["symmetry"] = _symmetry_in_words(self.symmetry)
        return findings | of_file

    def _size_in_words(self) -> str:
        length, width = np.ptp(np.vstack(self.outline()), axis=0)
        text = f"the cloud is {length:.3g} × {width:.3g} ξ"
        if self.xi_um:
            text += f", or {length * self.xi_um:.3g} × {width * self.xi_um:.3g} µm"
        return text

    @property
    def warnings(self) -> list[str]:
        return [f"{self.path}: {warning}" for warning in self._state.warnings]
