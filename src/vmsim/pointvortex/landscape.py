"""The landscape model: GPE energies computed in the channel or trap itself, and interpolated over the separation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline
from scipy.spatial import ConvexHull

from vmsim._support.arrays import Real
from vmsim.geometry.base import Geometry
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.surfaces import Surface, in_all_quadrants, on_x_axis

# A quiet molecule's velocity gives its momentum only if it moves at over this share of the median speed,
_SLOWEST = 0.25
# and within this angle, in radians, of the energy's contour.
_MOST_ASKEW = 0.2
# Interpolated momentum factors are kept within these bounds.
_LEAST_FACTOR = 0.4
_GREATEST_FACTOR = 3.0
# A molecule whose momentum is within this share of that of point vortices counts as like them.
_LIKE_POINTS = 0.15
# A surface needs points at so many different places on the long axis, and at so many distances from it.
_LEAST_ALONG = 4
_LEAST_ACROSS = 3
# The innermost molecule must be smaller than this, in ξ, to stand for the origin.
_AT_ORIGIN = 1e-3


@dataclass(frozen=True)
class Corrections:
    """What is measured on molecules without pins. It has either `momentum_factors` or `velocities`.

    Attributes:
        separations: rows of (Δx, Δy), in ξ.
        energies: those that the motion conserves, from the same zero as the pinned ones.
        momentum_factors: of settled molecules, as in `Hamiltonian.momentum_factor`.
        velocities: of quiet molecules' separations.
    """

    separations: Real
    energies: Real
    momentum_factors: Real | None = None
    velocities: Real | None = None


def _table_axis(end: float, *, walled: bool) -> Real:
    """Return places from 0 to `end`, which crowd in the core. If there is a wall, they stay close together near it."""
    axis = np.sinh(np.linspace(0, np.arcsinh(end / 2), 90)) * 2
    if not walled:
        return axis
    inner_half = axis[axis < end / 2]
    outer_half = np.linspace(end / 2, end, 50)[1:]
    return np.unique(np.r_[inner_half, outer_half])


def _both_sides(axis: Real) -> Real:
    """Return an `axis` that starts at 0, with its mirror image before it."""
    return np.r_[-np.flip(axis[1:]), axis]


def _hull_faces(separations: Real) -> Real:
    """Return rows of (a, b, c) for the first quadrant's faces of the convex hull. Inside it, a Δx + b Δy + c < 0."""
    faces = ConvexHull(in_all_quadrants(separations)).equations
    normals = faces[:, :-1]
    return faces[(normals > -1e-9).all(axis=1)]


class Landscape(Hamiltonian):
    """A model that interpolates the energies of pinned molecules.

    Its range is the convex hull of their separations, or in a round trap the circle through the greatest.

    Args:
        separations: rows of (Δx, Δy) in one quadrant, in ξ. They include the origin, and points on the long axis.
        energies: of the pinned molecules, in W₀.
        geometry: the channel or trap.
        corrections: with these, the motion also allows for the cores' true momentum and inertia.
    """

    def __init__(
        self, separations: Real, energies: Real, geometry: Geometry, *, corrections: Corrections | None = None
    ) -> None:
        self.geometry = geometry
        _, self.width = geometry.span
        origin = self._index_of_origin(separations)
        self._pinned = self._surface(separations - separations[origin], energies - energies[origin])

        if geometry.symmetry.round:
            angles = np.linspace(0, np.pi / 2, 46)
            separations = np.abs(separations).max() * np.transpose([np.cos(angles), np.sin(angles)])
        self._faces = _hull_faces(separations)
        self.extent, greatest_y = separations.max(axis=0).tolist()

        # Orbits need thousands of gradients, which a table gives far faster than the scattered surfaces.
        self._axes = [_table_axis(self.extent, walled=geometry.is_enclosed), _table_axis(greatest_y, walled=True)]
        table_points = np.stack(np.meshgrid(*self._axes, indexing="ij"), axis=-1).reshape(-1, 2)
        pinned_energies = self._pinned(table_points)

        factors = None
        if corrections is not None and self._are_enough(corrections.separations):
            extra = corrections.energies - energies[origin] - self._pinned(corrections.separations)
            extra_surface = self._surface(corrections.separations, extra, at_origin=0)
            self._tabulate_energy(pinned_energies + extra_surface(table_points))
            factors = self._interpolated_factors(corrections, table_points)

        # The two corrections belong together, so without the factors the energy goes uncorrected too.
        self.corrected = factors is not None
        if factors is None:
            self._tabulate_energy(pinned_energies)
            factors = np.ones(len(table_points))
            self.caveat = "it lacks the corrections for the cores' momentum and inertia, and may be 10 % off or more"
        self._factor = self._tabulated(factors * self._density(table_points))

    def _index_of_origin(self, separations: Real) -> int:
        if len(separations) > 0 and self._are_enough(separations):
            innermost = int(np.argmin(np.hypot(*separations.T)))
            if np.abs(separations[innermost]).max() <= _AT_ORIGIN:
                return innermost
        raise NotApplicableError("too few of the landscape's molecules stayed on their pins")

    def _long_axis_first(self, points: Real) -> Real:
        return points[:, ::-1] if self.geometry.is_tall else points

    def _are_enough(self, points: Real) -> bool:
        """Whether a surface can be laid through the `points`."""
        points = self._long_axis_first(points)
        on_axis = on_x_axis(points)
        along, across = points.round().T
        enough_along = len(np.unique(along[on_axis])) >= _LEAST_ALONG
        enough_across = len(np.unique(across[~on_axis])) >= _LEAST_ACROSS
        return enough_along and (enough_across or self.geometry.symmetry.round)

    def _surface(self, points: Real, values: Real, at_origin: float | None = None) -> Callable[[Real], Real]:
        surface = Surface(self._long_axis_first(points), values, min(self.geometry.span), at_origin=at_origin)
        return lambda wanted: surface(self._long_axis_first(wanted))

    def _density(self, separations: Real) -> Real:
        """Return the cloud's density at the vortices, which is the momentum factor of point vortices."""
        x, y = separations.T / 2
        return self.geometry.local_density(x, y)

    def _interpolated_factors(self, corrections: Corrections, points: Real) -> Real | None:
        """Return the momentum factors over the density, at the `points`. None means that too few were measured."""
        if corrections.velocities is None:
            measured = np.asarray(corrections.momentum_factors)
        else:
            measured = self._factors_from_velocities(corrections.separations, corrections.velocities)
        factors = measured / self._density(corrections.separations)
        known = np.isfinite(factors)
        if not self._are_enough(corrections.separations[known]):
            return None
        surface = self._surface(corrections.separations[known], factors[known])
        return surface(points).clip(_LEAST_FACTOR, _GREATEST_FACTOR)

    def _factors_from_velocities(self, separations: Real, velocities: Real) -> Real:
        """Return each molecule's momentum factor as the force on it over its speed, or NaN where that is unreliable."""
        # As complex numbers, the ratio of two vectors has both the ratio of their sizes and the angle between them.
        by_x, by_y = self.gradient(*separations.T)
        velocity = velocities @ [1, 1j]
        ratios = (by_y - 1j * by_x) / (np.pi * velocity)
        slow = np.abs(velocity) <= _SLOWEST * np.median(np.abs(velocity))
        along_contour = np.abs(np.angle(ratios)) < _MOST_ASKEW
        factors = np.where(~slow & along_contour, ratios.real, np.nan)

        # At weak coupling all small molecules are slow. They count as point vortices if the next larger one does.
        distance = np.hypot(*separations.T)
        of_points = self._density(separations)
        smallest = np.argmin(np.where(np.isfinite(factors), distance, np.inf))
        if abs(factors[smallest] / of_points[smallest] - 1) < _LIKE_POINTS:
            return np.where(slow & (distance < distance[smallest]), of_points, factors)
        return factors

    def _tabulated(self, values: Real) -> RectBivariateSpline:
        """Return a spline over all four quadrants, from the `values` at the table's points in the first."""
        x, y = self._axes
        whole = np.pad(values.reshape(len(x), len(y)), [(len(x) - 1, 0), (len(y) - 1, 0)], mode="reflect")
        return RectBivariateSpline(_both_sides(x), _both_sides(y), whole, kx=5, ky=5)

    def _tabulate_energy(self, values: Real) -> None:
        self._energy = self._tabulated(values)
        self._slopes = [self._energy.partial_derivative(1, 0), self._energy.partial_derivative(0, 1)]

    def pinned_energy(self, separations: Real) -> Real:
        """Return the interpolated pinned energy in W₀, without the corrections, at rows of (Δx, Δy) in ξ."""
        return self._pinned(np.asarray(separations, float))

    def energy(self, x: ArrayLike, y: ArrayLike) -> Real:
        return np.where(self.margin(x, y) >= 0, self._energy.ev(x, y), np.nan)

    def gradient(self, x: ArrayLike, y: ArrayLike) -> Real:
        return np.array([slope(x, y, grid=False) for slope in self._slopes])

    def momentum_factor(self, x: ArrayLike, y: ArrayLike) -> Real:
        return self._factor.ev(x, y)

    def margin(self, x: ArrayLike, y: ArrayLike) -> Real:
        points = np.stack(np.broadcast_arrays(np.abs(x), np.abs(y), 1.0), axis=-1)
        beyond_faces = points @ self._faces.T
        # The small allowance keeps the hull's own corners inside it.
        return 1e-9 - beyond_faces.max(axis=-1)
