"""A trap from any function of (x, y)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.sampled import SampledTrap

# The cloud is sought in ever larger squares round the origin, whose half sides run from 16 to 2048 ξ.
_HALF_SIDES = 2.0 ** np.arange(4, 12)
_POINTS_PER_SIDE = 257
# A square holds the whole cloud if that reaches less than this share of the way to its edge.
_GREATEST_REACH = 0.9


@dataclass(frozen=True)
class CustomTrap(SampledTrap):
    """A trap from any function. The cloud fills it where the potential is below 1.

    Args:
        function: U(x, y) in μ + ν, of arrays of x and y in ξ.
        extent: the (length, width) round the origin within which it holds, in ξ. By default it is found.

    Raises:
        GeometryError: if it holds no cloud round the origin.
    """

    shape = "custom"
    source_key = "function"

    function: Callable[..., ArrayLike]
    extent: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        self._check_function()
        self._check_potential()

    def _check_function(self) -> None:
        """Try it on three points. A function that pairs every x with every y would fill the memory on a whole grid."""
        wanted = "give a function that takes arrays x and y, and returns U(x, y) at each point"
        if hasattr(self.function, "ev"):
            raise self._refuse(
                "a SciPy spline does not say which of its axes is x; give `lambda x, y: spline.ev(x, y)`, or "
                "`spline.ev(y, x)` if it was made from an array on (y, x)"
            )
        try:
            self.potential([0.0, 0.5, 1.0], [0.0, 0.5, 1.0])
        except Exception as error:
            raise self._refuse(f"it fails on three points ({error}); {wanted}") from error

    @property
    def sizes(self) -> dict[str, float]:
        return {}

    def potential(self, x: ArrayLike, y: ArrayLike) -> Real:
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        try:
            values = self.function(x, y)
        except (TypeError, ValueError):
            # The function may have been written for single numbers.
            values = np.vectorize(self.function, otypes=[float])(x, y)
        return np.broadcast_to(np.asarray(values, float), x.shape)

    @cached_property
    def known(self) -> tuple[Real, Real]:
        length, width = self.extent or self._find_extent()
        ends = np.array([-0.5, 0.5])
        return ends * length, ends * width

    def _find_extent(self) -> tuple[float, float]:
        """A (length, width) round the origin that holds the cloud and its margin."""
        for half_side in _HALF_SIDES:
            axis = np.linspace(-half_side, half_side, _POINTS_PER_SIDE)
            x, y = np.meshgrid(axis, axis)
            cloud = self.potential(x, y) < 1
            if not cloud.any():
                continue
            reach_x = np.abs(x[cloud]).max()
            reach_y = np.abs(y[cloud]).max()
            if max(reach_x, reach_y) < _GREATEST_REACH * half_side:
                return 2 * (reach_x + self.margin + 1), 2 * (reach_y + self.margin + 1)
        raise self._refuse("it holds no cloud round the origin; let it be near 0 there, and above 1 all round")
