"""The least energy, with or without pins, by preconditioned L-BFGS.

SciPy's L-BFGS takes no preconditioner, and this one depends on the field, so no change of variables supplies it.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vmsim.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain
from vmsim.gpe.energy import energy_and_gradient
from vmsim.gpe.preconditioner import Preconditioner

PIN_WIDTH = 0.7
TOLERANCE = 1e-8
MAX_EVALUATIONS = 2000
_HISTORY = 8


@dataclass(frozen=True)
class Minimum:
    """Where a minimisation ended. `evaluations` counts those of the energy."""

    fields: Complex
    energy: float
    evaluations: int
    converged: bool


def _dot(first: Complex, second: Complex) -> float:
    return float(np.vdot(first, second).real)


def pin_weights(domain: Domain, pins: Real) -> Real:
    """A unit-norm Gaussian at each pin (x, y). In a channel it continues across the seam, with the twist's sign."""
    weights = []
    for x, y in pins:
        turns = np.round((domain.x - x) / domain.length) * domain.has_walls
        along = (-1) ** turns * np.exp(-0.5 * ((domain.x - x - turns * domain.length) / PIN_WIDTH) ** 2)
        weight = np.outer(np.exp(-0.5 * ((domain.y - y) / PIN_WIDTH) ** 2), along)
        # Far tails would be subnormal numbers, which are slow.
        weight[np.abs(weight) < 1e-20] = 0
        weights.append(weight / np.linalg.norm(weight))
    return np.array(weights)


def _projector(domain: Domain, pins: Real | None) -> Callable[[Complex], Complex]:
    """A function that removes, in place, each field's weighted mean at its pin."""
    supports = [] if pins is None else [(np.nonzero(w), w[w != 0]) for w in pin_weights(domain, pins)]

    def project(fields: Complex) -> Complex:
        for field, (cells, weight) in zip(fields, supports, strict=False):
            field[cells] -= weight * (weight @ field[cells])
        return fields

    return project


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
    pins: Real | None = None,
    tolerance: float = TOLERANCE,
    max_evaluations: int = MAX_EVALUATIONS,
) -> Minimum:
    """Descend from `start` until less than about `tolerance` W₀ is left to gain.

    `pins` holds an (x, y) for each component, where the Gaussian-weighted mean of its field is held at zero.
    """
    project, precondition = _projector(domain, pins), Preconditioner(condensate, domain)
    fields = project(start.astype(complex))
    energy, gradient = energy_and_gradient(condensate, domain, fields)
    project(gradient)
    history: deque[tuple[Complex, Complex, float]] = deque(maxlen=_HISTORY)
    evaluations = 1

    def guess(vector: Complex) -> Complex:
        return project(precondition(fields, vector))

    while evaluations < max_evaluations:
        step = _quasi_newton_step(gradient, history, guess)
        slope = 2 * domain.overlap(gradient, step).real
        if abs(slope) < tolerance:
            return Minimum(fields, energy, evaluations, converged=True)
        # A larger change could tear new vortices out of the field.
        length = min(1.0, 0.5 / np.abs(step.view(float)).max())
        while evaluations < max_evaluations:
            trial = fields + length * step
            trial_energy, trial_gradient = energy_and_gradient(condensate, domain, trial)
            evaluations += 1
            rise = trial_energy - energy
            if rise <= 1e-4 * length * slope + 1e-14 * abs(energy):
                moved, change = length * step, project(trial_gradient) - gradient
                if (curvature := _dot(moved, change)) > 0:
                    history.append((moved, change, curvature))
                fields, energy, gradient = trial, trial_energy, trial_gradient
                break
            length *= max(0.1, -0.5 * length * slope / (rise - length * slope))
    return Minimum(fields, energy, evaluations, converged=False)
