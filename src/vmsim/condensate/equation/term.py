"""What every term of the equation says about itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Flag, auto
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Complex, Real
from vmsim._support.defaults import changed_fields
from vmsim.condensate.equation.grid import Grid
from vmsim.condensate.mixture import Condensate
from vmsim.condensate.schedules import Value, values_at
from vmsim.geometry.base import Geometry

# A number, or a function of time. `Term.at` turns it into a number, or into an array with one for each time.
Changing = Any


class Symmetry(Flag):
    """What a term may leave unchanged. Each allows a short cut, which would be wrong without it."""

    NONE = 0
    # ψ₂(r) = −ψ₁(−r) stays true for ever, on a grid with U(−r) = U(r). One field then stands for both.
    INVERSION = auto()
    # ψ → ψ*, which turns each vortex into its antivortex. The two then have the same first state.
    TIME_REVERSAL = auto()
    # A turn of one component's phase. If ν = 0 too, a first state is given its relative phase by a rule.
    RELATIVE_PHASE = auto()
    # ψ₁ ↔ ψ₂. Two vortices that start at one point then stay together.
    EXCHANGE = auto()
    ALL = INVERSION | TIME_REVERSAL | RELATIVE_PHASE | EXCHANGE


class Variable(NamedTuple):
    """A value of a term that may change with time. The `rule` says which numbers it may take.

    A file gives it its `unit` and its `meaning`. In a figure, the values with the same `axis` share a panel. Left
    empty, the last two are made from its name.
    """

    unit: Literal["1", "xi", "mu+nu"]
    rule: Literal["any", "above 0", "not below 0"] = "any"
    meaning: str = ""
    axis: str = ""


class Demands(NamedTuple):
    """What a term asks of the step and the grid. The first two have a value for each time.

    It raises the potential by at most `top`, and lowers it by at most `depth`, in μ + ν. Its finest detail is
    `finest_detail` ξ wide, and moves at the speed `fastest`. It empties a disc of at most the radius `widest_hole`.
    Any other reason for a short step goes into `longest_step`, in ħ/(μ+ν).
    """

    top: Real | float = 0.0
    depth: Real | float = 0.0
    finest_detail: float = math.inf
    fastest: float = 0.0
    widest_hole: float = 0.0
    longest_step: float = math.inf


class Hole(NamedTuple):
    """A disc in which a term leaves so few atoms of these `components` (0 and 1) that their phase means nothing."""

    x: float
    y: float
    radius: float
    components: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Term(ABC):
    """One term F of i ∂ψ/∂t = (1 − iγ) ΣF. Its fields are its settings.

    `fields` are always both components, on (component, y, x). The methods that take them need plain numbers for the
    term's values, so call them on `term.at(time)`.
    """

    # The settings that may change with time.
    variables: ClassVar[Mapping[str, Variable]] = {}
    # False for a force that is not the gradient of an energy, such as a loss of atoms.
    has_energy: ClassVar[bool] = True

    @abstractmethod
    def force(self, fields: Complex, grid: Grid) -> Complex:
        """F = δW/δψ*."""

    @abstractmethod
    def energy(self, fields: Complex, grid: Grid) -> float:
        """W, in W₀."""

    @abstractmethod
    def linearised(self, fields: Complex, change: Complex, grid: Grid) -> Complex:
        """What a small `change` of the `fields` adds to the force, to first order. It may involve `change.conj()`."""

    def advanced(self, fields: Complex, grid: Grid, duration: complex) -> Complex:
        """The fields after i ∂ψ/∂t = F has acted alone for a short time, which is complex under damping.

        This step of Runge and Kutta serves any force. A term that knows its exact solution gives that instead.
        """
        step = -1j * duration
        first = self.force(fields, grid)
        second = self.force(fields + step / 2 * first, grid)
        third = self.force(fields + step / 2 * second, grid)
        fourth = self.force(fields + step * third, grid)
        return fields + step / 6 * (first + 2 * second + 2 * third + fourth)

    @property
    def symmetries(self) -> Symmetry:
        """Those that it keeps at all times."""
        return Symmetry.NONE

    def demands(self, condensate: Condensate, times: Real) -> Demands:
        """Over all of the `times`, which are in order."""
        return Demands()

    def holes(self, condensate: Condensate, geometry: Geometry, time: float) -> list[Hole]:
        """Where it empties the cloud at this `time`."""
        return []

    @property
    def label(self) -> str:
        """Its name in a note."""
        return type(self).__name__.lower()

    def variable_name(self, key: str) -> str:
        """The name of one of its `variables` in a file."""
        return f"{self.label}_{key}"

    def config_name(self, key: str) -> str:
        """The name of one of its `variables` in a config's ramps, and in an error."""
        return f"{self.label}.{key}"

    @property
    def settings(self) -> dict[str, Any]:
        """Its fields, less those at their defaults. So a new field changes the name of no stored job."""
        return changed_fields(self)

    @property
    def values(self) -> dict[str, Value]:
        """Each of its `variables`, as a number or a function of time."""
        return {key: getattr(self, key) for key in self.variables}

    def with_values(self, values: Mapping[str, Any]) -> Self:
        return replace(self, **values) if values else self

    def at(self, time: ArrayLike) -> Self:
        """The term with the values that it has at this `time`, in ħ/(μ+ν). Several times give arrays."""
        found = {key: values_at(value, time) for key, value in self.values.items()}
        if np.ndim(time) == 0:
            return self.with_values({key: float(value) for key, value in found.items()})
        return self.with_values(found)


@dataclass(frozen=True, kw_only=True)
class LinearTerm(Term):
    """A force F = Hψ, with a Hermitian H. Its energy is ∫ ψ* Hψ."""

    def energy(self, fields: Complex, grid: Grid) -> float:
        return float(np.vdot(fields, self.force(fields, grid)).real) * grid.cell_area

    def linearised(self, fields: Complex, change: Complex, grid: Grid) -> Complex:
        return self.force(change, grid)


@dataclass(frozen=True, kw_only=True)
class Potential(LinearTerm):
    """A force Fᵢ = Uᵢψᵢ."""

    @abstractmethod
    def potential(self, grid: Grid) -> Real:
        """U in μ + ν, in a shape that broadcasts to (component, y, x)."""

    def force(self, fields: Complex, grid: Grid) -> Complex:
        return self.potential(grid) * fields

    def advanced(self, fields: Complex, grid: Grid, duration: complex) -> Complex:
        return np.exp(-1j * duration * self.potential(grid)) * fields

    @property
    def symmetries(self) -> Symmetry:
        return Symmetry.TIME_REVERSAL | Symmetry.RELATIVE_PHASE


def is_always_zero(value: Value) -> bool:
    """A function does not count, since nobody can tell what it does later."""
    return not callable(value) and value == 0


def for_each_component(first: float, second: float) -> Real:
    """Two numbers, in a shape that broadcasts to (component, y, x)."""
    return np.reshape([first, second], (2, 1, 1))
