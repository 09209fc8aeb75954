"""The condensate's parameters, and what is known about it in closed form."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Complex

# Below this ν/μ, a minimiser cannot feel the relative phase.
UNCOUPLED = 1e-7
# Below this, it feels that phase so weakly that it stops over 0.01 short of its minimum.
BARELY_COUPLED = 5e-5
# This many halvings find an angle to the last bit.
_BISECTIONS = 60


class _Stiffnesses(NamedTuple):
    """What a small change of the densities costs, in μ + ν."""

    # Both components change together.
    total: float
    # One component changes against the other.
    spin: float


@dataclass(frozen=True)
class Condensate:
    """Two Rabi-coupled components: i ∂ψ₁/∂t = [−½∇² + U + g₁n₁ + g₁₂n₂ − μ + δ/2] ψ₁ − νψ₂, and the like for ψ₂.

    Args:
        nu: the Rabi coupling ν/μ, above 0.
        g12: the cross interaction g₁₂/g, where g = (g₁ + g₂)/2.
        asymmetry: (g₁ − g₂)/(g₁ + g₂).
        detuning: δ/μ, which raises component 1 by δ/2 and lowers component 2 by as much.

    Raises:
        ValueError: for a mixture that would collapse or separate.

    Example:
        >>> round(Condensate(nu=2e-3, g12=0.9).josephson_length, 1)
        11.2
    """

    nu: float
    g12: float = 0.0
    asymmetry: float = 0.0
    detuning: float = 0.0

    def __post_init__(self) -> None:
        if not 0 < self.nu < math.inf:
            raise ValueError(f"nu = {self.nu}: the Rabi coupling ν/μ must be positive and finite")
        if not abs(self.g12) < 1:
            raise ValueError(f"g12 = {self.g12}: g₁₂/g must lie strictly between -1 and 1")
        if not abs(self.asymmetry) < 1:
            raise ValueError(f"asymmetry = {self.asymmetry}: it must lie strictly between -1 and 1")
        if not math.isfinite(self.detuning):
            raise ValueError(f"detuning = {self.detuning}: δ/μ must be finite")
        if not self.g12**2 + self.asymmetry**2 < 1:
            fate = "separates" if self.g12 > 0 else "collapses"
            raise ValueError(
                f"asymmetry = {self.asymmetry:g} with g12 = {self.g12:g}: the mixture "
                f"{fate}, since g₁₂² ≥ g₁g₂; keep g12² + asymmetry² below 1"
            )

    def __repr__(self) -> str:
        unequal = "" if self.is_equal else f", asymmetry={self.asymmetry!r}, detuning={self.detuning!r}"
        return f"Condensate(nu={self.nu!r}, g12={self.g12!r}{unequal})"

    @property
    def is_equal(self) -> bool:
        """Whether exchanging the components changes nothing."""
        return self.asymmetry == 0 and self.detuning == 0

    @property
    def rabi(self) -> float:
        """ν in units of μ + ν."""
        return self.nu / (1 + self.nu)

    @property
    def self_interaction(self) -> float:
        """g in units of g + g₁₂."""
        return 1 / (1 + self.g12)

    @property
    def self_interactions(self) -> tuple[float, float]:
        """g₁ and g₂ in units of g + g₁₂."""
        return self.self_interaction * (1 + self.asymmetry), self.self_interaction * (1 - self.asymmetry)

    @property
    def cross_interaction(self) -> float:
        """g₁₂ in units of g + g₁₂."""
        return self.g12 / (1 + self.g12)

    @property
    def level_shift(self) -> float:
        """δ/2 in units of μ + ν."""
        return self.detuning / (1 + self.nu) / 2

    @property
    def fill_level(self) -> float:
        """The potential, in μ + ν, up to which a trap fills: 1, or more where a detuning lowers one component."""
        return 1 - self.rabi + math.hypot(self.rabi, self.level_shift)

    @cached_property
    def densities(self) -> tuple[float, float]:
        """n₁ and n₂ of the uniform ground state, in n₀. Both are 1 for equal components."""
        if self.is_equal:
            return 1.0, 1.0
        g1, g2 = self.self_interactions
        g12 = self.cross_interaction
        shift = self.level_shift

        # For ψ = √n (cos θ, sin θ) the energy is ½ cost n² − gain n, which is least at n = gain/cost. It is convex in
        # (n₁, n₂), so it has one minimum, and bisection finds the θ of that.
        angle = math.pi / 4
        step = math.pi / 8
        for _ in range(_BISECTIONS):
            share_1 = math.cos(angle) ** 2
            share_2 = math.sin(angle) ** 2
            overlap = math.sin(2 * angle)
            gain = 1 - self.rabi + self.rabi * overlap - shift * (share_1 - share_2)
            cost = g1 * share_1**2 + g2 * share_2**2 + 2 * g12 * share_1 * share_2
            total = max(0.0, gain) / cost

            # An atom has this much more energy in component 1 than in component 2, apart from the coupling.
            imbalance = total * ((g1 - g12) * share_1 - (g2 - g12) * share_2) + 2 * shift
            energy_falls_with_angle = imbalance * overlap + 2 * self.rabi * (share_1 - share_2) > 0
            if energy_falls_with_angle:
                angle += step
            else:
                angle -= step
            step /= 2
        return total * share_1, total * share_2

    @property
    def polarisation(self) -> float:
        """(n₁ − n₂)/(n₁ + n₂) of the uniform ground state."""
        n1, n2 = self.densities
        return (n1 - n2) / (n1 + n2)

    @cached_property
    def _mode_stiffnesses(self) -> _Stiffnesses:
        if self.is_equal:
            return _Stiffnesses(total=1.0, spin=self.self_interaction - self.cross_interaction + self.rabi)
        g1, g2 = self.self_interactions
        n1, n2 = self.densities
        ratio = math.sqrt(n2 / n1)
        stiffness_1 = g1 * n1 + self.rabi * ratio / 2
        stiffness_2 = g2 * n2 + self.rabi / ratio / 2
        coupling = self.cross_interaction * math.sqrt(n1 * n2) - self.rabi / 2
        softer, stiffer = np.linalg.eigvalsh([[stiffness_1, coupling], [coupling, stiffness_2]]).tolist()
        if coupling > 0:
            return _Stiffnesses(total=stiffer, spin=softer)
        return _Stiffnesses(total=softer, spin=stiffer)

    @property
    def spin_stiffness(self) -> float:
        """What a density difference costs, where the total density costs about 1: g − g₁₂ + ν for equal components."""
        return self._mode_stiffnesses.spin

    @property
    def stiffness(self) -> float:
        """The stiffer of the two density modes, which limits every time step."""
        return max(self._mode_stiffnesses)

    @property
    def core_size(self) -> float:
        """The longer healing length, in ξ, over which a core fills with the other component."""
        return 1 / math.sqrt(min(self._mode_stiffnesses))

    @property
    def sharpest_core(self) -> float:
        """The healing length of the stiffer component, in ξ, which sets the grid."""
        g1, g2 = self.self_interactions
        n1, n2 = self.densities
        return 1 / math.sqrt(max(g1 * n1, g2 * n2))

    @property
    def _overlap(self) -> float:
        """2√(n₁n₂)/(n₁ + n₂), which is 1 without polarisation."""
        n1, n2 = self.densities
        return 2 * math.sqrt(n1 * n2) / (n1 + n2)

    @property
    def josephson_length(self) -> float:
        """The domain wall's thickness ξ_J, which is 1/√(4ν) for equal components."""
        return 0.5 / math.sqrt(self.rabi / self._overlap)

    @property
    def josephson_tension(self) -> float:
        """The domain wall's energy per length: σ_J = (8/3) √ν (3μ − ν), exactly, for equal components.

        For unequal ones it is scaled as a sine-Gordon wall's is, which holds for weak coupling.
        """
        weight = sum(self.densities) / 2 * self._overlap**1.5
        return 8 / 3 * math.sqrt(self.rabi) * (3 - 4 * self.rabi) * weight

    @property
    def snaking_nu(self) -> float:
        """About the ν/μ above which the domain wall is unstable: 0.15 at g₁₂ = 0, and (g − g₁₂)/3 near g₁₂ = g."""
        difference = self.self_interaction - self.cross_interaction
        return difference / (3 + 11 / 3 * difference)

    def josephson_vortex(self, x: ArrayLike) -> Complex:
        """(ψ₁, ψ₂) at the places `x`, in ξ, across a stationary domain wall at x = 0, for equal components.

        It is exact for any g₁₂: n₁ = n₂ everywhere, so only g + g₁₂ enters.
        """
        if not self.is_equal:
            raise ValueError(f"{self}: the Josephson vortex has a closed form only for equal components")
        if self.nu >= 1 / 3:
            raise ValueError(f"nu = {self.nu}: the Josephson vortex exists only for ν/μ < 1/3")
        real_part = np.tanh(np.asarray(x, dtype=float) / self.josephson_length)
        imaginary_part = np.sqrt((1 - 4 * self.rabi) * (1 - real_part**2))
        psi = real_part + 1j * imaginary_part
        return np.stack([psi, psi.conj()])


def is_uncoupled(condensate: Condensate) -> bool:
    """Whether the coupling is so weak that a minimiser cannot feel the relative phase."""
    return condensate.nu < UNCOUPLED


def simple_vortex_energy(box: float) -> float:
    """The energy of one vortex through both of two equal components, at the centre of a twisted RP² box.

    Args:
        box: its side L, in ξ.

    Returns:
        W = 2π ln(1.464 √2 · 1.0787 L/2), in W₀.
    """
    # In a disc of radius R, a vortex has the energy 2π ln(core_factor · R).
    core_factor = 1.464 * math.sqrt(2)
    # The box acts as a disc whose radius is this many times half its side.
    square_to_disc = 1.0787
    return 2 * math.pi * math.log(core_factor * square_to_disc * box / 2)
