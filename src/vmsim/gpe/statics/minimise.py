"""The least energy, under linear constraints, by preconditioned L-BFGS.

SciPy's L-BFGS takes no preconditioner, and this one depends on the field, so no change of variables supplies it.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vmsim.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain
from vmsim.gpe.free_energy import energy_and_gradient
from vmsim.gpe.statics.preconditioner import Preconditioner

TOLERANCE = 1e-8
MAX_EVALUATIONS = 2000
_HISTORY = 8

Projector = Callable[[Complex], Complex]


@dataclass(frozen=True)
class Minimum:
    """Where a minimisation ended. `evaluations` counts those of the energy."""

    fields: Complex
    energy: float
    evaluations: int
    converged: bool


def _dot(first: Complex, second: Complex) -> float:
    return float(np.vdot(first, second).real)


def _quasi_newton_step(
    gradient: Complex, history: deque[tuple[Complex, Complex, float]], guess: Callable[[Complex], Complex]
) -> Complex:
    step = -gradient
    weights = []
    for moved, change, curvature in reversed(history):
        weights.append(_dot(moved, step) / curvature)
        step -= weights[-1] * change
    step = guess(step)
    for (moved, change, curvature), weight in zip(history, reversed(weights), strict=True):
        step += (weight - _dot(change, step) / curvature) * moved
    return step


def minimise(
    condensate: Condensate,
    domain: Domain,
    start: Complex,
    *,
    project: Projector = lambda change: change,
    drive: Complex | None = None,
    tolerance: float = TOLERANCE,
    max_evaluations: int = MAX_EVALUATIONS,
) -> Minimum:
    """Descend from `start` until less than about `tolerance` W₀ is left to gain.

    `project` confines a change of the fields, in place, to those that the constraints allow.
    `drive` subtracts 2 Re ∫ drive* (ψ − start) from the energy.
    """

    def evaluate(fields: Complex) -> tuple[float, Complex]:
        energy, gradient = energy_and_gradient(condensate, domain, fields)
        if drive is not None:
            energy, gradient = energy - 2 * domain.overlap(drive, fields - start).real, gradient - drive
        return energy, project(gradient)

    fields, precondition = start, Preconditioner(condensate, domain)
    energy, gradient = evaluate(fields)
    history: deque[tuple[Complex, Complex, float]] = deque(maxlen=_HISTORY)
    evaluations = 1

    def guess(vector: Complex) -> Complex:
        return project(precondition(fields, vector))

    while evaluations < max_evaluations:
        step = _quasi_newton_step(gradient, history, guess)
        slope = 2 * domain.overlap(gradient, step).real
        if not np.isfinite(slope):
            break
        if abs(slope) < tolerance:
            return Minimum(fields, energy, evaluations, converged=True)
        # A larger change could tear new vortices out of the field.
        length = min(1.0, 0.5 / np.abs(step.view(float)).max())
        while evaluations < max_evaluations:
            trial = fields + length * step
            trial_energy, trial_gradient = evaluate(trial)
            evaluations += 1
            rise = trial_energy - energy
            if rise <= 1e-4 * length * slope + 1e-14 * abs(energy):
                moved, change = length * step, trial_gradient - gradient
                if (curvature := _dot(moved, change)) > 0:
                    history.append((moved, change, curvature))
                fields, energy, gradient = trial, trial_energy, trial_gradient
                break
            length *= max(0.1, -0.5 * length * slope / (rise - length * slope))
    return Minimum(fields, energy, evaluations, converged=False)
