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

from vmsim._support.arrays import Real

# Functions of a distance r are tabulated at these steps of √r, which is quick to compute and dense near 0.
_STEP, _FIRST = 0.01, 0.2


def tabulated(function: Callable[[Real], Real], longest: float) -> Real:
    """A cubic for each interval out to the distance `longest`, for `looked_up`."""
    roots = np.arange(_FIRST, math.sqrt(longest) + 1, _STEP)
    return np.ascontiguousarray(CubicSpline(np.arange(len(roots)), function(roots**2)).c.T)


@numba.njit(inline="always")
def looked_up(table: Real, x: float, y: float) -> tuple[float, float]:
    """f(|r|), and the s for which ∇f = s r. That is the interpolant's own slope, so gradients are exact."""
    square = x * x + y * y + 1e-300
    root = math.sqrt(math.sqrt(square))
    place = min(max((root - _FIRST) * (1 / _STEP), 0.0), len(table) - 1e-9)
    row = np.uint64(place)
    a, b, c, d, t = table[row, 0], table[row, 1], table[row, 2], table[row, 3], place - row
    return ((a * t + b) * t + c) * t + d, ((3 * a * t + 2 * b) * t + c) * root / (2 * _STEP * square)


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
