"""A harmonic trap, round or oval."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError, Symmetry
from vmsim.geometry.ellipse import distance_to_ellipse
from vmsim.geometry.trap import OUTLINE_POINTS, THINNEST, TrapGeometry

# The box reaches at least this far past the cloud, in ξ.
_LEAST_MARGIN = 14.0


@dataclass(frozen=True)
class Harmonic(TrapGeometry):
    """A harmonic trap, U = (2x/length)² + (2y/width)², so the sizes are those of the Thomas-Fermi cloud.

    Args:
        radius: of a round one, in ξ, in place of the other two.
        length: along x, end to end, in ξ.
        width: along y, in ξ.

    Raises:
        GeometryError: for a cloud under 8 ξ across, or a radius beside a length or a width.
    """

    shape = "harmonic"

    radius: float | None = None
    length: float | None = None
    width: float | None = None

    def __post_init__(self) -> None:
        given = set(self.sizes)
        if given not in ({"radius"}, {"length", "width"}):
            if given == {"length"}:
                key_at_fault = "width"
            elif given == {"width"}:
                key_at_fault = "length"
            else:
                key_at_fault = "radius"
            raise GeometryError(key_at_fault, "a harmonic trap takes either radius, or both length and width")
        self._check_sizes()

    @property
    def span(self) -> tuple[float, float]:
        if self.radius is not None:
            return 2 * self.radius, 2 * self.radius
        assert self.length is not None and self.width is not None
        return self.length, self.width

    @property
    def symmetry(self) -> Symmetry:
        length, width = self.span
        return Symmetry(round=length == width)

    @property
    def margin(self) -> float:
        # At a distance s past the edge, the tail has fallen by exp(−(4/3) s^(3/2)/√R). The box ends at exp(−8).
        radius = max(self.span) / 2
        return max(_LEAST_MARGIN, (6 * math.sqrt(radius)) ** (2 / 3))

    @property
    def highest_potential(self) -> float:  # type: ignore[override]
        length, width = self.box
        return float(self.potential(length / 2, width / 2))

    def potential(self, x: ArrayLike, y: ArrayLike) -> Real:
        length, width = self.span
        return (2 * np.asarray(x) / length) ** 2 + (2 * np.asarray(y) / width) ** 2

    def clearance(self, x: ArrayLike, y: ArrayLike) -> Real:
        length, width = self.span
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        return -distance_to_ellipse(x, y, _dense_half_axis(length), _dense_half_axis(width))

    def outline(self) -> list[Real]:
        angles = np.linspace(0, 2 * np.pi, OUTLINE_POINTS)
        unit_circle = np.transpose([np.cos(angles), np.sin(angles)])
        return [unit_circle * self.span / 2]


def _dense_half_axis(span: float) -> float:
    """How far from the centre the density stays above THINNEST, but no closer than 1 ξ to the cloud's edge."""
    return min(math.sqrt(1 - THINNEST) * span / 2, span / 2 - 1)
