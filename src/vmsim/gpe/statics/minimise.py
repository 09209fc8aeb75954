"""The least energy, under linear constraints, by preconditioned L-BFGS.

SciPy's L-BFGS takes no preconditioner, and this one depends on the field, so no change of variables supplies it.
"""

from collections.abc import Callable
from dataclasses import dataclass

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

# It returns its value at the fields, and adds its δ/δψ* to the gradient that it is given.
Term = Callable[[Complex, Complex], float]
Projector = Callable[[Complex], Complex]


@dataclass(frozen=True)
class Minimum:
    """Where a minimisation ended. `evaluations` counts those of the energy."""

    fields: Complex
    energy: float
    evaluations: int
    converged: bool


def _reals(fields: Complex) -> Real:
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
        moved[i], change[i] = length * step[i], after[i] - before[i]
        curvature += length * step[i] * (after[i] - before[i])
    return curvature


class _History:
    """The last steps and what they did to the gradient, in single precision, which halves the traffic to memory.

    The usual two loops are run on the vectors' products with each other, so each is read just twice.
    """

    def __init__(self, size: int) -> None:
        self._moves, self._changes = np.empty((2, _HISTORY, size), "float32")
        self._vector, self._sum = np.empty((2, size), "float32")
        self._products, self._last_overlaps = np.zeros((_HISTORY, _HISTORY)), np.zeros(_HISTORY)
        # Slots, from the oldest to the newest.
        self._order: list[int] = []

    def add(self, step: Real, length: float, before: Real, after: Real) -> None:
        slot = len(self._order) if len(self._order) < _HISTORY else self._order.pop(0)
        curvature = _note_step(step, length, before, after, self._moves[slot], self._changes[slot])
        self._products[slot, slot] = curvature
        self._order = [*self._order, slot] if curvature > 0 else []

    def descent(self, gradient: Real, precondition: Callable[[Real], None], out: Real) -> None:
        order, vector, count = self._order, self._vector, len(self._order)
        moves, changes = self._moves[:count], self._changes[:count]
        np.copyto(vector, gradient, casting="same_kind")
        overlaps, weights = moves @ vector, np.zeros(count)
        for slot in order[:-1]:
            self._products[slot, order[-1]] = overlaps[slot] - self._last_overlaps[slot]
        self._last_overlaps[:count] = overlaps
        products = self._products[:count, :count]
        for slot in reversed(order):
            weights[slot] = (overlaps[slot] - products[slot] @ weights) / products[slot, slot]
        vector -= np.matmul(weights.astype("float32"), changes, out=self._sum) if count else 0
        precondition(vector)
        overlaps, corrections = changes @ vector, np.zeros(count)
        for slot in order:
            corrections[slot] = (
                weights[slot] - (overlaps[slot] + corrections @ products[:, slot]) / products[slot, slot]
            )
        vector += np.matmul(corrections.astype("float32"), moves, out=self._sum) if count else 0
        np.negative(vector, out=out)


def minimise(
    condensate: Condensate,
    domain: Domain,
    start: Complex,
    *,
    project: Projector = lambda change: change,
    extra: Term | None = None,
    tolerance: float = TOLERANCE,
    max_evaluations: int = MAX_EVALUATIONS,
) -> Minimum:
    """Descend from `start` until less than about `tolerance` W₀ is left to gain.

    `project` confines a change of the fields, in place, to those that the constraints allow.
    `extra` is a further term of the energy.
    """
    free_energy, guess = FreeEnergy(condensate, domain), preconditioner(condensate, domain, len(start))
    fields = np.array(start, complex, order="C")
    gradient, step, trial, trial_gradient = np.empty((4, *fields.shape), complex)
    history, scratch = _History(2 * fields.size), guess.scratch(fields)

    def evaluate(fields: Complex, gradient: Complex) -> float:
        energy = free_energy(fields, gradient) + (extra(fields, gradient) if extra else 0)
        project(gradient)
        return energy

    energy, evaluations = evaluate(fields, gradient), 1
    while evaluations < max_evaluations:
        history.descent(_reals(gradient), lambda vector: guess.apply(fields, vector, scratch), _reals(step))  # noqa: B023
        slope = 2 * domain.overlap(gradient, project(step)).real
        if not np.isfinite(slope):
            break
        if abs(slope) < tolerance:
            return Minimum(fields.copy(), energy, evaluations, converged=True)
        length = min(1.0, _LARGEST_CHANGE / max(_reals(step).max(), -_reals(step).min()))
        while evaluations < max_evaluations:
            _move(_reals(fields), _reals(step), length, _reals(trial))
            trial_energy = evaluate(trial, trial_gradient)
            evaluations += 1
            rise = trial_energy - energy
            if rise <= 1e-4 * length * slope + 1e-14 * abs(energy):
                history.add(_reals(step), length, _reals(gradient), _reals(trial_gradient))
                fields, trial, gradient, trial_gradient, energy = trial, fields, trial_gradient, gradient, trial_energy
                break
            length *= max(0.1, -0.5 * length * slope / (rise - length * slope))
    return Minimum(fields.copy(), energy, evaluations, converged=False)
