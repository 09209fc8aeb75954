"""The drive's distance from resonance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from vmsim._support.arrays import Real
from vmsim.condensate.equation.grid import Grid
from vmsim.condensate.equation.term import Changing, Potential, Symmetry, Variable, for_each_component, is_always_zero


@dataclass(frozen=True, kw_only=True)
class Detuning(Potential):
    """F₁ = (δ/2)ψ₁, and F₂ = −(δ/2)ψ₂. `detuning` is δ/μ, and `mu` is in units of μ + ν."""

    detuning: Changing
    mu: float

    variables: ClassVar[Mapping[str, Variable]] = {"detuning": Variable("1", meaning="detuning over mu")}

    @property
    def level_shift(self) -> Changing:
        """δ/2, in units of μ + ν."""
        return self.mu * self.detuning / 2

    def potential(self, grid: Grid) -> Real:
        return for_each_component(self.level_shift, -self.level_shift)

    @property
    def symmetries(self) -> Symmetry:
        if is_always_zero(self.detuning):
            return Symmetry.ALL
        return Symmetry.TIME_REVERSAL | Symmetry.RELATIVE_PHASE

    def variable_name(self, key: str) -> str:
        return key

    def config_name(self, key: str) -> str:
        return key
