"""The screened model: V(d) from the box, plus what the walls do to the total phase and to the screened relative one."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import separation_of
from vmsim.pointvortex.cores import CoreCurves, Cores
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.potentials import Potential

# A separation times this matrix is (X₁, Y₁, X₂, Y₂) of a centred molecule.
_CENTRED = np.array([[1, 0, -1, 0], [0, 1, 0, -1]]) / 2
# (y, x) times these signs is (x, y) turned clockwise by a right angle.
_CLOCKWISE = np.array([1, -1])


class _Evaluation(NamedTuple):
    """The model at rows of (X₁, Y₁, X₂, Y₂). The `slopes` are the four derivatives of the whole energy, with V(d)."""

    energy_without_potential: Real
    slopes: Real
    momentum_factor: Real | float


def _centred(x: ArrayLike, y: ArrayLike) -> tuple[Real, tuple[int, ...]]:
    """Return rows of (X₁, Y₁, X₂, Y₂) for centred molecules of separation (`x`, `y`), and the arguments' shape."""
    shape = np.broadcast(x, y).shape
    separations = np.empty((*shape, 2))
    separations[..., 0] = x
    separations[..., 1] = y
    return separations.reshape(-1, 2) @ _CENTRED, shape


class Screened(Hamiltonian):
    """The model E = V(d) + (π/N) Σᵢⱼ nᵢnⱼ h(rᵢ, rⱼ) + E_φ, with N = n₁ + n₂. docs/models.md derives it.

    h is the walls' part of the Green's function, and E_φ what they change in the energy of the relative phase.
    Nothing is fitted, and it holds off centre and for unequal components.

    Args:
        potential: V(d) from the box, such as a `SplinePotential`.
        condensate: the mixture.
        geometry: the channel, or a trap with a flat bottom.
        cores: what filled cores change, as a sweep measures it. Without it the vortices are points.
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
        self._cores = CoreCurves(cores) if cores else None
        self.potential = potential
        self.core_radius = potential.core_radius

        self.geometry = geometry
        length, self.width = geometry.span
        self.extent = min(length, geometry.escape_distance)

        self.weights = condensate.densities
        self.equal = condensate.is_equal
        self._total_weight = sum(self.weights)
        self._reduced_weight = math.prod(self.weights) / self._total_weight
        # Each vortex lies at this share of the separation from the molecule's weighted centre.
        weight_1, weight_2 = self.weights
        self._arms = np.array([weight_2, -weight_1]) / self._total_weight

        at_origin = self._evaluated(np.zeros((1, 4)))
        self._energy_at_origin = float(potential(0) + at_origin.energy_without_potential[0])

    def _evaluated(self, points: Real) -> _Evaluation:
        """Evaluate the model at rows of (X₁, Y₁, X₂, Y₂)."""
        separation = points[:, :2] - points[:, 2:]
        distance = np.hypot(*separation.T)
        direction = separation / np.maximum(distance, 1e-300)[:, None]
        potential_slope = self.potential.slope(distance)
        relative = self._walls.relative_phase(points).times(np.pi * self._reduced_weight)

        if self._cores is None:
            total = self._walls.total_phase(points, self.weights).times(np.pi / self._total_weight)
            by_separation = potential_slope[:, None] * direction
            slopes = total.slopes + relative.slopes + np.hstack([by_separation, -by_separation])
            return _Evaluation(total.value + relative.value, slopes, 1.0)

        # With filled cores, the walls see the total phase of a stretched molecule, and a rescaled relative phase.
        core, core_slope = self._cores(distance)
        stretch = (core.spread - 1)[:, None]
        from_centre = (self._arms[:, None] * separation[:, None]).reshape(-1, 4)
        stretched = points + stretch * from_centre
        total = self._walls.total_phase(stretched, self.weights).times(np.pi / self._total_weight)
        rescaling = core.strength**2
        wall_energy = total.value + rescaling * relative.value
        wall_slopes = total.slopes + rescaling[:, None] * relative.slopes

        # The stretch and the rescaling depend on the separation too.
        total_by_separation = self._arms @ total.slopes.reshape(-1, 2, 2)
        by_distance = (
            potential_slope
            + core_slope.extra_energy
            + core_slope.spread * (total_by_separation * separation).sum(axis=1)
            + 2 * core.strength * core_slope.strength * relative.value
        )
        by_separation = by_distance[:, None] * direction + stretch * total_by_separation
        slopes = wall_slopes + np.hstack([by_separation, -by_separation])
        return _Evaluation(core.extra_energy + wall_energy, slopes, core.momentum_factor)

    def total_energy(self, positions: ArrayLike) -> Real:
        """Return E in W₀ for two vortices anywhere, at `positions` in ξ on (…, component, xy)."""
        positions = np.array(positions, float)
        distance = np.linalg.norm(separation_of(positions), axis=-1)
        rest = self._evaluated(positions.reshape(-1, 4)).energy_without_potential
        return rest.reshape(positions.shape[:-2]) + self.potential(distance) - self._energy_at_origin

    def energy(self, x: ArrayLike, y: ArrayLike) -> Real:
        points, shape = _centred(x, y)
        inside = self._walls.room(points) >= 0
        energy = np.full(len(points), np.nan)
        energy[inside] = self.total_energy(points[inside].reshape(-1, 2, 2))
        return energy.reshape(shape)

    def gradient(self, x: ArrayLike, y: ArrayLike) -> Real:
        points, shape = _centred(x, y)
        return (_CENTRED @ self._evaluated(points).slopes.T).reshape(2, *shape)

    def momentum_factor(self, x: ArrayLike, y: ArrayLike) -> Real | float:
        of_points = 2 * self._reduced_weight
        if self._cores is None:
            return of_points
        core, _ = self._cores(np.hypot(x, y))
        return of_points * core.momentum_factor

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Real:
        points, shape = _centred(x, y)
        found = self._evaluated(points)
        by_x, by_y = _CENTRED @ found.slopes.T / (2 * np.pi * self._reduced_weight * found.momentum_factor)
        return np.array([by_y, -by_x]).reshape(2, *shape)

    def velocities(self, positions: Real) -> Real:
        """Return both vortices' velocities, at `positions` in ξ on (…, component, xy).

        They follow from 2πnᵢ dXᵢ/dt = ∂E/∂Yᵢ and 2πnᵢ dYᵢ/dt = −∂E/∂Xᵢ. The cores' momentum factor slows only the
        relative motion.
        """
        found = self._evaluated(np.array(positions, float).reshape(-1, 4))
        weighted_velocities = found.slopes.reshape(-1, 2, 2)[..., ::-1] * (_CLOCKWISE / (2 * np.pi))
        of_centre = weighted_velocities.sum(axis=1, keepdims=True) / self._total_weight
        relative_weight = np.reshape(self._reduced_weight * found.momentum_factor, (-1, 1))
        of_separation = (self._arms @ weighted_velocities) / relative_weight
        of_vortices = of_centre + self._arms[:, None] * of_separation[:, None]
        return of_vortices.reshape(np.shape(positions))

    def margin(self, x: ArrayLike, y: ArrayLike) -> Real:
        points, shape = _centred(x, y)
        return self._walls.room(points).reshape(shape)

    def rooms(self, positions: Real) -> Real:
        """Return the `room` of each molecule, at `positions` in ξ on (…, component, xy)."""
        return self._walls.room(positions.reshape(-1, 4)).reshape(positions.shape[:-2])

    def room(self, positions: Real) -> float:
        return float(self.rooms(positions))

    def centre_mass(self, y: float, centre_y: float = 0.0) -> float:
        """Return (2πN)²/(∂²E/∂Y²), where Y moves both vortices across the geometry. In a tall trap, read X for Y."""
        step = 1e-3
        across = 0 if self.geometry.is_tall else 1
        # The molecule a step ahead, and a step behind.
        positions = np.zeros((2, 2, 2))
        positions[..., across] = [[centre_y + y / 2 + shift, centre_y - y / 2 + shift] for shift in (step, -step)]
        slopes = self._evaluated(positions.reshape(-1, 4)).slopes.reshape(positions.shape)
        ahead, behind = slopes[..., across].sum(axis=1)
        return float((2 * np.pi * self._total_weight) ** 2 * 2 * step / (ahead - behind))
