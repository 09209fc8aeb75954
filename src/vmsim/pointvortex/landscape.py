"""The landscape model: GPE energies computed in the channel itself, and interpolated over the separation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline
from scipy.spatial import ConvexHull

from vmsim.arrays import Real
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.surfaces import MIRRORS, Surface, on_x_axis


@dataclass(frozen=True)
class Corrections:
    """Where molecules settle, their drift energy (from the same zero as the pinned one) and momentum factor."""

    separations: Real
    energies: Real
    momentum_factors: Real


def _enough(points: Real) -> bool:
    axis = on_x_axis(points)
    return bool(len(np.unique(points[axis, 0].round())) >= 4 and len(np.unique(points[~axis, 1].round())) >= 3)


class Landscape(Hamiltonian):
    """From pinned `energies` at measured `separations` in one quadrant, which include the origin and the Δx axis.

    With `corrections`, the motion also allows for the cores' true momentum and inertia (see `vmsim.gpe.statics.response`).
    The range is the convex hull of the points.
    """

    def __init__(
        self, separations: Real, energies: Real, width: float, *, corrections: Corrections | None = None
    ) -> None:
        origin = np.argmin(np.hypot(*separations.T)) if len(separations) else None
        if origin is None or not _enough(separations) or np.abs(separations[origin]).max() > 1e-3:
            raise NotApplicableError("too few of the landscape's molecules stayed on their pins")
        self.width, self.extent = width, float(separations[:, 0].max())
        self._pinned = Surface(separations - separations[origin], energies - energies[origin], width)
        self._faces = ConvexHull((MIRRORS[:, None] * separations).reshape(-1, 2)).equations

        # Orbits need thousands of gradients, which a table gives far faster than the scattered surfaces.
        top = float(separations[:, 1].max())
        self._axes = [np.sinh(np.linspace(0, np.arcsinh(end / 2), 90)) * 2 for end in (self.extent, top)]
        self._axes[1] = np.unique(np.r_[self._axes[1][self._axes[1] < top / 2], np.linspace(top / 2, top, 50)[1:]])
        table = np.stack(np.meshgrid(*self._axes, indexing="ij"), axis=-1).reshape(-1, 2)
        energy, factor = self._pinned(table), np.ones(len(table))
        self.corrected = corrections is not None and _enough(corrections.separations)
        if corrections is not None and self.corrected:
            places = corrections.separations
            extra = corrections.energies - energies[origin] - self._pinned(places)
            energy += Surface(places, extra, width, at_origin=0)(table)
            factor = Surface(places, corrections.momentum_factors, width)(table).clip(0.5, 3)
        self._energy, self._factor = self._tabulated(energy), self._tabulated(factor)
        self._slopes = self._energy.partial_derivative(1, 0), self._energy.partial_derivative(0, 1)

    def _tabulated(self, values: Real) -> RectBivariateSpline:
        x, y = self._axes
        whole = np.pad(values.reshape(len(x), len(y)), [(len(x) - 1, 0), (len(y) - 1, 0)], mode="reflect")
        return RectBivariateSpline(np.r_[-x[:0:-1], x], np.r_[-y[:0:-1], y], whole, kx=5, ky=5)

    def pinned_energy(self, separations: Real) -> Real:
        """The interpolated pinned energy, without the corrections, at rows of (Δx, Δy)."""
        return self._pinned(separations)

    def energy(self, x: ArrayLike, y: ArrayLike) -> Real:
        return np.where(self.margin(x, y) >= 0, self._energy.ev(x, y), np.nan)

    def gradient(self, x: ArrayLike, y: ArrayLike) -> Real:
        return np.array([slope(x, y, grid=False) for slope in self._slopes])

    def momentum_factor(self, x: ArrayLike, y: ArrayLike) -> Real:
        return self._factor.ev(x, y)

    def margin(self, x: ArrayLike, y: ArrayLike) -> Real:
        along, across, offset = self._faces.T
        return 1e-9 - (np.multiply.outer(x, along) + np.multiply.outer(y, across) + offset).max(axis=-1)
