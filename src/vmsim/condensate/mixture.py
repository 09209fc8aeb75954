"""The condensate's parameters, and what is known about it in closed form."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vmsim.arrays import Complex, Real

# The density heals over about ξ, so a hard wall acts as if it stood this much further in.
WALL_LAYER = 1.0


@dataclass(frozen=True)
class Condensate:
    """Two equal components with Rabi coupling `nu` = ν/μ and cross interaction `g12` = g₁₂/g."""

    nu: float
    g12: float = 0.0

    def __post_init__(self) -> None:
        if not 0 < self.nu < math.inf:
            raise ValueError(f"nu = {self.nu}: the Rabi coupling ν/μ must be positive and finite")
        if not abs(self.g12) < 1:
            raise ValueError(f"g12 = {self.g12}: g₁₂/g must lie strictly between -1 and 1")

    @property
    def rabi(self) -> float:
        """ν in units of μ + ν."""
        return self.nu / (1 + self.nu)

    @property
    def self_interaction(self) -> float:
        """g in units of g + g₁₂."""
        return 1 / (1 + self.g12)

    @property
    def cross_interaction(self) -> float:
        """g₁₂ in units of g + g₁₂."""
        return self.g12 / (1 + self.g12)

    @property
    def spin_stiffness(self) -> float:
        """g − g₁₂ + ν: what a density difference costs, where the total density costs 1."""
        return self.self_interaction - self.cross_interaction + self.rabi

    @property
    def stiffness(self) -> float:
        """The stiffer of the two density modes, which limits every time step."""
        return max(1.0, self.spin_stiffness)

    @property
    def josephson_length(self) -> float:
        """The domain wall's thickness, ξ_J = 1/√(4ν)."""
        return 0.5 / math.sqrt(self.rabi)

    @property
    def josephson_tension(self) -> float:
        """The domain wall's energy per length, σ_J = (8/3) √ν (3μ − ν)."""
        return 8 / 3 * math.sqrt(self.rabi) * (3 - 4 * self.rabi)

    @property
    def snaking_nu(self) -> float:
        """About the ν/μ above which the domain wall is unstable: 0.15 at g₁₂ = 0, and (g − g₁₂)/3 near g₁₂ = g."""
        difference = self.self_interaction - self.cross_interaction
        return difference / (3 + 11 / 3 * difference)

    def josephson_vortex(self, x: ArrayLike) -> Complex:
        """(ψ₁, ψ₂) across the stationary domain wall at x = 0.

        It is exact for any g₁₂: n₁ = n₂ everywhere, so only g + g₁₂ enters.
        """
        if self.nu >= 1 / 3:
            raise ValueError(f"nu = {self.nu}: the Josephson vortex exists only for ν/μ < 1/3")
        slope = np.tanh(np.asarray(x, dtype=float) / self.josephson_length)
        psi = slope + 1j * np.sqrt((1 - 4 * self.rabi) * (1 - slope**2))
        return np.stack([psi, psi.conj()])


def simple_vortex_energy(box: float) -> float:
    """W of a vortex through both components, at the centre of a twisted RP² box of side `box`."""
    core, square_to_disc = 1.464 * math.sqrt(2), 1.0787
    return 2 * math.pi * math.log(core * square_to_disc * box / 2)


def vortex_energy(y: ArrayLike, width: float) -> Real:
    """E_SV = π ln cos(πY/D) of one vortex in an endless channel."""
    return np.pi * np.log(np.cos(np.pi * np.asarray(y) / width))


def vortex_speed(y: ArrayLike, width: float) -> Real:
    """dX/dt = E_SV′/2π of one vortex in an endless channel."""
    return -np.pi / (2 * width) * np.tan(np.pi * np.asarray(y) / width)


def vortex_speed_in_ribbon(y: ArrayLike, width: float) -> Real:
    """dX/dt in the GPE's 2D-long ribbon: the walls' layers narrow it, and its twist drives a counterflow."""
    open_width = width - 2 * WALL_LAYER
    return vortex_speed(y, open_width) + np.pi * np.asarray(y) / (width * open_width)


def vortex_mass(y: ArrayLike, width: float) -> Real:
    """The effective mass (2π)²/E_SV″ of one vortex in an endless channel, in m n₀ ξ²."""
    return -4 / np.pi * (width * np.cos(np.pi * np.asarray(y) / width)) ** 2
