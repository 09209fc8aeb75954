"""What all traps share: a potential U(x, y) in a periodic box, with the cloud where U < 1."""

import math
from abc import abstractmethod
from dataclasses import MISSING, dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import Geometry, GeometryError
from vmsim.geometry.cells import cell_count

DEFAULT_SPACING = 0.78
# Vortices are sought only where the potential leaves this share of the peak density. Further out the phase is noise.
THINNEST = 0.2
# No atom gets as far as this potential, and a higher one would only shorten the time step.
POTENTIAL_CEILING = 20.0
# The most by which the potential may rise over a cell at the cloud's edge.
STEEPEST_RISE = 2.0
# Every trap holds a cloud that fills it no higher than this. A fuller one must fall by exp(−_LEAST_FALL) in the box.
_USUAL_LEVEL, _LEAST_FALL = 1.02, 4.0
_SMALLEST, _LARGEST = 8.0, 1e5


@dataclass(frozen=True)
class TrapGeometry(Geometry):
    """A subclass's fields are its keys in a config's `trap`."""

    @abstractmethod
    def potential(self, x: ArrayLike, y: ArrayLike) -> Real:
        """U in μ + ν, at `x` and `y` in ξ."""

    @property
    @abstractmethod
    def margin(self) -> float:
        """How far the box reaches past the outline."""

    @classmethod
    def keys(cls) -> dict[str, bool]:
        """Each key, and whether it must be given."""
        ordered = sorted(fields(cls), key=lambda field: field.kw_only is True)
        return {field.name: field.default is MISSING for field in ordered}

    @property
    def _given(self) -> dict[str, Any]:
        return {key: value for key in self.keys() if (value := getattr(self, key)) is not None}

    @property
    def settings(self) -> dict[str, Any]:
        return {"trap": {"shape": self.shape} | self._given}

    @property
    def identity(self) -> dict[str, Any]:
        # A potential counts by its content, wherever its file lies. Stored names have this key for every trap.
        return {"trap": self.settings["trap"] | {"path": None}}

    @property
    def sizes(self) -> dict[str, float]:
        return {key: value for key, value in self._given.items() if not isinstance(value, str)}

    @property
    def box(self) -> tuple[float, float]:
        return self.span[0] + 2 * self.margin, self.span[1] + 2 * self.margin

    @property
    def label(self) -> str:
        return f"{self.shape}{self.span[0]:.3g}x{self.span[1]:.3g}"

    def grid_shape(self, spacing: float) -> tuple[int, int]:
        return cell_count(self.box[1], spacing), cell_count(self.box[0], spacing)

    def on_grid(self, x: Real, y: Real) -> Real:
        """The potential on (y, x) for a grid with these cells."""
        return self.potential(*np.meshgrid(x, y))

    def local_density(self, x: ArrayLike, y: ArrayLike) -> Real:
        return super().local_density(x, y) if self.is_flat else np.maximum(1 - self.potential(x, y), 0.01)

    def is_empty(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        return self.potential(x, y) > 1.1

    def misplaced(self, positions: Real) -> str:
        for x, y in positions[self.clearance(*positions.T) <= 0]:
            distance = math.hypot(x, y)
            room = self.reach((0, 0), (x / distance, y / distance)) if distance else 0
            return (
                f"puts a vortex at ({x:g}, {y:g}), outside the cloud or in its thin edge; "
                f"in that direction keep it within {room:.3g} of the centre"
            )
        return ""

    def default_separations(self) -> tuple[float, float]:
        # Round numbers, out to where the wall has begun to reverse the rotation.
        widest = 2 * min(self.reach((0, 0), np.multiply(side, self.across)) for side in (1, -1))
        step = max(1, math.floor(0.65 * widest / 9 * 4)) / 4
        return 2 * step, 9 * step

    def check_holds(self, fill_level: float) -> None:
        if fill_level < _USUAL_LEVEL:
            return
        # How far the cloud's tail has fallen, along rays from the origin to the edge of the box.
        angles, shares = np.linspace(0, 2 * np.pi, 48, endpoint=False), np.linspace(0, 1, 200)[:, None]
        ends = np.array([np.cos(angles), np.sin(angles)])
        ends *= np.reshape(self.box, (2, 1)) / 2 / np.abs(ends).max(axis=0)
        excess = self.potential(shares * ends[0], shares * ends[1]).clip(None, POTENTIAL_CEILING) - fill_level
        if (np.sqrt(2 * excess.clip(0)).mean(axis=0) * np.hypot(*ends)).min() < _LEAST_FALL:
            raise GeometryError(
                "wall_height" if "wall_height" in self.sizes else "shape",
                f"the detuning lets one component fill the trap to a height of {fill_level:.3g}, so it leaks out; "
                f"lessen the detuning, or take walls of {fill_level + 2:.2g} or more",
            )

    def _check_sizes(self, **spans: float) -> None:
        """Each of `spans` is the size end to end that its key gives."""
        for key, span in spans.items():
            if not _SMALLEST <= span <= _LARGEST:
                raise GeometryError(
                    key, f"{getattr(self, key):g} makes the cloud {span:g} ξ across; make that from 8 to 100000 ξ"
                )
