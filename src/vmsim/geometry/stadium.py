"""A box with straight sides and half discs for ends."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError, Symmetry
from vmsim.geometry.walls import WalledTrap


@dataclass(frozen=True)
class Stadium(WalledTrap):
    """A box with half discs for ends, with the wall of a `WalledTrap`.

    Args:
        length: along x, end to end, in ξ.
        width: along y, in ξ; no more than the length.
        wall_height: h, in μ + ν; 1.5 or more.
        wall_softness: w, in ξ.

    Raises:
        GeometryError: for a cloud under 8 ξ across, or a wall that is too low or too soft to hold it.
    """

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
        # The outline lies half a width away from a straight segment of the x axis.
        half_segment = (self.length - self.width) / 2
        past_segment = np.maximum(np.abs(x) - half_segment, 0)
        return np.hypot(past_segment, y) - self.width / 2
