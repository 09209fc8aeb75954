"""A trap from any function of (x, y)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.sampled import SampledTrap

_SEARCHED = 2.0 ** np.arange(4, 12)


@dataclass(frozen=True)
class CustomTrap(SampledTrap):
    """A trap from any function. The cloud fills it where the potential is below 1.

    Args:
        function: U(x, y) in μ + ν, of arrays of x and y in ξ.
        extent: the (length, width) round the origin within which it holds, in ξ. By default it is found.

    Raises:
        GeometryError: if it holds no cloud round the origin.
    """

    shape, source_key = "custom", "function"

    function: Callable[..., ArrayLike]
    extent: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        self._check_function()
        self._check_potential()

    def _check_function(self) -> None:
        """On three points, before a function that makes a table of all pairs is asked for a million."""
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
            # It was written for single numbers.
            values = np.vectorize(self.function, otypes=[float])(x, y)
        return np.broadcast_to(np.asarray(values, float), x.shape)

    @cached_property
    def known(self) -> tuple[Real, Real]:
        length, width = self.extent or self._roomy_extent()
        return np.array([-0.5, 0.5]) * length, np.array([-0.5, 0.5]) * width

    def _roomy_extent(self) -> tuple[float, float]:
        for half in _SEARCHED:
            x, y = np.meshgrid(*[np.linspace(-half, half, 257)] * 2)
            cloud = self.potential(x, y) < 1
            if cloud.any() and max(reach := [np.abs(axis[cloud]).max() for axis in (x, y)]) < 0.9 * half:
                return 2 * (reach[0] + self.margin + 1), 2 * (reach[1] + self.margin + 1)
        raise self._refuse("it holds no cloud round the origin; let it be near 0 there, and above 1 all round")
