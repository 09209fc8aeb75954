"""The Gross-Pitaevskii equation, i ∂ψ/∂t = (1 − iγ) ΣF, where each term gives one force F = δW/δψ*.

With the terms of this folder it reads

    i ∂ψ₁/∂t = (1 − iγ) {[−½∇² + U + beams + g₁n₁ + g₁₂n₂ − μ + δ/2] ψ₁ − νψ₂},

and the like for ψ₂, with −δ/2.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Complex, Real
from vmsim.condensate.equation.grid import Grid
from vmsim.condensate.equation.interactions import Interactions
from vmsim.condensate.equation.term import Hole, Symmetry, Term, Variable, for_each_component
from vmsim.condensate.mixture import Condensate
from vmsim.condensate.schedules import Schedule, values_at
from vmsim.geometry.base import Geometry

Kind = TypeVar("Kind", bound=Term)
# The kinds of term that a compiled kernel knows, and which of their settings it takes into account.
KnownTerms = Mapping[type[Term], Collection[str]]


class Series(NamedTuple):
    """The `values` that the variable `key` of a `term` takes at some times."""

    term: Term
    key: str
    values: Real

    @property
    def name(self) -> str:
        return self.term.variable_name(self.key)

    @property
    def variable(self) -> Variable:
        return self.term.variables[self.key]


@dataclass(frozen=True)
class Equation:
    """A sum of `terms`, in the units of the `condensate`. The `listed_jumps` are those of a user's own functions.

    The methods that take `fields` need both components, and plain numbers for the terms' values. So call them on
    `equation.at(time)`.
    """

    condensate: Condensate
    terms: tuple[Term, ...]
    listed_jumps: tuple[float, ...] = ()

    def at(self, time: ArrayLike) -> Self:
        """With the values that the terms have at this `time`, in ħ/(μ+ν)."""
        return replace(self, terms=tuple(term.at(time) for term in self.terms))

    def energy(self, fields: Complex, grid: Grid) -> float:
        """W in W₀, measured from the condensate's uniform ground state with no trap."""
        uniform_densities = for_each_component(*self.condensate.densities)
        pressure = np.vdot(uniform_densities, self.the(Interactions).mean_field(uniform_densities)) / 2
        area = len(grid.x) * len(grid.y) * grid.cell_area
        uniform_energy = -float(pressure) * area
        return sum(term.energy(fields, grid) for term in self.terms) - uniform_energy

    def force(self, fields: Complex, grid: Grid) -> Complex:
        """δW/δψ*."""
        return np.sum([term.force(fields, grid) for term in self.terms], axis=0)

    def linearised(self, fields: Complex, change: Complex, grid: Grid) -> Complex:
        """What a small `change` of the `fields` adds to the force, to first order."""
        return np.sum([term.linearised(fields, change, grid) for term in self.terms], axis=0)

    def holes(self, geometry: Geometry, time: float) -> list[Hole]:
        return [hole for term in self.terms for hole in term.holes(self.condensate, geometry, time)]

    def keeps(self, symmetry: Symmetry) -> bool:
        return all(symmetry in term.symmetries for term in self.terms)

    def all_of(self, kind: type[Kind]) -> list[Kind]:
        return [term for term in self.terms if type(term) is kind]

    def the(self, kind: type[Kind]) -> Kind:
        """The term of a kind that every equation has just once, such as `Rabi`."""
        (term,) = self.all_of(kind)
        return term

    def unknown_to(self, known: KnownTerms) -> list[Term]:
        """The terms that a kernel would get wrong: those of another kind, and those with a setting that it lacks."""
        unknown = []
        for term in self.terms:
            if type(term) not in known or not set(term.settings) <= set(known[type(term)]):
                unknown.append(term)
        return unknown

    def series(self, times: ArrayLike) -> Iterator[Series]:
        """Each value that may change, at these `times`."""
        for term in self.terms:
            for key, value in term.values.items():
                yield Series(term, key, values_at(value, times))

    @property
    def schedules(self) -> list[Schedule]:
        values = [value for term in self.terms for value in term.values.values()]
        return [value for value in values if isinstance(value, Schedule)]

    @cached_property
    def breaks(self) -> Real:
        """The times of all its kinks and jumps, in order."""
        return np.unique(np.concatenate([self.listed_jumps, *(schedule.breaks for schedule in self.schedules)]))

    @cached_property
    def jumps(self) -> Real:
        """The times of its jumps alone, in order."""
        return np.unique(np.concatenate([self.listed_jumps, *(schedule.jumps for schedule in self.schedules)]))
