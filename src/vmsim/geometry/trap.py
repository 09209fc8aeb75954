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

# The grid's spacing, in ξ, unless another is chosen.
DEFAULT_SPACING = 0.78
# Vortices are sought only where the potential leaves this share of the peak density. Further out the phase is noise.
THINNEST = 0.2
# No atom gets as far as this potential, and a higher one would only shorten the time step.
POTENTIAL_CEILING = 20.0
# The most by which the potential may rise over a cell at the cloud's edge.
STEEPEST_RISE = 2.0
# The least and the greatest size of a cloud, end to end, in ξ.
SMALLEST_SPAN = 8.0
_LARGEST_SPAN = 1e5
# A built-in shape's outline has a point for each degree, and ends where it starts.
OUTLINE_POINTS = 361

# Every trap holds a cloud that fills it no higher than this potential.
_USUAL_LEVEL = 1.02
# The tail of a fuller cloud must fall by a factor of exp(−this) before the edge of the box.
_LEAST_DECAY = 4.0
# That is tested along so many rays from the origin, at so many points each.
_RAYS = 48
_POINTS_PER_RAY = 200
# A point where the potential is above this counts as outside the cloud.
_EMPTY_ABOVE = 1.1
# `local_density` gives no less than this, even outside the cloud.
_LEAST_DENSITY = 0.01
# The widest default seed spans about this share of the cloud. There the wall has begun to reverse the rotation.
_WIDEST_SEED = 0.65


@dataclass(frozen=True)
class TrapGeometry(Geometry):
    """A geometry that a potential encloses. The fields of a subclass are its keys in a config's `trap`."""

    @abstractmethod
    def potential(self, x: ArrayLike, y: ArrayLike) -> Real:
        """U in μ + ν, at `x` and `y` in ξ."""

    @property
    @abstractmethod
    def margin(self) -> float:
        """How far the box reaches past the outline."""

    @classmethod
    def keys(cls) -> dict[str, bool]:
        """Each of its config keys, and whether it must be given. A shape's own keys come before its wall's."""
        ordered = sorted(fields(cls), key=lambda field: field.kw_only is True)
        return {field.name: field.default is MISSING for field in ordered}

    @property
    def _given(self) -> dict[str, Any]:
        """The keys that have a value, with their values."""
        values = {key: getattr(self, key) for key in self.keys()}
        return {key: value for key, value in values.items() if value is not None}

    @property
    def settings(self) -> dict[str, Any]:
        return {"trap": {"shape": self.shape} | self._given}

    @property
    def identity(self) -> dict[str, Any]:
        # The names of stored jobs were hashed with an empty `path` for every trap, so it must stay.
        return {"trap": self.settings["trap"] | {"path": None}}

    @property
    def sizes(self) -> dict[str, float]:
        return {key: value for key, value in self._given.items() if not isinstance(value, str)}

    @property
    def box(self) -> tuple[float, float]:
        length, width = self.span
        return length + 2 * self.margin, width + 2 * self.margin

    @property
    def label(self) -> str:
        length, width = self.span
        return f"{self.shape}{length:.3g}x{width:.3g}"

    def grid_shape(self, spacing: float) -> tuple[int, int]:
        length, width = self.box
        return cell_count(width, spacing), cell_count(length, spacing)

    def on_grid(self, x: Real, y: Real) -> Real:
        """The potential on (y, x), for a grid whose cells lie at these `x` and `y`."""
        return self.potential(*np.meshgrid(x, y))

    def local_density(self, x: ArrayLike, y: ArrayLike) -> Real:
        if self.is_flat:
            return super().local_density(x, y)
        return np.maximum(1 - self.potential(x, y), _LEAST_DENSITY)

    def is_empty(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        return self.potential(x, y) > _EMPTY_ABOVE

    def misplaced(self, positions: Real) -> str:
        outside = positions[self.clearance(*positions.T) <= 0]
        if len(outside) == 0:
            return ""
        x, y = outside[0]
        distance = math.hypot(x, y)
        room = self.reach((0, 0), (x / distance, y / distance)) if distance else 0
        return (
            f"puts a vortex at ({x:g}, {y:g}), outside the cloud or in its thin edge; "
            f"in that direction keep it within {room:.3g} of the centre"
        )

    def default_separations(self) -> tuple[float, float]:
        across = np.array(self.across)
        widest = 2 * min(self.reach((0, 0), across), self.reach((0, 0), -across))
        # The seeds lie from 2 to 9 steps apart. A step is a whole number of quarters of ξ, so that they are round.
        quarters = math.floor(_WIDEST_SEED * widest / 9 * 4)
        step = max(1, quarters) / 4
        return 2 * step, 9 * step

    def check_holds(self, fill_level: float) -> None:
        if fill_level < _USUAL_LEVEL:
            return
        if self._weakest_decay(fill_level) < _LEAST_DECAY:
            raise GeometryError(
                "wall_height" if "wall_height" in self.sizes else "shape",
                f"the detuning lets one component fill the trap to a height of {fill_level:.3g}, so it leaks out; "
                f"lessen the detuning, or take walls of {fill_level + 2:.2g} or more",
            )

    def _weakest_decay(self, fill_level: float) -> float:
        """The least WKB exponent ∫ √(2(U − fill_level)) ds of the cloud's tail, over rays to the edge of the box."""
        angles = np.linspace(0, 2 * np.pi, _RAYS, endpoint=False)
        directions = np.array([np.cos(angles), np.sin(angles)])
        to_edge = np.reshape(self.box, (2, 1)) / 2 / np.abs(directions).max(axis=0)
        end_x, end_y = directions * to_edge

        along_ray = np.linspace(0, 1, _POINTS_PER_RAY)[:, None]
        potential = self.potential(along_ray * end_x, along_ray * end_y).clip(None, POTENTIAL_CEILING)
        decay_rates = np.sqrt(2 * (potential - fill_level).clip(0))
        return (decay_rates.mean(axis=0) * np.hypot(end_x, end_y)).min()

    def _check_sizes(self) -> None:
        """Raise a GeometryError if its radius, length or width makes the cloud too small or too large."""
        for key, size in self.sizes.items():
            if key not in ("radius", "length", "width"):
                continue
            span = 2 * size if key == "radius" else size
            if not SMALLEST_SPAN <= span <= _LARGEST_SPAN:
                raise GeometryError(key, f"{size:g} makes the cloud {span:g} ξ across; make that from 8 to 100000 ξ")
