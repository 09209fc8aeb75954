"""Traps with a flat bottom and a soft wall along an outline."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError
from vmsim.geometry.trap import STEEPEST_RISE, THINNEST, TrapGeometry

_LOWEST_WALL = 1.5


@dataclass(frozen=True)
class WalledTrap(TrapGeometry):
    """A flat bottom inside the wall U = (h/2) [1 + tanh(s/w)], where s is the distance outside an outline.

    A shape gives its sizes as fields, its `span` and its `signed_distance`. The whole outline must be in sight from
    the origin. It is taken to have both mirror axes, unless it overrides `symmetry`.

    Args:
        wall_height: h, in μ + ν; 1.5 or more.
        wall_softness: w, in ξ.

    Raises:
        GeometryError: for a cloud under 8 ξ across, or a wall that is too low or too soft to hold it.
    """

    wall_height: float = field(default=5.0, kw_only=True)
    wall_softness: float = field(default=1.0, kw_only=True)

    @abstractmethod
    def signed_distance(self, x: Real, y: Real) -> Real:
        """The distance to the outline, positive outside."""

    def __post_init__(self) -> None:
        sizes = {key: value for key, value in self.sizes.items() if key in ("radius", "length", "width")}
        self._check_sizes(**{key: value * (2 if key == "radius" else 1) for key, value in sizes.items()})
        if not _LOWEST_WALL <= self.wall_height < math.inf:
            raise GeometryError(
                "wall_height",
                f"{self.wall_height:g} is too low to hold the cloud, which fills the trap to a height of 1; "
                f"give {_LOWEST_WALL:g} or more, such as 5",
            )
        if not 0 < self.wall_softness <= min(self.span) / 8 or self.clearance(0, 0) < 1:
            raise GeometryError(
                "wall_softness",
                f"{self.wall_softness:g} leaves no bottom; keep it above 0 and well below {min(self.span) / 8:g}",
            )

    def wall_potential(self, signed_distance: ArrayLike) -> Real:
        """U in μ + ν, at this distance outside the outline, in ξ."""
        return self.wall_height / 2 * (1 + np.tanh(np.asarray(signed_distance) / self.wall_softness))

    def potential(self, x: ArrayLike, y: ArrayLike) -> Real:
        return self.wall_potential(-self.depth(x, y))

    def depth(self, x: ArrayLike, y: ArrayLike) -> Real:
        """How far a point lies inside the outline."""
        return -self.signed_distance(*np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float)))

    def clearance(self, x: ArrayLike, y: ArrayLike) -> Real:
        thin_layer = self.wall_softness * math.atanh(1 - 2 * (1 - THINNEST) / self.wall_height)
        return self.depth(x, y) - max(1.0, thin_layer)

    @property
    def highest_potential(self) -> float:  # type: ignore[override]
        return self.wall_height

    @property
    def is_flat(self) -> bool:
        return bool(self.wall_potential(-min(self.span) / 4) < 0.02)

    @property
    def margin(self) -> float:
        decay_length = 1 / math.sqrt(2 * (self.wall_height - 1))
        return max(5.0, 2 * self.wall_softness + 8 * decay_length)

    def contour(self, depth: float, angles: Real) -> Real:
        """Rows of (x, y) at the given `depth` inside the outline, in the directions `angles`."""
        directions = np.array([np.cos(angles), np.sin(angles)])
        inner, outer = np.zeros(len(angles)), np.full(len(angles), math.hypot(*self.span) + abs(depth))
        for _ in range(45):
            middle = (inner + outer) / 2
            inside = self.depth(*(middle * directions)) > depth
            inner, outer = np.where(inside, middle, inner), np.where(inside, outer, middle)
        return (inner * directions).T

    def outline(self) -> list[Real]:
        # These directions include those of a rectangle's corners.
        phases = np.linspace(0, 2 * np.pi, 361)
        return [self.contour(0, np.arctan2(self.span[1] * np.sin(phases), self.span[0] * np.cos(phases)))]

    @property
    def coarsest_spacing(self) -> float:
        slope_at_edge = 2 * (1 - 1 / self.wall_height) / self.wall_softness
        return STEEPEST_RISE / slope_at_edge

    def check_spacing(self, spacing: float) -> None:
        if self.wall_softness < (least := self.wall_softness * spacing / self.coarsest_spacing):
            raise GeometryError(
                "wall_softness",
                f"{self.wall_softness:g} is too sharp for a grid of spacing {spacing:.3g}; give {1.01 * least:.2g} or "
                f"more, or divide grid.spacing by {1.05 * least / self.wall_softness:.2g}",
            )
