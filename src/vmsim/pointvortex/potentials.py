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
    """V in W₀ and its `slope` in W₀/ξ, at a `distance` in ξ."""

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
        """The rim of the false dip that the cusp of γd makes at d = 0. It is the root of V′ that is not d_eq."""
        scaled = 2 * self.d_eq**2 / self.beta
        other_root = lambertw(-scaled * math.exp(-scaled)).real
        return math.sqrt(-0.5 * self.beta * other_root)

    def __call__(self, distance: ArrayLike) -> Real:
        d = np.asarray(distance)
        return self.alpha * np.exp(-(d**2) / self.beta) + self.gamma * d + self.delta

    def slope(self, distance: ArrayLike) -> Real:
        d = np.asarray(distance)
        return self.gamma - 2 * self.alpha * d / self.beta * np.exp(-(d**2) / self.beta)


def _count_turning_points(values: Real) -> int:
    steps = np.diff(values)
    directions = np.sign(steps[steps != 0])
    return int(np.count_nonzero(np.diff(directions)))


def _without_ringing(places: Real, values: Real) -> CubicHermiteSpline:
    """Return a cubic spline in u = asinh d that is monotonic between its points.

    The two intervals beside a turning point of the data stay free, or every minimum would be pulled onto a point.
    """
    # The slopes come from the data, since a spline that rings has wrong slopes even far from where it rings.
    slopes = np.gradient(values, np.sinh(places)) * np.cosh(places)
    secants = np.diff(values) / np.diff(places)
    is_turning_point = np.pad(secants[1:] * secants[:-1] < 0, 1) & (places != 0)
    beside_turning_point = is_turning_point[1:] | is_turning_point[:-1]
    for i in np.flatnonzero(~beside_turning_point):
        # A cubic is monotonic if the slopes at both its ends lie between 0 and three times its secant.
        limit = 3 * secants[i]
        slopes[i : i + 2] = np.clip(slopes[i : i + 2], min(0, limit), max(0, limit))
    return CubicHermiteSpline(places, values, slopes)


class SplinePotential:
    """V(d) as a smooth curve through a scan, even about d = 0 and straight beyond the last point.

    It is a quintic in asinh d, which spreads out the steep core.

    Args:
        distance: of each point, in ξ.
        energy: of each point, in W₀.
        keep_shape: whether to take a monotonic cubic instead, if the quintic has more turning points than the data.

    Raises:
        ValueError: for fewer than 4 distinct distances.
    """

    def __init__(self, distance: ArrayLike, energy: ArrayLike, *, keep_shape: bool = True) -> None:
        d, first = np.unique(np.asarray(distance).round(6), return_index=True)
        if len(d) < 4:
            raise ValueError(f"a spline needs 4 distinct distances, and there are {len(d)}")
        self.core_radius = float(d[0])
        self.end = float(d[-1])

        u = np.arcsinh(d)
        energies = np.asarray(energy, dtype=float)[first]
        places = u
        values = energies
        if self.core_radius == 0:
            # Mirroring the points makes the curve even.
            places = np.r_[-np.flip(u[1:]), u]
            values = np.r_[np.flip(energies[1:]), energies]

        degree = 5 if len(places) > 5 else 3
        self._curve = make_interp_spline(places, values, k=degree)
        if keep_shape:
            finely_sampled = self._curve(np.linspace(u[0], u[-1], 2000))
            if _count_turning_points(finely_sampled) > _count_turning_points(energies):
                self._curve = _without_ringing(places, values)

    def __call__(self, distance: ArrayLike) -> Real:
        within = np.clip(distance, self.core_radius, self.end)
        return self._curve(np.arcsinh(within)) + self.slope(within) * (distance - within)

    def slope(self, distance: ArrayLike) -> Real:
        """Return dV/dd in W₀/ξ, at a `distance` in ξ."""
        within = np.clip(distance, self.core_radius, self.end)
        return self._curve(np.arcsinh(within), 1) / np.hypot(1, within)

    def lowest(self) -> float:
        """Return the distance of least energy in ξ, between the first point and the last."""
        d = np.linspace(self.core_radius, self.end, 4001)
        best = int(np.argmin(self(d)))
        if best in (0, len(d) - 1):
            return float(d[best])
        return float(minimize_scalar(self, bounds=(d[best - 1], d[best + 1])).x)
