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
from vmsim.pointvortex.surfaces import MIRRORS, Surface, on_x_axis

# A quiet molecule tells its momentum only if it moves at this share of the usual speed, and along its contour.
_SLOWEST, _MOST_ASKEW = 0.25, 0.2
_LEAST_FACTOR, _GREATEST_FACTOR, _LIKE_POINTS = 0.4, 3.0, 0.15


@dataclass(frozen=True)
class Corrections:
    """Free molecules at `separations`: the `energies` that their motion conserves, from the same zero as the pinned
    ones, and either their `momentum_factors` or the `velocities` of their separations."""

    separations: Real
    energies: Real
    momentum_factors: Real | None = None
    velocities: Real | None = None


class Landscape(Hamiltonian):
    """From pinned `energies` at measured `separations` in one quadrant, which include the origin and the long axis.

    With `corrections`, the motion also allows for the cores' true momentum and inertia. The range is the convex hull
    of the points, or in a round trap the circle through the last.
    """

    def __init__(
        self, separations: Real, energies: Real, geometry: Geometry, *, corrections: Corrections | None = None
    ) -> None:
        self.geometry, self.width = geometry, geometry.span[1]
        origin = np.argmin(np.hypot(*separations.T)) if len(separations) else None
        if origin is None or not self._enough(separations) or np.abs(separations[origin]).max() > 1e-3:
            raise NotApplicableError("too few of the landscape's molecules stayed on their pins")
        self._pinned = self._surface(separations - separations[origin], energies - energies[origin])
        if geometry.symmetry.round:
            angles = np.linspace(0, np.pi / 2, 46)
            separations = np.abs(separations).max() * np.transpose([np.cos(angles), np.sin(angles)])
        faces = ConvexHull((MIRRORS[:, None] * separations).reshape(-1, 2)).equations
        # The other quadrants' faces are mirror images of these.
        self._faces = faces[(faces[:, :2] > -1e-9).all(axis=1)]
        self.extent, top = separations.max(axis=0).tolist()

        # Orbits need thousands of gradients, which a table gives far faster than the scattered surfaces.
        self._axes = [self._table_axis(self.extent, walled=geometry.is_enclosed), self._table_axis(top, walled=True)]
        table = np.stack(np.meshgrid(*self._axes, indexing="ij"), axis=-1).reshape(-1, 2)
        energy, factor = self._pinned(table), np.ones(len(table))
        self._tabulate_energy(energy)
        self.corrected = False
        if corrections is not None and self._enough(places := corrections.separations):
            extra = corrections.energies - energies[origin] - self._pinned(places)
            self._tabulate_energy(energy + self._surface(places, extra, at_origin=0)(table))
            factors = self._momentum_factors(corrections) / self._density(places)
            known = np.isfinite(factors)
            if self._enough(places[known]):
                self.corrected = True
                factor = self._surface(places[known], factors[known])(table).clip(_LEAST_FACTOR, _GREATEST_FACTOR)
        if not self.corrected:
            self._tabulate_energy(energy)
            self.caveat = "it lacks the corrections for the cores' momentum and inertia, and may be 10 % off or more"
        self._factor = self._tabulated(factor * self._density(table))

    def _along_first(self, points: Real) -> Real:
        return points[:, ::-1] if self.geometry.is_tall else points

    def _enough(self, points: Real) -> bool:
        points = self._along_first(points)
        axis = on_x_axis(points)
        across = self.geometry.symmetry.round or len(np.unique(points[~axis, 1].round())) >= 3
        return len(np.unique(points[axis, 0].round())) >= 4 and across

    def _surface(self, points: Real, values: Real, at_origin: float | None = None) -> Callable[[Real], Real]:
        surface = Surface(self._along_first(points), values, min(self.geometry.span), at_origin=at_origin)
        return lambda wanted: surface(self._along_first(wanted))

    def _density(self, separations: Real) -> Real:
        """A vortex's momentum goes with the density round it."""
        return self.geometry.local_density(*separations.T / 2)

    def _momentum_factors(self, corrections: Corrections) -> Real:
        if corrections.velocities is None:
            return np.asarray(corrections.momentum_factors)
        slopes = self.gradient(*corrections.separations.T)
        moving = corrections.velocities @ [1, 1j]
        ratios = (slopes[1] - 1j * slopes[0]) / (np.pi * moving)
        slow = np.abs(moving) <= _SLOWEST * np.median(np.abs(moving))
        factors = np.where(~slow & (np.abs(np.angle(ratios)) < _MOST_ASKEW), ratios.real, np.nan)
        # At weak coupling every small molecule is slow. If those just outside are like point vortices, so are they.
        distance, plain = np.hypot(*corrections.separations.T), self._density(corrections.separations)
        first = np.argmin(np.where(np.isfinite(factors), distance, np.inf))
        inside = slow & (distance < distance[first]) & (abs(factors[first] / plain[first] - 1) < _LIKE_POINTS)
        return np.where(inside, plain, factors)

    @staticmethod
    def _table_axis(end: float, *, walled: bool) -> Real:
        """Crowded in the core, and next to a wall."""
        axis = np.sinh(np.linspace(0, np.arcsinh(end / 2), 90)) * 2
        return np.unique(np.r_[axis[axis < end / 2], np.linspace(end / 2, end, 50)[1:]]) if walled else axis

    def _tabulated(self, values: Real) -> RectBivariateSpline:
        x, y = self._axes
        whole = np.pad(values.reshape(len(x), len(y)), [(len(x) - 1, 0), (len(y) - 1, 0)], mode="reflect")
        return RectBivariateSpline(np.r_[-x[:0:-1], x], np.r_[-y[:0:-1], y], whole, kx=5, ky=5)

    def _tabulate_energy(self, values: Real) -> None:
        self._energy = self._tabulated(values)
        self._slopes = self._energy.partial_derivative(1, 0), self._energy.partial_derivative(0, 1)

    def pinned_energy(self, separations: Real) -> Real:
        """The interpolated pinned energy, without the corrections, at rows of (Δx, Δy)."""
        return self._pinned(np.asarray(separations, float))

    def energy(self, x: ArrayLike, y: ArrayLike) -> Real:
        return np.where(self.margin(x, y) >= 0, self._energy.ev(x, y), np.nan)

    def gradient(self, x: ArrayLike, y: ArrayLike) -> Real:
        return np.array([slope(x, y, grid=False) for slope in self._slopes])

    def momentum_factor(self, x: ArrayLike, y: ArrayLike) -> Real:
        return self._factor.ev(x, y)

    def margin(self, x: ArrayLike, y: ArrayLike) -> Real:
        points = np.stack(np.broadcast_arrays(np.abs(x), np.abs(y), 1.0), axis=-1)
        return 1e-9 - (points @ self._faces.T).max(axis=-1)
