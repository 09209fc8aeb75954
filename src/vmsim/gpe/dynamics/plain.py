"""What vmsim solves, in plain NumPy. It takes any term, and the kernels in fast/ are tested against it.

The equation is i ∂ψ/∂t = (1 − iγ) ΣF, with one force F for each term in condensate/equation/. No formula solves the
sum, but each term alone is easy: the kinetic energy turns the phase of each mode, a potential turns the phase in each
cell, and the coupling mixes the two components. So a step lets them act in turn. If it does so in a symmetric order,
the error of a run falls as dt². That is Strang splitting.
"""

import itertools

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.condensate.equation.damping import Damping
from vmsim.condensate.equation.equation import Equation
from vmsim.condensate.equation.term import Term
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.means import Means, without_round_off
from vmsim.numerics.components import both_components


class PlainSteps:
    """Steps of `dt` from the `fields`. A value that changes with time is held at its mean during each step."""

    # The work is taken from the energy itself, so these steps miss none of it; see `Means.kicks`.
    kicks = 0

    def __init__(self, equation: Equation, domain: ConfinedDomain, fields: Complex, dt: float) -> None:
        self._equation = equation
        self._domain = domain
        self._fields = both_components(fields).astype(complex)
        self._dt = dt
        self._work = 0.0
        self.means = Means(equation, dt)

    @property
    def fields(self) -> Complex:
        return self._fields.copy()

    def advance(self, time: float, steps: int) -> float:
        """Take `steps` steps from this `time`. Returns the work that is done on the fields."""
        times = time + self._dt * np.arange(steps + 1)
        end = times[-1]
        # A step with a jump in it is taken in two parts.
        jumps = self._equation.jumps
        times = np.union1d(times, jumps[(time < jumps) & (jumps < end)])

        self._work = 0.0
        held = self._equation.at(without_round_off(time))
        for begun, ended in itertools.pairwise(times):
            following = self.means.equation_between(begun, ended)
            self._switch(held, following)
            held = following
            self._step(held, ended - begun)
        self._switch(held, self._equation.at(without_round_off(end)))
        return self._work

    def _step(self, equation: Equation, length: float) -> None:
        duration = length * equation.the(Damping).factor
        middle, *others = equation.terms
        for term in reversed(others):
            self._let_act(term, duration / 2, equation)
        self._let_act(middle, duration, equation)
        for term in others:
            self._let_act(term, duration / 2, equation)

    def _let_act(self, term: Term, duration: complex, equation: Equation) -> None:
        before = self._fields
        self._fields = term.advanced(before, self._domain, duration)
        if not term.has_energy:
            # What a loss takes away counts as work, so that the books still balance.
            self._work += equation.energy(self._fields, self._domain) - equation.energy(before, self._domain)

    def _switch(self, old: Equation, new: Equation) -> None:
        """A change of a value changes the energy while the fields stand still. That is the work."""
        for old_term, new_term in zip(old.terms, new.terms, strict=True):
            if new_term != old_term:
                self._work += new_term.energy(self._fields, self._domain) - old_term.energy(self._fields, self._domain)
