"""The two problems that a wall sets, for a vortex in each component.

The total phase is harmonic, and its flow runs along the wall. The relative phase φ obeys ∇²φ = φ/λ², jumps by 2π across
the straight line between the vortices, and has ∂φ/∂n = 0 at the wall.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numba
import numpy as np
from scipy.interpolate import CubicSpline

from vmsim.arrays import Real

# Functions of a distance are tabulated over this range of ln r².
_LOWEST, _HIGHEST, _INTERVALS = -6.0, 30.0, 3600


def tabulated(function: Callable[[Real], Real]) -> Real:
    """A cubic for each interval, for `looked_up`."""
    logs = np.linspace(_LOWEST, _HIGHEST, _INTERVALS + 1)
    return np.ascontiguousarray(CubicSpline(np.arange(len(logs)), function(np.exp(logs / 2))).c.T)


@numba.njit(inline="always")
def looked_up(table: Real, x: float, y: float) -> tuple[float, float]:
    """f(|r|), and the s for which ∇f = s r. That is the interpolant's own slope, so gradients are exact."""
    square, scale = x * x + y * y + 1e-300, _INTERVALS / (_HIGHEST - _LOWEST)
    place = min(max((math.log(square) - _LOWEST) * scale, 0.0), _INTERVALS - 1e-9)
    a, b, c, d = table[int(place), 0], table[int(place), 1], table[int(place), 2], table[int(place), 3]
    t = place - int(place)
    return ((a * t + b) * t + c) * t + d, ((3 * a * t + 2 * b) * t + c) * 2 * scale / square


def along_segment(count: int) -> Real:
    """Gauss's rule on [0, 1], as rows of places and weights."""
    places, weights = np.polynomial.legendre.leggauss(count)
    return np.array([(places + 1) / 2, weights / 2])


class Walls(ABC):
    """Each method takes rows of (X₁, Y₁, X₂, Y₂), and gives rows of a value followed by its four derivatives."""

    @abstractmethod
    def total_phase(self, points: Real, weights: tuple[float, float]) -> Real:
        """Σᵢⱼ wᵢ wⱼ h(rᵢ, rⱼ), where −ln|r − r′| + h is the Green's function that vanishes on the wall."""

    @abstractmethod
    def relative_phase(self, points: Real) -> Real:
        """What the walls change in ∫ |∇φ|² + φ²/λ², over 2π."""

    @abstractmethod
    def room(self, points: Real) -> Real:
        """How much nearer to a wall the vortices may come."""
