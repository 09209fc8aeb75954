"""Smooth functions of the separation through scattered points of one quadrant, even in both Δx and Δy."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicHermiteSpline, RBFInterpolator

from vmsim._support.arrays import Real
from vmsim.geometry.channel import vortex_energy
from vmsim.pointvortex.potentials import SplinePotential

MIRRORS = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]])
_ON_AXIS, _BATCH = 0.02, 400
# Within about the first distance, in ξ, a radial step counts as this many times an angular one.
_CORE, _RADIAL_WEIGHT = 4.0, 10.0


def on_x_axis(points: Real) -> np.ndarray:
    return np.abs(points[:, 1]) < _ON_AXIS


def _radial_profile(distance: Real, values: Real, at_origin: float | None) -> Callable[[Real], Real]:
    """A spline. Any hole around the origin is bridged by a curve that is flat there, at `at_origin` if given."""
    order = np.argsort(distance)
    # Points that settling has crowded together would make the spline ring.
    kept = order[np.diff(distance[order], prepend=-1) > 0.1]
    spline = SplinePotential(distance[kept], values[kept], keep_shape=False)
    edge = spline.core_radius
    if edge == 0:
        return spline
    value, slope = spline(edge), spline.slope(edge)
    centre = value - slope * edge / 2 if at_origin is None else at_origin
    bridge = CubicHermiteSpline([0, edge], [centre, value], [0, slope])
    return lambda d: np.where(d < edge, bridge(d), spline(d))


class Surface:
    """f = R(d) + E_SV(Δy/2) S(Δx, Δy), where R is f along the Δx axis.

    R takes the steep core. For the energy, S is the share of the walls' attraction that the domain wall leaves
    unscreened, which varies slowly. It is a cubic polyharmonic spline through the points and their mirror images;
    a quintic one would carry the noise of the innermost points far out.
    """

    def __init__(self, points: Real, values: Real, width: float, *, at_origin: float | None = None) -> None:
        self._width, axis, distance = width, on_x_axis(points), np.hypot(*points.T)
        self._radial = _radial_profile(distance[axis], values[axis], at_origin)
        # Inside the first point on the axis, R is only a bridge, and S would take up its error.
        kept = axis | (distance >= distance[axis].min())
        points, values, axis, distance = points[kept], values[kept], axis[kept], distance[kept]
        # In a round trap, R is all there is.
        self._share = None
        if axis.all():
            return
        points = np.where(np.abs(points[~axis]) < _ON_AXIS, 0, points[~axis])
        share = (values[~axis] - self._radial(distance[~axis])) / self._wall(points[:, 1])
        images, first = np.unique((MIRRORS[:, None] * points).reshape(-1, 2) + 0.0, axis=0, return_index=True)
        self._share = RBFInterpolator(self._warped(images), np.tile(share, 4)[first], kernel="cubic")

    def _wall(self, y: Real) -> Real:
        return vortex_energy(y / 2, self._width)

    def _warped(self, points: Real) -> Real:
        """Coordinates in which the walls recede to infinity, so that S is as smooth there as in the middle.

        A third, radial one makes S follow circles round the core. The pendulum's period rests on the slight
        curvature along them, which the steep radial change would otherwise leak into.
        """
        scale = np.pi / (2 * self._width)
        x, y = scale * points.T
        radial = scale * _RADIAL_WEIGHT * _CORE * np.arcsinh(np.hypot(np.hypot(*points.T), 1) / _CORE)
        return np.stack([x, np.arctanh(np.sin(y)), radial], axis=1)

    def __call__(self, points: Real) -> Real:
        radial = self._radial(np.hypot(*points.T))
        if self._share is None:
            return radial
        # In batches, since each takes a matrix of its points by the spline's.
        batches = np.array_split(self._warped(points), 1 + len(points) // _BATCH)
        return radial + self._wall(points[:, 1]) * np.concatenate([self._share(batch) for batch in batches])
