"""A rectangular box."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Real
from vmsim.geometry.walls import WalledTrap


@dataclass(frozen=True)
class Rectangle(WalledTrap):
    """`length` along x and `width` along y."""

    shape = "rectangle"

    length: float
    width: float

    @property
    def span(self) -> tuple[float, float]:
        return self.length, self.width

    def signed_distance(self, x: Real, y: Real) -> Real:
        along, across = np.abs(x) - self.length / 2, np.abs(y) - self.width / 2
        return np.hypot(np.maximum(along, 0), np.maximum(across, 0)) + np.minimum(np.maximum(along, across), 0)
