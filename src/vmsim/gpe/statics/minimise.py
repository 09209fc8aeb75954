"""The least energy, under linear constraints, by preconditioned L-BFGS.

SciPy's L-BFGS takes no preconditioner, and this one depends on the field, so no change of variables supplies it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.free_energy import FreeEnergy
from vmsim.gpe.statics.preconditioner import preconditioner

TOLERANCE = 1e-8
MAX_EVALUATIONS = 2000
_HISTORY = 8
# A larger change of the field in one step could tear new vortices out of it.
_LARGEST_CHANGE = 0.5
# A step must gain this share of what its slope promises (Armijo's rule),
_LEAST_GAIN = 1e-4
# give or take this share of the energy.
_ROUND_OFF = 1e-14
# A step that fails is shortened, but to no less than this share.
_SHORTEST_RETRY = 0.1

# It returns its energy at the fields, and adds its δ/δψ* to the gradient that it is given.
ExtraEnergy = Callable[[Complex, Complex], float]
Projector = Callable[[Complex], Complex]


@dataclass(frozen=True)
class Minimum:
    """Where a minimisation ended. `evaluations` counts those of the energy."""

    fields: Complex
    energy: float
    evaluations: int
    converged: bool


def _reals(fields: Complex) -> Real:
    """A flat view of the real and imaginary parts."""
    return fields.reshape(-1).view(float)


@kernel("void(float64[::1], float64[::1], float64, float64[::1])")
def _move(start: Real, step: Real, length: float, out: Real) -> None:
    for i in range(len(out)):
        out[i] = start[i] + length * step[i]


@kernel("float64(float64[::1], float64, float64[::1], float64[::1], float32[::1], float32[::1])", sums=True)
def _note_step(step: Real, length: float, before: Real, after: Real, moved: Real, change: Real) -> float:
    """Store the step and the gradient's change. Returns their product, the curvature."""
    curvature = 0.0
    for i in range(len(step)):
        own_move = length * step[i]
        own_change = after[i] - before[i]
        moved[i] = own_move
        change[i] = own_change
        curvature += length * step[i] * (after[i] - before[i])
    return curvature


class _History:
    """The last steps and what they did to the gradient, in single precision, which halves the traffic to memory.

    The usual two loops of L-BFGS are run on the vectors' products with each other, so each is read just twice.
    """

    def __init__(self, size: int) -> None:
        self._moves = np.empty((_HISTORY, size), "float32")
        self._changes = np.empty((_HISTORY, size), "float32")
        self._vector = np.empty(size, "float32")
        self._sum = np.empty(size, "float32")
        # Of each move with each change that is no older.
        self._products = np.zeros((_HISTORY, _HISTORY))
        # Of each move with the last gradient.
        self._last_overlaps = np.zeros(_HISTORY)
        # The slots in use, from the oldest to the newest.
        self._order: list[int] = []

    def add(self, step: Real, length: float, before: Real, after: Real) -> None:
        """`before` and `after` are the gradient at the two ends of the move."""
        slot = len(self._order) if len(self._order) < _HISTORY else self._order.pop(0)
        curvature = _note_step(step, length, before, after, self._moves[slot], self._changes[slot])
        self._products[slot, slot] = curvature
        if curvature > 0:
            self._order.append(slot)
        else:
            # The energy bends the wrong way here, so what has been learnt is no guide.
            self._order = []

    def descent(self, gradient: Real, precondition: Callable[[Real], None], out: Real) -> None:
        """Write the next step into `out`."""
        np.copyto(self._vector, gradient, casting="same_kind")
        if self._order:
            weights = self._remove_changes()
            precondition(self._vector)
            self._add_moves(weights)
        else:
            precondition(self._vector)
        np.negative(self._vector, out=out)

    def _remove_changes(self) -> Real:
        """The first loop, from the newest to the oldest. Returns the weight of each change."""
        count = len(self._order)
        *older, newest = self._order
        overlaps = self._moves[:count] @ self._vector
        for slot in older:
            self._products[slot, newest] = overlaps[slot] - self._last_overlaps[slot]
        self._last_overlaps[:count] = overlaps

        products = self._products[:count, :count]
        weights = np.zeros(count)
        for slot in reversed(self._order):
            weights[slot] = (overlaps[slot] - products[slot] @ weights) / products[slot, slot]
        self._vector -= np.matmul(weights.astype("float32"), self._changes[:count], out=self._sum)
        return weights

    def _add_moves(self, weights: Real) -> None:
        """The second loop, from the oldest to the newest."""
        count = len(self._order)
        products = self._products[:count, :count]
        overlaps = self._changes[:count] @ self._vector
        corrections = np.zeros(count)
        for slot in self._order:
            overlap = overlaps[slot] + corrections @ products[:, slot]
            corrections[slot] = weights[slot] - overlap / products[slot, slot]
        self._vector += np.matmul(corrections.astype("float32"), self._moves[:count], out=self._sum)


def _unconstrained(change: Complex) -> Complex:
    return change


def minimise(
    condensate: Condensate,
    domain: Domain,
    start: Complex,
    *,
    project: Projector = _unconstrained,
    extra: ExtraEnergy | None = None,
    tolerance: float = TOLERANCE,
    max_evaluations: int = MAX_EVALUATIONS,
) -> Minimum:
    """Descend from `start` until less than about `tolerance` W₀ is left to gain.

    `project` confines a change of the fields, in place, to those that the constraints allow.
    `extra` is a further part of the energy.
    """
    fields = np.array(start, complex, order="C")
    free_energy = FreeEnergy(condensate, domain, fields)
    inverse_hessian = preconditioner(condensate, domain, len(fields))
    scratch = inverse_hessian.scratch(fields)
    history = _History(2 * fields.size)
    gradient, step, trial, trial_gradient = np.empty((4, *fields.shape), complex)

    def evaluate(fields: Complex, gradient: Complex) -> float:
        energy = free_energy(fields, gradient)
        if extra is not None:
            energy += extra(fields, gradient)
        project(gradient)
        return energy

    energy = evaluate(fields, gradient)
    evaluations = 1
    while evaluations < max_evaluations:
        precondition = partial(inverse_hessian.apply, fields, scratch=scratch)
        history.descent(_reals(gradient), precondition, _reals(step))
        project(step)
        slope = 2 * domain.overlap(gradient, step).real
        if not np.isfinite(slope):
            break
        if abs(slope) < tolerance:
            return Minimum(fields.copy(), energy, evaluations, converged=True)

        largest_change = max(_reals(step).max(), -_reals(step).min())
        length = min(1.0, _LARGEST_CHANGE / largest_change)
        while evaluations < max_evaluations:
            _move(_reals(fields), _reals(step), length, _reals(trial))
            trial_energy = evaluate(trial, trial_gradient)
            evaluations += 1
            rise = trial_energy - energy
            if rise <= _LEAST_GAIN * length * slope + _ROUND_OFF * abs(energy):
                history.add(_reals(step), length, _reals(gradient), _reals(trial_gradient))
                # The arrays change places, so that none is allocated.
                fields, trial = trial, fields
                gradient, trial_gradient = trial_gradient, gradient
                energy = trial_energy
                break
            bottom_of_the_parabola = -0.5 * length * slope / (rise - length * slope)
            length *= max(_SHORTEST_RETRY, bottom_of_the_parabola)
    return Minimum(fields.copy(), energy, evaluations, converged=False)
