"""What every point-vortex model offers, and the paper's sum of separate vortices."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import Geometry
from vmsim.geometry.channel import StraightChannel, vortex_energy, vortex_mass, vortex_speed, vortex_speed_in_ribbon
from vmsim.geometry.placement import separation_of
from vmsim.pointvortex.potentials import Potential


class NotApplicableError(ValueError):
    """The model has nothing to say about this molecule."""


class Hamiltonian(ABC):
    """A centred molecule's energy E(Δx, Δy), measured from the origin, and the motion that it drives.

    A model of your own sets `width` and `extent`, and defines `energy`, `gradient` and `margin`. Wherever a method
    takes `x` and `y`, they are the separation in ξ, as numbers or arrays.
    """

    # The width of the channel or trap, in ξ.
    width: float
    # How far along the channel fixed points and separatrices are sought, in ξ.
    extent: float
    # Inside this distance the energy is an artefact.
    core_radius = 0.0
    # The relative and absolute tolerance to which orbits are integrated.
    tolerance = 1e-9
    # Why all the model's numbers are poorer than usual, if they are.
    caveat = ""
    # The density of each vortex's component.
    weights = (1.0, 1.0)
    # Whether the two components are alike. Only then does a centred molecule stay centred.
    equal = True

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
        """Return E in W₀, at the separation (`x`, `y`) in ξ."""

    @abstractmethod
    def gradient(self, x: ArrayLike, y: ArrayLike) -> Real:
        """Return (∂E/∂Δx, ∂E/∂Δy), in W₀/ξ."""

    @abstractmethod
    def margin(self, x: ArrayLike, y: ArrayLike) -> Real:
        """Return how far inside the model's range a separation lies, in ξ. It is negative outside."""

    def momentum_factor(self, x: ArrayLike, y: ArrayLike) -> Real | float:
        """Return the momentum that a step in Δy carries, divided by that of point vortices."""
        return 1.0

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Real:
        """Return the separation's velocity: dΔx/dt = (1/π) ∂E/∂Δy and dΔy/dt = −(1/π) ∂E/∂Δx."""
        by_x, by_y = self.gradient(x, y)
        return np.array([by_y, -by_x]) / (np.pi * self.momentum_factor(x, y))

    def velocities(self, positions: Real) -> Real:
        """Return d(X, Y)/dt of two vortices anywhere, at `positions` in ξ on (component, xy)."""
        raise NotApplicableError("it describes only centred molecules")

    def room(self, positions: Real) -> float:
        """Return the `margin` of two vortices anywhere, at `positions` in ξ on (component, xy)."""
        first, second = positions
        return float(self.margin(*(first - second)))

    def drift_in_ribbon(self, positions: Real, drift_speed: float) -> float:
        """Return the drift in the GPE's ribbon, from one period of an orbit's `positions` and its drift here."""
        return drift_speed

    def centre_mass(self, y: float, centre_y: float = 0.0) -> float:
        """Return the effective mass for motion along the channel, at Δy = `y`. It is NaN in a model that has none."""
        return math.nan


class SumOfVortices(Hamiltonian):
    """The paper's model, E = E_SV(Y₁) + E_SV(Y₂) + V(d), in an endless channel.

    Args:
        potential: V(d), as from `published_potential`.
        width: the channel's D, in ξ.
    """

    def __init__(self, potential: Potential, width: float) -> None:
        self.potential = potential
        self.width = width
        self.extent = width
        self.core_radius = potential.core_radius

    def energy(self, x: ArrayLike, y: ArrayLike) -> Real:
        of_walls = 2 * vortex_energy(np.asarray(y) / 2, self.width)
        return of_walls + self.potential(np.hypot(x, y)) - self.potential(0)

    def _potential_gradient(self, x: ArrayLike, y: ArrayLike) -> Real:
        """Return ∇V, taken as zero at d = 0, where one form has a cusp."""
        distance = np.maximum(np.hypot(x, y), 1e-300)
        direction = np.array(np.broadcast_arrays(x, y)) / distance
        return self.potential.slope(distance) * direction

    def gradient(self, x: ArrayLike, y: ArrayLike) -> Real:
        by_x, by_y = self._potential_gradient(x, y)
        of_walls = 2 * np.pi * vortex_speed(np.asarray(y) / 2, self.width)
        return np.array([by_x, by_y + of_walls])

    def margin(self, x: ArrayLike, y: ArrayLike) -> Real:
        _, across = np.broadcast_arrays(x, y)
        return self.width - np.abs(across)

    def velocities(self, positions: Real) -> Real:
        by_x, by_y = self._potential_gradient(*separation_of(positions)) / (2 * np.pi)
        _, heights = positions.T
        speed_1, speed_2 = vortex_speed(heights, self.width)
        return np.array([[speed_1 + by_y, -by_x], [speed_2 - by_y, by_x]])

    def drift_in_ribbon(self, positions: Real, drift_speed: float) -> float:
        if math.isnan(drift_speed) or self.geometry.clearance(*positions.T).min() <= 0:
            return math.nan
        # V(d) does not move the centre, so the drift is the mean of the two vortices' own speeds. The last sample of a
        # period repeats the first.
        heights = positions[:-1, :, 1]
        return float(vortex_speed_in_ribbon(heights, self.width).mean())

    def centre_mass(self, y: float, centre_y: float = 0.0) -> float:
        # This is (4π)²/(E_SV″(Y₁) + E_SV″(Y₂)), which is twice M_SV when |Y₁| = |Y₂|.
        masses = vortex_mass([centre_y + y / 2, centre_y - y / 2], self.width)
        return float(4 / np.sum(1 / masses))
