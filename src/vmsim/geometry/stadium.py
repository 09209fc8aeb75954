"""A box with straight sides and half discs for ends."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError, Symmetry
from vmsim.geometry.walls import WalledTrap


@dataclass(frozen=True)
class Stadium(WalledTrap):
    """`length` along x, end to end. `width` is the diameter of its ends."""

    shape = "stadium"

    length: float
    width: float

    def __post_init__(self) -> None:
        if self.length < self.width:
            raise GeometryError(
                "length",
                f"{self.length:g} is less than the width, {self.width:g}, but a stadium's length includes its two "
                "round ends; swap the two, or lengthen it",
            )
        super().__post_init__()

    @property
    def span(self) -> tuple[float, float]:
        return self.length, self.width

    @property
    def symmetry(self) -> Symmetry:
        return Symmetry(round=self.length == self.width)

    def signed_distance(self, x: Real, y: Real) -> Real:
        return np.hypot(np.maximum(np.abs(x) - (self.length - self.width) / 2, 0), y) - self.width / 2
