"""An elliptical box."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Real
from vmsim.geometry.base import Symmetry
from vmsim.geometry.walls import WalledTrap

_BISECTIONS = 26


def distance_to_ellipse(x: Real, y: Real, a: float, b: float) -> Real:
    """The distance from (x, y) to the ellipse with half axes `a` along x and `b` along y; negative inside it."""
    x = np.abs(x)
    y = np.abs(y)

    # The nearest point is (a cos t, b sin t). In the first quadrant the slope of the distance with respect to the
    # angle t changes sign only there, so bisection finds it.
    angle = np.full(np.shape(x), np.pi / 4)
    step = np.pi / 8
    for _ in range(_BISECTIONS):
        cos = np.cos(angle)
        sin = np.sin(angle)
        slope = (b * b - a * a) * sin * cos + a * x * sin - b * y * cos
        angle = angle - np.where(slope > 0, step, -step)
        step /= 2

    distance = np.hypot(x - a * np.cos(angle), y - b * np.sin(angle))
    positive_outside = np.hypot(x / a, y / b) - 1
    return np.copysign(distance, positive_outside)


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
