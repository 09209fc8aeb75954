"""What every point-vortex model offers, and the paper's sum of separate vortices."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import Geometry
from vmsim.geometry.channel import StraightChannel, vortex_energy, vortex_mass, vortex_speed, vortex_speed_in_ribbon
from vmsim.pointvortex.potentials import Potential


class NotApplicableError(ValueError):
    """The model has nothing to say about this molecule."""


class Hamiltonian(ABC):
    """A centred molecule's energy E(Δx, Δy), measured from the origin, and the motion that it drives."""

    width: float
    # How far along the channel fixed points and separatrices are sought.
    extent: float
    # Inside this distance the energy is an artefact.
    core_radius = 0.0
    # To which its orbits are integrated.
    tolerance = 1e-9
    # Why all its numbers are poorer than usual, if they are.
    caveat = ""
    # The density of each vortex's component. Only if the two are `equal` does a centred molecule stay centred.
    weights, equal = (1.0, 1.0), True

    @cached_property
    def geometry(self) -> Geometry:
        """The channel of its `width`, unless a model sets another."""
        return StraightChannel(self.width)

    @property
    def keeps_centred(self) -> bool:
        """Whether it has a phase portrait in (Δx, Δy) alone."""
        return self.equal and self.geometry.symmetry.inversion

    @abstractmethod
    def energy(self, x: ArrayLike, y: ArrayLike) -> Real:
        """E in W₀, at the separation (`x`, `y`) in ξ."""

    @abstractmethod
    def gradient(self, x: ArrayLike, y: ArrayLike) -> Real:
        """(∂E/∂Δx, ∂E/∂Δy)."""

    @abstractmethod
    def margin(self, x: ArrayLike, y: ArrayLike) -> Real:
        """How far inside the model's range a separation lies; negative outside."""

    def momentum_factor(self, x: ArrayLike, y: ArrayLike) -> Real | float:
        """The momentum that a step in Δy carries, over that of point vortices."""
        return 1.0

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Real:
        """The reduced equations: dΔx/dt = (1/π) ∂E/∂Δy and dΔy/dt = −(1/π) ∂E/∂Δx."""
        along, across = self.gradient(x, y)
        return np.array([across, -along]) / (np.pi * self.momentum_factor(x, y))

    def velocities(self, positions: Real) -> Real:
        """The four-dimensional equations: d(X, Y)/dt of both vortices."""
        raise NotApplicableError("it describes only centred molecules")

    def room(self, positions: Real) -> float:
        """The `margin` of two vortices anywhere."""
        return float(self.margin(*(positions[0] - positions[1])))

    def drift_in_ribbon(self, positions: Real, drift_speed: float) -> float:
        """The drift of an orbit in the GPE's ribbon, given one period of its `positions` and its drift in the model."""
        return drift_speed

    def centre_mass(self, y: float, centre_y: float = 0.0) -> float:
        """The effective mass for motion along the channel, at separation Δy = `y`."""
        return math.nan


class SumOfVortices(Hamiltonian):
    """The paper's model, E = E_SV(Y₁) + E_SV(Y₂) + V(d), in an endless channel.

    Args:
        potential: V(d), as from `published_potential`.
        width: the channel's D, in ξ.
    """

    def __init__(self, potential: Potential, width: float) -> None:
        self.potential, self.width, self.extent = potential, width, width
        self.core_radius = potential.core_radius

    def energy(self, x: ArrayLike, y: ArrayLike) -> Real:
        return 2 * vortex_energy(np.asarray(y) / 2, self.width) + self.potential(np.hypot(x, y)) - self.potential(0)

    def _pull(self, x: ArrayLike, y: ArrayLike) -> Real:
        """∇V, taken as zero at d = 0, where one form has a cusp."""
        distance = np.maximum(np.hypot(x, y), 1e-300)
        return self.potential.slope(distance) * (np.array(np.broadcast_arrays(x, y)) / distance)

    def gradient(self, x: ArrayLike, y: ArrayLike) -> Real:
        gradient = self._pull(x, y)
        gradient[1] += 2 * np.pi * vortex_speed(np.asarray(y) / 2, self.width)
        return gradient

    def margin(self, x: ArrayLike, y: ArrayLike) -> Real:
        return self.width - np.abs(np.broadcast_arrays(x, y)[1])

    def velocities(self, positions: Real) -> Real:
        along, across = self._pull(*(positions[0] - positions[1])) / (2 * np.pi)
        first, second = vortex_speed(positions[:, 1], self.width)
        return np.array([[first + across, -along], [second - across, along]])

    def drift_in_ribbon(self, positions: Real, drift_speed: float) -> float:
        # V(d) does not move the centre, so the drift is the mean of the two vortices' own speeds.
        if math.isnan(drift_speed) or self.geometry.clearance(*positions.T).min() <= 0:
            return math.nan
        return float(vortex_speed_in_ribbon(positions[:-1, :, 1], self.width).mean())

    def centre_mass(self, y: float, centre_y: float = 0.0) -> float:
        # (4π)²/(E_SV″(Y₁) + E_SV″(Y₂)), which is twice M_SV when |Y₁| = |Y₂|.
        return float(4 / np.sum(1 / vortex_mass([centre_y + y / 2, centre_y - y / 2], self.width)))
