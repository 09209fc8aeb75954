"""The drive that turns one component into the other."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.condensate.equation.grid import Grid
from vmsim.condensate.equation.term import Changing, LinearTerm, Symmetry, Variable


@dataclass(frozen=True, kw_only=True)
class Rabi(LinearTerm):
    """F₁ = −νψ₂, and F₂ = −νψ₁. `nu` is ν/μ, and `mu` is in units of μ + ν."""

    nu: Changing
    mu: float

    variables: ClassVar[Mapping[str, Variable]] = {"nu": Variable("1", "not below 0", "Rabi coupling over mu")}

    @property
    def coupling(self) -> Changing:
        """ν, in units of μ + ν."""
        return self.mu * self.nu

    def force(self, fields: Complex, grid: Grid) -> Complex:
        other_fields = fields[::-1]
        return -self.coupling * other_fields

    def advanced(self, fields: Complex, grid: Grid, duration: complex) -> Complex:
        angle = self.coupling * duration
        other_fields = fields[::-1]
        return np.cos(angle) * fields + 1j * np.sin(angle) * other_fields

    @property
    def symmetries(self) -> Symmetry:
        return Symmetry.INVERSION | Symmetry.TIME_REVERSAL | Symmetry.EXCHANGE

    def variable_name(self, key: str) -> str:
        return key

    def config_name(self, key: str) -> str:
        return key
