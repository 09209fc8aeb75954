"""A rectangular box."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Real
from vmsim.geometry.walls import WalledTrap


@dataclass(frozen=True)
class Rectangle(WalledTrap):
    """A rectangular box, with the wall of a `WalledTrap`.

    Args:
        length: along x, end to end, in ξ.
        width: along y, in ξ.
        wall_height: h, in μ + ν; 1.5 or more.
        wall_softness: w, in ξ.

    Raises:
        GeometryError: for a cloud under 8 ξ across, or a wall that is too low or too soft to hold it.
    """

    shape = "rectangle"

    length: float
    width: float

    @property
    def span(self) -> tuple[float, float]:
        return self.length, self.width

    def signed_distance(self, x: Real, y: Real) -> Real:
        past_end = np.abs(x) - self.length / 2
        past_side = np.abs(y) - self.width / 2
        # The first is zero inside the rectangle, and the second is zero outside it.
        outside = np.hypot(np.maximum(past_end, 0), np.maximum(past_side, 0))
        inside = np.minimum(np.maximum(past_end, past_side), 0)
        return outside + inside
