"""From an experimenter's numbers to the condensate's, and the scales that lead back."""

import math
from dataclasses import dataclass

from vmsim._support.units import ATOMIC_MASS, HBAR
from vmsim.condensate.mixture import Condensate

# This many digits are enough for any laboratory, and few enough for short names that every machine agrees on.
_DIGITS = 6
# The scales enter no name, so they keep more.
_SCALE_DIGITS = 9

_UM2_PER_M2 = 1e12
_MS_PER_S = 1e3
# μ + ν must be more than this many times ν, so that μ is clearly positive.
_LEAST_ENERGY_OVER_RABI = 1.01
# The search for n₀ ends when the density is right to this share, or after so many steps.
_DENSITY_TOLERANCE = 1e-7
_MOST_STEPS = 200


def rounded(value: float, digits: int = _DIGITS) -> float:
    """The value to so many significant digits."""
    # Adding 0.0 turns −0.0 into 0.0, which would otherwise give a name of its own.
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
        """The scales under the names that they have in tables and files."""
        return {"xi_um": self.xi_um, "time_unit_ms": self.time_ms, "n0_per_um2": self.n0_per_um2}


@dataclass(frozen=True)
class Laboratory:
    """A gas that is confined tightly along z. `mass` is in u, scattering lengths in µm, and frequencies in Hz."""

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
        """ħ/m, in µm²/s."""
        return _UM2_PER_M2 * HBAR / (self.mass * ATOMIC_MASS)

    @property
    def _mean_scattering_length(self) -> float:
        return (self.a11 + self.a22) / 2

    @property
    def atoms_per_unit(self) -> float:
        """n₀ξ², which depends on the interaction alone."""
        axial_length = math.sqrt(self._hbar_over_mass / (2 * math.pi * self.axial_frequency))
        return axial_length / (math.sqrt(8 * math.pi) * (self._mean_scattering_length + self.a12))

    def at(self, n0: float) -> tuple[Condensate, Scales]:
        """The condensate and its scales, if the unit of density is `n0`, in 1/µm²."""
        # These energies are divided by ħ, and so are in 1/s.
        mu_plus_nu = self._hbar_over_mass * n0 / self.atoms_per_unit
        nu = math.pi * self.rabi_frequency
        mu = mu_plus_nu - nu
        if mu_plus_nu <= _LEAST_ENERGY_OVER_RABI * nu:
            raise ValueError(
                f"a rabi_frequency of {self.rabi_frequency:g} Hz outweighs the interactions, for which μ + ν is "
                f"{mu_plus_nu / (2 * math.pi):.3g} Hz; lower it, or raise the density"
            )

        condensate = Condensate(
            nu=rounded(nu / mu),
            g12=rounded(self.a12 / self._mean_scattering_length),
            asymmetry=rounded((self.a11 - self.a22) / (2 * self._mean_scattering_length)),
            detuning=rounded(2 * math.pi * self.detuning / mu),
        )
        scales = Scales(
            xi_um=rounded(math.sqrt(self._hbar_over_mass / mu_plus_nu), _SCALE_DIGITS),
            time_ms=rounded(_MS_PER_S / mu_plus_nu, _SCALE_DIGITS),
            n0_per_um2=rounded(n0, _SCALE_DIGITS),
            confinement=rounded(mu / (2 * math.pi * self.axial_frequency), _SCALE_DIGITS),
        )
        return condensate, scales

    def with_density(self, density: float) -> tuple[Condensate, Scales]:
        """The condensate and its scales, if the uniform ground state has this total `density`, in 1/µm²."""
        n0 = density / 2
        for _ in range(_MOST_STEPS):
            condensate, scales = self.at(n0)
            excess = n0 * sum(condensate.densities) / density - 1
            if abs(excess) < _DENSITY_TOLERANCE:
                break
            # The root takes only half a step, since the polarisation depends on n₀ in turn.
            n0 /= math.sqrt(1 + excess)
        return condensate, scales
