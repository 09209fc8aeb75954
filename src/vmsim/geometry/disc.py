"""A round box."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Real
from vmsim.geometry.base import Symmetry
from vmsim.geometry.walls import WalledTrap


@dataclass(frozen=True)
class Disc(WalledTrap):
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
