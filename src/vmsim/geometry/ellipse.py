"""An elliptical box."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Real
from vmsim.geometry.base import Symmetry
from vmsim.geometry.walls import WalledTrap


def distance_to_ellipse(x: Real, y: Real, a: float, b: float) -> Real:
    """Signed, positive outside, for the half axes `a` along x and `b` along y."""
    x, y = np.abs(x), np.abs(y)
    # In the first quadrant the slope of the distance along the ellipse changes sign once, at the nearest point.
    angle, step = np.full(np.shape(x), np.pi / 4), np.pi / 8
    for _ in range(26):
        cos, sin = np.cos(angle), np.sin(angle)
        angle = angle - np.where((b * b - a * a) * sin * cos + a * x * sin - b * y * cos > 0, step, -step)
        step /= 2
    return np.copysign(np.hypot(x - a * np.cos(angle), y - b * np.sin(angle)), np.hypot(x / a, y / b) - 1)


@dataclass(frozen=True)
class Ellipse(WalledTrap):
    """An oval box, with the wall of a `WalledTrap`.

    Args:
        length: along x, end to end, in ξ.
        width: along y, in ξ.
        wall_height: h, in μ + ν; 1.5 or more.
        wall_softness: w, in ξ.

    Raises:
        GeometryError: for a cloud under 8 ξ across, or a wall that is too low or too soft to hold it.
    """

    shape = "ellipse"

    length: float
    width: float

    @property
    def span(self) -> tuple[float, float]:
        return self.length, self.width

    @property
    def symmetry(self) -> Symmetry:
        return Symmetry(round=self.length == self.width)

    def signed_distance(self, x: Real, y: Real) -> Real:
        return distance_to_ellipse(x, y, self.length / 2, self.width / 2)
