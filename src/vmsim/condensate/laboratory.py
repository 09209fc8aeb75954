"""From an experimenter's numbers to the condensate's, and the scales that lead back."""

import math
from dataclasses import dataclass

from vmsim._support.units import ATOMIC_MASS, HBAR
from vmsim.condensate.mixture import Condensate

# Enough for any laboratory, and few enough for short names that every machine agrees on.
_DIGITS = 6


def rounded(value: float, digits: int = _DIGITS) -> float:
    return float(f"{value:.{digits}g}") + 0.0


@dataclass(frozen=True)
class Scales:
    """ξ in µm, ħ/(μ+ν) in ms, and n₀ in 1/µm². `confinement` is μ/ħω_z, which is below 1 in a two-dimensional gas."""

    xi_um: float
    time_ms: float
    n0_per_um2: float
    confinement: float

    @property
    def attributes(self) -> dict[str, float]:
        return {"xi_um": self.xi_um, "time_unit_ms": self.time_ms, "n0_per_um2": self.n0_per_um2}


@dataclass(frozen=True)
class Laboratory:
    """A flat gas. `mass` is in u, scattering lengths in µm, and frequencies in cycles a second."""

    mass: float
    a11: float
    a22: float
    a12: float
    axial_frequency: float
    rabi_frequency: float
    detuning: float = 0.0

    def __post_init__(self) -> None:
        if self.a12**2 >= self.a11 * self.a22:
            fate = "separates into its components" if self.a12 > 0 else "collapses"
            raise ValueError(
                f"the mixture {fate}, since a12² is {self.a12**2 / (self.a11 * self.a22):.4g} times a11 · a22; "
                "it needs scattering lengths for which that is below 1"
            )

    @property
    def _hbar_over_mass(self) -> float:
        """In µm²/s."""
        return 1e12 * HBAR / (self.mass * ATOMIC_MASS)

    @property
    def atoms_per_unit(self) -> float:
        """n₀ξ², which depends on the interaction alone."""
        axial_length = math.sqrt(self._hbar_over_mass / (2 * math.pi * self.axial_frequency))
        return axial_length / (math.sqrt(8 * math.pi) * ((self.a11 + self.a22) / 2 + self.a12))

    def at(self, n0: float) -> tuple[Condensate, Scales]:
        """Where the unit of density is `n0`, in 1/µm²."""
        rate = self._hbar_over_mass * n0 / self.atoms_per_unit
        rabi, mean = math.pi * self.rabi_frequency, (self.a11 + self.a22) / 2
        if rate <= 1.01 * rabi:
            raise ValueError(
                f"a rabi_frequency of {self.rabi_frequency:g} Hz outweighs the interactions, for which μ + ν is "
                f"{rate / (2 * math.pi):.3g} Hz; lower it, or raise the density"
            )
        mu = rate - rabi
        ratios = rabi / mu, self.a12 / mean, (self.a11 - self.a22) / (2 * mean), 2 * math.pi * self.detuning / mu
        scales = math.sqrt(self._hbar_over_mass / rate), 1e3 / rate, n0, mu / (2 * math.pi * self.axial_frequency)
        return Condensate(*map(rounded, ratios)), Scales(*(rounded(scale, 9) for scale in scales))

    def with_density(self, density: float) -> tuple[Condensate, Scales]:
        """Where the uniform ground state has this total `density`, in 1/µm²."""
        n0 = density / 2
        for _ in range(200):
            found = self.at(n0)
            if abs(excess := n0 * sum(found[0].densities) / density - 1) < 1e-7:
                break
            # Half steps, since the polarisation depends on n₀ in turn.
            n0 /= math.sqrt(1 + excess)
        return found
