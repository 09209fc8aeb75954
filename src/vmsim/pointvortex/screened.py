"""The screened model: V(d) from the box, plus what the walls do to the total phase and to the screened relative one."""

import math

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import separation_of
from vmsim.pointvortex.cores import CoreCurves, Cores
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.potentials import Potential

# How (X₁, Y₁, X₂, Y₂) of a centred molecule follow from its separation.
_CENTRED = np.array([[1, 0, -1, 0], [0, 1, 0, -1]]) / 2
_CLOCKWISE = np.array([1, -1])


class Screened(Hamiltonian):
    """The model E = V(d) + (π/N) Σᵢⱼ nᵢnⱼ h(rᵢ, rⱼ) + E_φ, with N = n₁ + n₂. docs/models.md derives it.

    h is the walls' part of the Green's function, and E_φ what they change in the energy of the relative phase.
    Nothing is fitted, and it holds off centre and for unequal components.

    Args:
        potential: V(d) from the box, such as a `SplinePotential`.
        condensate: the mixture.
        geometry: the channel, or a trap with a flat bottom.
        cores: what filled cores change, from a sweep's job of that name.
        screening_length: of the relative phase, in ξ; by default the domain wall's thickness ξ_J.
        wall_layer: the depth at which a wall acts, in ξ; by default it is found from the geometry.
        ribbon: whether a channel closes on itself as the GPE's does, or is endless.

    Raises:
        NotApplicableError: for a trap without a flat bottom.
    """

    # The cores' curves have kinks in their curvature, which a tighter tolerance would crawl over.
    tolerance = 1e-8

    def __init__(
        self,
        potential: Potential,
        condensate: Condensate,
        geometry: Geometry,
        *,
        cores: Cores | None = None,
        screening_length: float | None = None,
        wall_layer: float | None = None,
        ribbon: bool = True,
    ) -> None:
        # Loading numba takes a second, which the other models need not pay.
        from vmsim.pointvortex.walls.choice import walls_of

        if not geometry.is_flat:
            raise NotApplicableError("the screened model needs a flat bottom")
        self._walls = walls_of(geometry, screening_length or condensate.josephson_length, wall_layer, ribbon=ribbon)
        self.potential, self.geometry, self.core_radius = potential, geometry, potential.core_radius
        self.width, self.extent = geometry.span[1], min(geometry.span[0], geometry.escape_distance)
        self.weights, self.equal = condensate.densities, condensate.is_equal
        self._cores = CoreCurves(cores) if cores else None
        self._total = sum(self.weights)
        self._reduced = math.prod(self.weights) / self._total
        # The share of the separation by which each vortex lies from the centre of their weights.
        self._arms = np.array([self.weights[1], -self.weights[0]]) / self._total
        self._level = float(potential(0) + self._evaluated(np.zeros((1, 4)))[0][0])

    def _evaluated(self, points: Real) -> tuple[Real, Real, Real | float]:
        """At rows of (X₁, Y₁, X₂, Y₂): the energy less V(d), the four derivatives of all of it, and the momentum
        factor."""
        separation = points[:, :2] - points[:, 2:]
        distance = np.hypot(*separation.T)
        direction = separation / np.maximum(distance, 1e-300)[:, None]
        extra, slope = 0.0, self.potential.slope(distance)
        relative = np.pi * self._reduced * self._walls.relative_phase(points)
        if self._cores is None:
            walls, factor = np.pi / self._total * self._walls.total_phase(points, self.weights) + relative, 1.0
            pull = slope[:, None] * direction
        else:
            (extra, factor, spread, strength), slopes = (values.T for values in self._cores(distance))
            arms = (self._arms[:, None] * separation[:, None]).reshape(-1, 4)
            total = np.pi / self._total * self._walls.total_phase(points + (spread - 1)[:, None] * arms, self.weights)
            walls = total + (strength**2)[:, None] * relative
            by_arms = self._arms @ total[:, 1:].reshape(-1, 2, 2)
            slope = (
                slope
                + slopes[0]
                + slopes[2] * (by_arms * separation).sum(axis=1)
                + 2 * strength * slopes[3] * relative[:, 0]
            )
            pull = slope[:, None] * direction + (spread - 1)[:, None] * by_arms
        return extra + walls[:, 0], walls[:, 1:] + np.hstack([pull, -pull]), factor

    def _centred(self, x: ArrayLike, y: ArrayLike) -> tuple[Real, tuple[int, ...]]:
        separations = np.empty((*np.broadcast(x, y).shape, 2))
        separations[..., 0], separations[..., 1] = x, y
        return separations.reshape(-1, 2) @ _CENTRED, separations.shape[:-1]

    def total_energy(self, positions: ArrayLike) -> Real:
        """E of two vortices anywhere, at `positions` on (…, component, xy)."""
        positions = np.array(positions, float)
        rest = self._evaluated(positions.reshape(-1, 4))[0].reshape(positions.shape[:-2])
        return rest + self.potential(np.linalg.norm(separation_of(positions), axis=-1)) - self._level

    def energy(self, x: ArrayLike, y: ArrayLike) -> Real:
        points, shape = self._centred(x, y)
        inside, energy = self._walls.room(points) >= 0, np.full(len(points), np.nan)
        energy[inside] = self.total_energy(points[inside].reshape(-1, 2, 2))
        return energy.reshape(shape)

    def gradient(self, x: ArrayLike, y: ArrayLike) -> Real:
        points, shape = self._centred(x, y)
        return (_CENTRED @ self._evaluated(points)[1].T).reshape(2, *shape)

    def momentum_factor(self, x: ArrayLike, y: ArrayLike) -> Real | float:
        return 2 * self._reduced * (self._cores(np.hypot(x, y))[0][..., 1] if self._cores else 1)

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Real:
        points, shape = self._centred(x, y)
        _, slopes, factor = self._evaluated(points)
        along, across = _CENTRED @ slopes.T / (2 * np.pi * self._reduced * factor)
        return np.array([across, -along]).reshape(2, *shape)

    def velocities(self, positions: Real) -> Real:
        """2πnᵢ dXᵢ/dt = ∂E/∂Yᵢ and 2πnᵢ dYᵢ/dt = −∂E/∂Xᵢ, at `positions` on (…, component, xy).

        The momentum factor slows only the relative motion.
        """
        _, slopes, factor = self._evaluated(np.array(positions, float).reshape(-1, 4))
        turned = slopes.reshape(-1, 2, 2)[..., ::-1] * (_CLOCKWISE / (2 * np.pi))
        relative = (self._arms @ turned) / np.reshape(self._reduced * factor, (-1, 1))
        moving = turned.sum(axis=1, keepdims=True) / self._total + self._arms[:, None] * relative[:, None]
        return moving.reshape(np.shape(positions))

    def margin(self, x: ArrayLike, y: ArrayLike) -> Real:
        points, shape = self._centred(x, y)
        return self._walls.room(points).reshape(shape)

    def rooms(self, positions: Real) -> Real:
        """The `room` of each molecule, at `positions` on (…, component, xy)."""
        return self._walls.room(positions.reshape(-1, 4)).reshape(positions.shape[:-2])

    def room(self, positions: Real) -> float:
        return float(self.rooms(positions))

    def centre_mass(self, y: float, centre_y: float = 0.0) -> float:
        """(2πN)²/(∂²E/∂Y²), where Y moves both vortices across the geometry. In a tall trap, X and Y change places."""
        step, across = 1e-3, int(not self.geometry.is_tall)
        points = np.array([[0, centre_y + y / 2 + shift, 0, centre_y - y / 2 + shift] for shift in (step, -step)])
        ahead, behind = self._evaluated(points if across else points[:, [1, 0, 3, 2]].copy())[1][:, across::2].sum(
            axis=1
        )
        return float((2 * np.pi * self._total) ** 2 * 2 * step / (ahead - behind))
