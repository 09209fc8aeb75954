"""Integrate a model's orbit, and measure how far it lies from another."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.spatial import KDTree

from vmsim._support.arrays import Real
from vmsim.geometry.placement import molecule_positions, separation_of
from vmsim.molecule.orbits.regimes import drift_speed, judge
from vmsim.molecule.orbits.verdict import CLOSED, Circumstances, Verdict
from vmsim.numerics.resolution import longest_run
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError

_SAMPLES = 600
# Vortices closer than this are at one point.
_TOGETHER = 1e-3
# The crossings of an axis that are followed, with a mirror and without one. A start on that axis counts as one.
_CROSSINGS, _CROSSINGS_UNAIDED = 3, 12


@dataclass(frozen=True)
class Orbit:
    """`positions` has the shape (time, component, xy). An orbit that a mirror closes spans one period."""

    time: Real
    positions: Real
    verdict: Verdict
    drift_speed: float

    @property
    def separation(self) -> Real:
        return self.positions[:, 0] - self.positions[:, 1]


def equations(model: Hamiltonian, *, reduced: bool) -> Callable[[float, Real], Real]:
    """d/dt of (X₁, Y₁, X₂, Y₂), by the `reduced` equations of a centred molecule or by all four."""

    def motion(_: float, state: Real) -> Real:
        if not reduced:
            return model.velocities(state.reshape(2, 2)).ravel()
        velocity = model.velocity(*(state[:2] - state[2:])) / 2
        return np.concatenate([velocity, -velocity])

    return motion


def checked_start(model: Hamiltonian, start: Real) -> Real:
    distance = math.dist(*start)
    if model.geometry.misplaced(start * [not model.geometry.lets_drift, 1]) or model.room(start) <= 0:
        raise NotApplicableError("the seed lies outside its range")
    if _TOGETHER < distance < model.core_radius:
        raise NotApplicableError(f"its V(d) does not hold below d = {model.core_radius:.2g}")
    return start if distance > _TOGETHER else np.array([start.mean(axis=0)] * 2)


def _integrated(model: Hamiltonian, start: Real, circumstances: Circumstances, duration: float | None) -> Any:
    geometry = model.geometry
    furthest = max(1.5 * geometry.escape_distance, abs(start[0, 0] - start[1, 0]) + 1)

    motion = equations(model, reduced=circumstances.centred and model.keeps_centred)
    # Every closed orbit crosses the shorter axis.
    axis, separation = int(geometry.is_tall), separation_of(start)
    on_axis, setting_off = separation[axis] == 0, separation_of(motion(0, start.ravel()).reshape(2, 2))[axis]

    def crossing(_: float, state: Real) -> float:
        # Off the axis by a hair, behind a molecule that sets off from it, so that one at rest there never crosses.
        return state[axis] - state[2 + axis] + math.copysign(1e-6, setting_off)

    def room(_: float, state: Real) -> float:
        return min(model.room(state.reshape(2, 2)), furthest - abs(state[0] - state[2]))

    mirrored = bool(circumstances.mirror_axes)
    crossings = 0 if duration else _CROSSINGS - on_axis if mirrored else _CROSSINGS_UNAIDED
    crossing.terminal, room.terminal = int(crossings), True  # type: ignore[attr-defined]
    span = (0, duration or (10 if mirrored else 1) * longest_run(geometry))
    return solve_ivp(
        motion,
        span,
        start.ravel(),
        "DOP853",
        events=[crossing, room],
        dense_output=True,
        rtol=model.tolerance,
        atol=model.tolerance,
    )


def orbit(
    model: Hamiltonian,
    separation: tuple[float, float],
    *,
    centre_y: float = 0.0,
    centre_x: float = 0.0,
    duration: float | None = None,
) -> Orbit:
    """A molecule's orbit in a model: dΔx/dt = (1/π) ∂E/∂Δy and dΔy/dt = −(1/π) ∂E/∂Δx, or off centre all four.

    Args:
        model: a `Hamiltonian`.
        separation: (X₁ − X₂, Y₁ − Y₂) at the start, in ξ.
        centre_y: of the vortices' midpoint, in ξ.
        centre_x: of their midpoint, in ξ.
        duration: in ħ/(μ+ν). By default it goes on until it has closed or escaped, or made several turns.

    Returns:
        An object with the `time`, the `positions` on (time, component, xy), the `verdict` and the `drift_speed`.

    Raises:
        NotApplicableError: if the model does not cover the start.

    Example:
        >>> from vmsim import Condensate
        >>> from vmsim.pointvortex import SumOfVortices, published_potential
        >>> orbit(SumOfVortices(published_potential(Condensate(2e-3, 0.9)), width=40), (0, 11)).verdict.regime
        'pendulum'
    """
    start = checked_start(model, molecule_positions(separation, centre_y, centre_x))
    circumstances = Circumstances(model.geometry, model.equal, not (centre_x or centre_y), model.weights)
    path = _integrated(model, start, circumstances, duration)

    def sampled(end: float, count: int) -> tuple[Real, Real]:
        time = np.linspace(0, end, count)
        return time, path.sol(time).T.reshape(-1, 2, 2)

    time, positions = sampled(path.t[-1], max(4 * _SAMPLES, 8 * len(path.t)))
    left, last = bool(len(path.t_events[1])), separation_of(positions[-1])
    # Past the ridge that a channel's walls raise, nothing can turn the vortices back. In a trap they come round.
    escaped = left and model.geometry.lets_escape and last[1] * model.gradient(*last)[1] < 0
    verdict = judge(time, positions, circumstances, escaped=bool(escaped))
    if left and verdict.regime == "undecided":
        verdict = replace(verdict, note="the orbit leaves the model's range")
    drift = drift_speed(time, positions, verdict, model.weights) if model.geometry.lets_drift else math.nan
    if duration or not circumstances.mirror_axes:
        return Orbit(time, positions, verdict, drift)
    end = verdict.period if verdict.regime in CLOSED else path.t[-1]
    return Orbit(*sampled(min(end, path.t[-1]), _SAMPLES), verdict, drift)


def orbit_distance(first: Real, second: Real) -> float:
    """The greatest distance from a point of either track of separations to the other track (Hausdorff's)."""

    def filled(track: Real) -> Real:
        length = np.r_[0, np.cumsum(np.hypot(*np.diff(track, axis=0).T))]
        steps = np.linspace(0, length[-1], 2 + min(int(length[-1] / 0.01), 50_000))
        return np.transpose([np.interp(steps, length, coordinate) for coordinate in track.T])

    return float(max(KDTree(filled(b)).query(a)[0].max() for a, b in ((first, second), (second, first))))
