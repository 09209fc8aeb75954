"""The two problems that a wall sets, for a vortex in each component.

The total phase is harmonic, and its flow runs along the wall. The relative phase φ obeys ∇²φ = φ/λ², jumps by 2π across
the straight line between the vortices, and has ∂φ/∂n = 0 at the wall.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np
from scipy.interpolate import CubicSpline

from vmsim._support.arrays import Real

# The columns of a kernel's result: a value, and its derivatives by the two vortices' coordinates.
VALUE = 0
BY_X1 = 1
BY_Y1 = 2
BY_X2 = 3
BY_Y2 = 4
COLUMNS = 5

# Functions of a distance r are tabulated at equal steps of √r, which is quick to compute and dense near 0.
_ROOT_STEP = 0.01
_FIRST_ROOT = 0.2


def tabulated(function: Callable[[Real], Real], longest: float) -> Real:
    """Return a table of `function` for `looked_up`: a cubic's coefficients for each interval, out to `longest`."""
    roots = np.arange(_FIRST_ROOT, math.sqrt(longest) + 1, _ROOT_STEP)
    spline = CubicSpline(np.arange(len(roots)), function(roots**2))
    return np.ascontiguousarray(spline.c.T)


@numba.njit(inline="always")
def looked_up(table: Real, x: float, y: float) -> tuple[float, float]:
    """Return f(|r|) at r = (x, y), and the factor s for which ∇f = s r.

    The factor comes from the interpolating cubic itself, so a force is the exact gradient of its energy.
    """
    square = x * x + y * y + 1e-300
    root = math.sqrt(math.sqrt(square))
    place = min(max((root - _FIRST_ROOT) * (1 / _ROOT_STEP), 0.0), len(table) - 1e-9)
    row = np.uint64(place)
    t = place - row

    # Unpacking the row would check its length, in the innermost loop.
    cubic = table[row, 0]
    quadratic = table[row, 1]
    linear = table[row, 2]
    constant = table[row, 3]
    value = ((cubic * t + quadratic) * t + linear) * t + constant
    by_t = (3 * cubic * t + 2 * quadratic) * t + linear
    return value, by_t * root / (2 * _ROOT_STEP * square)


def along_segment(count: int) -> Real:
    """Return Gauss's rule of `count` nodes for an integral over [0, 1]: a row of places and a row of weights."""
    places, weights = np.polynomial.legendre.leggauss(count)
    return np.array([(places + 1) / 2, weights / 2])


class WallTerm(NamedTuple):
    """A term of the energy for each molecule, and a row of its four derivatives by (X₁, Y₁, X₂, Y₂)."""

    value: Real
    slopes: Real

    @classmethod
    def from_kernel(cls, result: Real) -> "WallTerm":
        return cls(result[:, VALUE], result[:, BY_X1:])

    def times(self, factor: float) -> "WallTerm":
        return WallTerm(factor * self.value, factor * self.slopes)


class Walls(ABC):
    """What a geometry's walls do to molecules. Each method takes `points`: a row of (X₁, Y₁, X₂, Y₂) a molecule."""

    @abstractmethod
    def total_phase(self, points: Real, weights: tuple[float, float]) -> WallTerm:
        """Return Σᵢⱼ wᵢ wⱼ h(rᵢ, rⱼ), where −ln|r − r′| + h is the Green's function that vanishes on the wall."""

    @abstractmethod
    def relative_phase(self, points: Real) -> WallTerm:
        """Return what the walls change in ∫ |∇φ|² + φ²/λ², divided by 2π."""

    @abstractmethod
    def room(self, points: Real) -> Real:
        """Return how much nearer to a wall the vortices may come, in ξ. It is negative if they are too near."""
