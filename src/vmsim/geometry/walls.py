"""Traps with a flat bottom and a soft wall along an outline."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError
from vmsim.geometry.trap import OUTLINE_POINTS, STEEPEST_RISE, THINNEST, TrapGeometry

# In μ + ν. The cloud fills a trap to a height of 1.
_LOWEST_WALL = 1.5
# A bottom is flat if the potential is below this, in μ + ν, a quarter of the trap's width inside the wall.
_FLAT_POTENTIAL = 0.02
# Vortices are sought no closer to the outline than this, in ξ.
_LEAST_EDGE_LAYER = 1.0
# The box reaches at least this far past the outline, in ξ.
_LEAST_MARGIN = 5.0
# Beyond the wall's rise, the box has room for this many decay lengths of the cloud's tail.
_TAIL_LENGTHS = 8
_BISECTIONS = 45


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
        self._check_sizes()
        if not _LOWEST_WALL <= self.wall_height < math.inf:
            raise GeometryError(
                "wall_height",
                f"{self.wall_height:g} is too low to hold the cloud, which fills the trap to a height of 1; "
                f"give {_LOWEST_WALL:g} or more, such as 5",
            )
        softest = min(self.span) / 8
        if not 0 < self.wall_softness <= softest or self.clearance(0, 0) < 1:
            raise GeometryError(
                "wall_softness", f"{self.wall_softness:g} leaves no bottom; keep it above 0 and well below {softest:g}"
            )

    def wall_potential(self, signed_distance: ArrayLike) -> Real:
        """U in μ + ν, at this distance outside the outline, in ξ."""
        return self.wall_height / 2 * (1 + np.tanh(np.asarray(signed_distance) / self.wall_softness))

    def potential(self, x: ArrayLike, y: ArrayLike) -> Real:
        return self.wall_potential(-self.depth(x, y))

    def depth(self, x: ArrayLike, y: ArrayLike) -> Real:
        """How far a point lies inside the outline."""
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        return -self.signed_distance(x, y)

    def clearance(self, x: ArrayLike, y: ArrayLike) -> Real:
        # At this depth the wall leaves a density of THINNEST.
        thin_layer = self.wall_softness * math.atanh(1 - 2 * (1 - THINNEST) / self.wall_height)
        return self.depth(x, y) - max(_LEAST_EDGE_LAYER, thin_layer)

    @property
    def highest_potential(self) -> float:  # type: ignore[override]
        return self.wall_height

    @property
    def is_flat(self) -> bool:
        return bool(self.wall_potential(-min(self.span) / 4) < _FLAT_POTENTIAL)

    @property
    def margin(self) -> float:
        decay_length = 1 / math.sqrt(2 * (self.wall_height - 1))
        return max(_LEAST_MARGIN, 2 * self.wall_softness + _TAIL_LENGTHS * decay_length)

    def contour(self, depth: float, angles: Real) -> Real:
        """Rows of (x, y) at the given `depth` inside the outline, in the directions `angles`."""
        directions = np.array([np.cos(angles), np.sin(angles)])
        # Along each ray, the contour lies between these two distances from the origin.
        inner = np.zeros(len(angles))
        outer = np.full(len(angles), math.hypot(*self.span) + abs(depth))
        for _ in range(_BISECTIONS):
            middle = (inner + outer) / 2
            x, y = middle * directions
            inside = self.depth(x, y) > depth
            inner = np.where(inside, middle, inner)
            outer = np.where(inside, outer, middle)
        return (inner * directions).T

    def outline(self) -> list[Real]:
        length, width = self.span
        phases = np.linspace(0, 2 * np.pi, OUTLINE_POINTS)
        # Stretched like this, the directions include those of a rectangle's corners.
        angles = np.arctan2(width * np.sin(phases), length * np.cos(phases))
        return [self.contour(0, angles)]

    @property
    def coarsest_spacing(self) -> float:
        slope_at_edge = 2 * (1 - 1 / self.wall_height) / self.wall_softness
        return STEEPEST_RISE / slope_at_edge

    def check_spacing(self, spacing: float) -> None:
        least_softness = self.wall_softness * spacing / self.coarsest_spacing
        if self.wall_softness < least_softness:
            # The advice has a little to spare, since it is printed to two digits.
            advised_softness = 1.01 * least_softness
            advised_divisor = 1.05 * least_softness / self.wall_softness
            raise GeometryError(
                "wall_softness",
                f"{self.wall_softness:g} is too sharp for a grid of spacing {spacing:.3g}; "
                f"give {advised_softness:.2g} or more, or divide grid.spacing by {advised_divisor:.2g}",
            )
