"""Integrate a model's orbit, and measure how far it lies from another."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import solve_ivp
from scipy.spatial import KDTree

from vmsim.arrays import Real
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.resolution import longest_run
from vmsim.vortices.regimes import CLOSED, Verdict, classify, drift_speed

_SAMPLES = 600


@dataclass(frozen=True)
class Orbit:
    """`positions` has the shape (time, component, xy). A closed orbit spans one period."""

    time: Real
    positions: Real
    verdict: Verdict
    drift_speed: float

    @property
    def separation(self) -> Real:
        return self.positions[:, 0] - self.positions[:, 1]


def orbit(model: Hamiltonian, separation: tuple[float, float], *, centre_y: float = 0.0) -> Orbit:
    """Follow a molecule until it has closed or escaped: by the reduced equations, or off centre by all four.

    Raises NotApplicableError if the model does not cover the start.
    """
    half, distance = np.asarray(separation, dtype=float) / 2, math.hypot(*separation)
    start = np.array([half, -half]) + np.array([0.0, centre_y])
    if model.margin(*separation) <= 0 or np.abs(start[:, 1]).max() >= model.width / 2:
        raise NotApplicableError("the seed lies outside its range")
    if 1e-3 < distance < model.core_radius:
        raise NotApplicableError(f"its V(d) does not hold below d = {model.core_radius:.2g}")
    if distance <= 1e-3:
        start[:] = start.mean(axis=0)

    def motion(_: float, state: Real) -> Real:
        if centre_y:
            return model.velocities(state.reshape(2, 2)).ravel()
        velocity = model.velocity(*(state[:2] - state[2:])) / 2
        return np.concatenate([velocity, -velocity])

    def crossing(_: float, state: Real) -> float:
        # Off the axis by a hair, so that a molecule at rest on it does not count as crossing.
        return state[0] - state[2] - 1e-6

    def room(_: float, state: Real) -> float:
        x, y = state[:2] - state[2:]
        return float(min(model.margin(x, y), max(1.5 * model.width, abs(separation[0]) + 1) - abs(x)))

    crossing.terminal, room.terminal = 4, True  # type: ignore[attr-defined]
    span = (0, 10 * longest_run(model.width))
    path = solve_ivp(
        motion,
        span,
        start.ravel(),
        method="DOP853",
        events=[crossing, room],
        dense_output=True,
        rtol=1e-9,
        atol=1e-9,
    )

    def sampled(end: float, count: int) -> tuple[Real, Real]:
        time = np.linspace(0, end, count)
        return time, path.sol(time).T.reshape(-1, 2, 2)

    time, positions = sampled(path.t[-1], 4 * _SAMPLES)
    track = positions[:, 0] - positions[:, 1]
    # Past the ridge that the walls raise, nothing can turn the vortices back.
    left = bool(len(path.t_events[1]))
    escaped = left and track[-1, 1] * model.gradient(*track[-1])[1] < 0
    verdict = classify(time, track, width=model.width, escaped=bool(escaped))
    if left and verdict.regime == "undecided":
        verdict = replace(verdict, note="the orbit leaves the model's range")
    end = verdict.period if verdict.regime in CLOSED else path.t[-1]
    return Orbit(*sampled(min(end, path.t[-1]), _SAMPLES), verdict, drift_speed(time, positions, verdict))


def orbit_distance(first: Real, second: Real) -> float:
    """The greatest distance from a point of either track of separations to the other track (Hausdorff's)."""

    def filled(track: Real) -> Real:
        length = np.r_[0, np.cumsum(np.hypot(*np.diff(track, axis=0).T))]
        steps = np.linspace(0, length[-1], 2 + min(int(length[-1] / 0.01), 50_000))
        return np.transpose([np.interp(steps, length, coordinate) for coordinate in track.T])

    return float(max(KDTree(filled(b)).query(a)[0].max() for a, b in ((first, second), (second, first))))
