"""The interaction V(d): the paper's two forms, and a scan interpolated."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline, make_interp_spline
from scipy.optimize import minimize_scalar
from scipy.special import lambertw

from vmsim._support.arrays import Real


class Potential(Protocol):
    def __call__(self, distance: ArrayLike) -> Real: ...

    def slope(self, distance: ArrayLike) -> Real: ...

    @property
    def core_radius(self) -> float:
        """Inside this distance the form is an artefact."""


@dataclass(frozen=True)
class LogCosh:
    """V = a l_a ln cosh(d/l_a) + b l_b ln cosh(d/l_b) + c, for a molecule whose least energy is at d = 0."""

    a: float
    l_a: float
    b: float
    l_b: float
    c: float
    core_radius = 0.0

    def __call__(self, distance: ArrayLike) -> Real:
        def term(length: float) -> Real:
            scaled = np.asarray(distance) / length
            return length * (np.logaddexp(scaled, -scaled) - math.log(2))

        return self.a * term(self.l_a) + self.b * term(self.l_b) + self.c

    def slope(self, distance: ArrayLike) -> Real:
        d = np.asarray(distance)
        return self.a * np.tanh(d / self.l_a) + self.b * np.tanh(d / self.l_b)


@dataclass(frozen=True)
class GaussianLinear:
    """V = α exp(−d²/β) + γ d + δ, with the α that puts its minimum at `d_eq`."""

    d_eq: float
    beta: float
    gamma: float
    delta: float

    @property
    def alpha(self) -> float:
        return self.beta * self.gamma * math.exp(self.d_eq**2 / self.beta) / (2 * self.d_eq)

    @property
    def core_radius(self) -> float:
        """The rim of the false dip that the cusp of γd makes at d = 0: the other root of V′."""
        scaled = 2 * self.d_eq**2 / self.beta
        return math.sqrt(-0.5 * self.beta * lambertw(-scaled * math.exp(-scaled)).real)

    def __call__(self, distance: ArrayLike) -> Real:
        d = np.asarray(distance)
        return self.alpha * np.exp(-(d**2) / self.beta) + self.gamma * d + self.delta

    def slope(self, distance: ArrayLike) -> Real:
        d = np.asarray(distance)
        return self.gamma - 2 * self.alpha * d / self.beta * np.exp(-(d**2) / self.beta)


def _turning_points(values: Real) -> int:
    steps = np.diff(values)
    return int(np.count_nonzero(np.diff(np.sign(steps[steps != 0]))))


def _without_ringing(places: Real, values: Real) -> CubicHermiteSpline:
    """Monotonic between the points, but for the two intervals beside a turning point of the data.

    Those must stay free, or every minimum would be pulled onto a point of the scan.
    """
    secants = np.diff(values) / np.diff(places)
    # The ringing curve's own slopes are spoilt far from where it rings.
    slopes = np.gradient(values, np.sinh(places)) * np.cosh(places)
    turns = np.pad(secants[1:] * secants[:-1] < 0, 1) & (places != 0)
    for i in np.flatnonzero(~(turns[1:] | turns[:-1])):
        slopes[i : i + 2] = np.clip(slopes[i : i + 2], min(0, 3 * secants[i]), max(0, 3 * secants[i]))
    return CubicHermiteSpline(places, values, slopes)


class SplinePotential:
    """V(d) as a smooth curve through a scan, even about d = 0 and straight beyond the last point.

    It is a quintic in asinh d, which spreads out the steep core.

    Args:
        distance: of each point, in ξ.
        energy: of each point, in W₀.
        keep_shape: whether a curve with more turning points than the data gives way to a tamer cubic.

    Raises:
        ValueError: for fewer than 4 distinct distances.
    """

    def __init__(self, distance: ArrayLike, energy: ArrayLike, *, keep_shape: bool = True) -> None:
        d, first = np.unique(np.asarray(distance).round(6), return_index=True)
        if len(d) < 4:
            raise ValueError(f"a spline needs 4 distinct distances, and there are {len(d)}")
        u, values = np.arcsinh(d), np.asarray(energy, dtype=float)[first]
        self.core_radius, self.end = float(d[0]), float(d[-1])
        points = (np.r_[-u[:0:-1], u], np.r_[values[:0:-1], values]) if d[0] == 0 else (u, values)
        self._curve = make_interp_spline(*points, k=5 if len(points[0]) > 5 else 3)
        if keep_shape and _turning_points(self._curve(np.linspace(u[0], u[-1], 2000))) > _turning_points(values):
            self._curve = _without_ringing(*points)

    def __call__(self, distance: ArrayLike) -> Real:
        within = np.clip(distance, self.core_radius, self.end)
        return self._curve(np.arcsinh(within)) + self.slope(within) * (distance - within)

    def slope(self, distance: ArrayLike) -> Real:
        """dV/dd in W₀/ξ, at a `distance` in ξ."""
        within = np.clip(distance, self.core_radius, self.end)
        return self._curve(np.arcsinh(within), 1) / np.hypot(1, within)

    def lowest(self) -> float:
        """The distance of least energy, within the points."""
        d = np.linspace(self.core_radius, self.end, 4001)
        i = int(np.argmin(self(d)))
        return float(d[i] if i in (0, len(d) - 1) else minimize_scalar(self, bounds=(d[i - 1], d[i + 1])).x)
