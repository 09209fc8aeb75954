"""The friction of a warm cloud."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.condensate.equation.grid import Grid
from vmsim.condensate.equation.term import Changing, LinearTerm, Symmetry, Variable


@dataclass(frozen=True, kw_only=True)
class Damping(LinearTerm):
    """The γ of i ∂ψ/∂t = (1 − iγ) ΣF. It adds no force of its own, but lets the fields slide down all the others."""

    damping: Changing

    variables: ClassVar[Mapping[str, Variable]] = {"damping": Variable("1", "not below 0")}

    @property
    def factor(self) -> Changing:
        """1 − iγ. A damped step is an undamped one whose length is multiplied by this."""
        return 1 - 1j * self.damping

    def force(self, fields: Complex, grid: Grid) -> Complex:
        return np.zeros_like(fields)

    def energy(self, fields: Complex, grid: Grid) -> float:
        return 0.0

    def advanced(self, fields: Complex, grid: Grid, duration: complex) -> Complex:
        return fields

    def energy_loss(self, squared_speed: float) -> float:
        """−dW/dt, for fields that move with ∫ |∂ψ/∂t|² = `squared_speed`."""
        return 2 * self.damping / (1 + self.damping**2) * squared_speed

    @property
    def symmetries(self) -> Symmetry:
        return Symmetry.INVERSION | Symmetry.RELATIVE_PHASE | Symmetry.EXCHANGE

    def variable_name(self, key: str) -> str:
        return key

    def config_name(self, key: str) -> str:
        return key
