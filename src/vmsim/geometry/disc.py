"""A round box."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Real
from vmsim.geometry.base import Symmetry
from vmsim.geometry.walls import WalledTrap


@dataclass(frozen=True)
class Disc(WalledTrap):
    """A round box, with the wall of a `WalledTrap`.

    Args:
        radius: in ξ.
        wall_height: h, in μ + ν; 1.5 or more.
        wall_softness: w, in ξ.

    Raises:
        GeometryError: for a cloud under 8 ξ across, or a wall that is too low or too soft to hold it.
    """

    shape = "disc"

    radius: float

    @property
    def span(self) -> tuple[float, float]:
        return 2 * self.radius, 2 * self.radius

    @property
    def symmetry(self) -> Symmetry:
        return Symmetry(round=True)

    def signed_distance(self, x: Real, y: Real) -> Real:
        return np.hypot(x, y) - self.radius
