"""Smooth functions of the separation through scattered points of one quadrant, even in both Δx and Δy."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicHermiteSpline, RBFInterpolator

from vmsim._support.arrays import Real
from vmsim.geometry.channel import vortex_energy
from vmsim.pointvortex.potentials import SplinePotential

_MIRRORS = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]])
# A point this near to an axis, in ξ, lies on it.
_ON_AXIS = 0.02
# Points on the axis that settling has crowded closer than this, in ξ, would make a spline ring.
_LEAST_GAP = 0.1
# A surface is evaluated at so many points at a time, since that takes a matrix of them by its own points.
_BATCH = 400
# Within about `_CORE` ξ of the origin, a radial step counts as `_RADIAL_WEIGHT` times an angular one.
_CORE = 4.0
_RADIAL_WEIGHT = 10.0


def on_x_axis(points: Real) -> np.ndarray:
    """Return which of the rows of (Δx, Δy) lie on the Δx axis."""
    _, y = points.T
    return np.abs(y) < _ON_AXIS


def in_all_quadrants(points: Real) -> Real:
    """Return the rows of (Δx, Δy), followed by their three sets of mirror images."""
    return (_MIRRORS[:, None] * points).reshape(-1, 2)


def _radial_profile(distance: Real, values: Real, at_origin: float | None) -> Callable[[Real], Real]:
    """Return a spline through the `values`.

    If they do not reach the origin, a curve that is flat there bridges the gap. It ends at `at_origin`, if given.
    """
    order = np.argsort(distance)
    kept = order[np.diff(distance[order], prepend=-1) > _LEAST_GAP]
    spline = SplinePotential(distance[kept], values[kept], keep_shape=False)
    innermost = spline.core_radius
    if innermost == 0:
        return spline

    value = spline(innermost)
    slope = spline.slope(innermost)
    origin_value = value - slope * innermost / 2 if at_origin is None else at_origin
    bridge = CubicHermiteSpline([0, innermost], [origin_value, value], [0, slope])
    return lambda d: np.where(d < innermost, bridge(d), spline(d))


class Surface:
    """The function f = R(d) + E_SV(Δy/2) S(Δx, Δy) through `values` at `points`, where R is f along the Δx axis.

    R takes the steep core. For the energy, S is the share of the walls' attraction that the domain wall leaves
    unscreened, which varies slowly. It is a cubic polyharmonic spline through the points and their mirror images;
    a quintic one would carry the noise of the innermost points far out.
    """

    def __init__(self, points: Real, values: Real, width: float, *, at_origin: float | None = None) -> None:
        self._width = width
        on_axis = on_x_axis(points)
        distance = np.hypot(*points.T)
        self._radial = _radial_profile(distance[on_axis], values[on_axis], at_origin)

        # Inside the first point on the axis, R is only a bridge, and S would take up its error.
        off_axis = ~on_axis & (distance >= distance[on_axis].min())
        # In a round trap all the points lie on the axis, and R is all there is.
        self._share = None
        if off_axis.any():
            remainders = values[off_axis] - self._radial(distance[off_axis])
            self._share = self._fitted_share(points[off_axis], remainders)

    def _fitted_share(self, points: Real, remainders: Real) -> RBFInterpolator:
        """Return S, given the `remainders` f − R."""
        points = np.where(np.abs(points) < _ON_AXIS, 0, points)
        shares = remainders / self._wall_energy(points)
        # A point on the Δy axis is its own image. Adding 0.0 turns −0.0 into 0.0, so that it is seen to be.
        images, first = np.unique(in_all_quadrants(points) + 0.0, axis=0, return_index=True)
        return RBFInterpolator(self._warped(images), np.tile(shares, len(_MIRRORS))[first], kernel="cubic")

    def _wall_energy(self, points: Real) -> Real:
        _, y = points.T
        return vortex_energy(y / 2, self._width)

    def _warped(self, points: Real) -> Real:
        """Return coordinates in which the walls recede to infinity, so that S is as smooth there as in the middle.

        A third, radial one makes S follow circles round the core. The pendulum's period rests on the slight
        curvature along them, which the steep radial change would otherwise leak into.
        """
        scale = np.pi / (2 * self._width)
        x, y = scale * points.T
        smoothed_distance = np.hypot(np.hypot(*points.T), 1)
        radial = scale * _RADIAL_WEIGHT * _CORE * np.arcsinh(smoothed_distance / _CORE)
        return np.stack([x, np.arctanh(np.sin(y)), radial], axis=1)

    def __call__(self, points: Real) -> Real:
        radial = self._radial(np.hypot(*points.T))
        if self._share is None:
            return radial
        batches = np.array_split(self._warped(points), 1 + len(points) // _BATCH)
        shares = np.concatenate([self._share(batch) for batch in batches])
        return radial + self._wall_energy(points) * shares
