"""A harmonic trap, round or oval."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError, Symmetry
from vmsim.geometry.ellipse import distance_to_ellipse
from vmsim.geometry.trap import THINNEST, TrapGeometry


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
        if set(self.sizes) not in ({"radius"}, {"length", "width"}):
            key = (
                "radius" if "radius" in self.sizes or not self.sizes else ({"length", "width"} - set(self.sizes)).pop()
            )
            raise GeometryError(key, "a harmonic trap takes either radius, or both length and width")
        self._check_sizes(**dict(zip(self.sizes, self.span, strict=False)))

    @property
    def span(self) -> tuple[float, float]:
        return (self.length or 0, self.width or 0) if self.radius is None else (2 * self.radius, 2 * self.radius)

    @property
    def symmetry(self) -> Symmetry:
        return Symmetry(round=self.span[0] == self.span[1])

    @property
    def margin(self) -> float:
        # The tail falls as exp(−(4/3) s^(3/2)/√R), so that of a very large cloud reaches further.
        return max(14.0, (6 * math.sqrt(max(self.span) / 2)) ** (2 / 3))

    @property
    def highest_potential(self) -> float:  # type: ignore[override]
        return float(self.potential(self.box[0] / 2, self.box[1] / 2))

    def potential(self, x: ArrayLike, y: ArrayLike) -> Real:
        return (2 * np.asarray(x) / self.span[0]) ** 2 + (2 * np.asarray(y) / self.span[1]) ** 2

    def clearance(self, x: ArrayLike, y: ArrayLike) -> Real:
        a, b = (min(math.sqrt(1 - THINNEST) * span / 2, span / 2 - 1) for span in self.span)
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        return -distance_to_ellipse(x, y, a, b)

    def outline(self) -> list[Real]:
        angles = np.linspace(0, 2 * np.pi, 361)
        return [np.transpose([np.cos(angles), np.sin(angles)]) * self.span / 2]
