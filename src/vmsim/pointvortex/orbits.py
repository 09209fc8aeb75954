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

# The samples that are returned of an orbit with a mirror symmetry. It is judged on more than that.
_SAMPLES = 600
# Vortices closer than this, in ξ, are at one point.
_TOGETHER = 1e-3
# How many crossings of an axis are followed, for an orbit with a mirror symmetry and for one without.
_CROSSINGS_WITH_MIRROR = 3
_CROSSINGS_WITHOUT_MIRROR = 12
# To measure the distance to a track, it is filled with points this many ξ apart, up to a limit.
_FILL_STEP = 0.01
_MOST_FILL_POINTS = 50_000


@dataclass(frozen=True)
class Orbit:
    """A model's orbit. Its `positions` are on (time, component, xy).

    A closed orbit with a mirror symmetry spans one period, unless it was given a duration.
    """

    time: Real
    positions: Real
    verdict: Verdict
    drift_speed: float

    @property
    def separation(self) -> Real:
        return separation_of(self.positions)


def equations(model: Hamiltonian, *, reduced: bool) -> Callable[[float, Real], Real]:
    """Return d/dt of (X₁, Y₁, X₂, Y₂) for `solve_ivp`: by a centred molecule's `reduced` equations, or by all four."""

    def of_centred_molecule(_: float, state: Real) -> Real:
        x1, y1, x2, y2 = state
        velocity = model.velocity(x1 - x2, y1 - y2) / 2
        return np.concatenate([velocity, -velocity])

    def of_both_vortices(_: float, state: Real) -> Real:
        return model.velocities(state.reshape(2, 2)).ravel()

    return of_centred_molecule if reduced else of_both_vortices


def checked_start(model: Hamiltonian, start: Real) -> Real:
    """Return the two vortices' positions `start`, moved to one point if they all but coincide.

    Raises:
        NotApplicableError: if the model does not cover them.
    """
    # Along a channel, any x will do.
    placed = start * [0, 1] if model.geometry.lets_drift else start
    if model.geometry.misplaced(placed) or model.room(start) <= 0:
        raise NotApplicableError("the seed lies outside its range")

    distance = math.dist(*start)
    if _TOGETHER < distance < model.core_radius:
        raise NotApplicableError(f"its V(d) does not hold below d = {model.core_radius:.2g}")
    if distance > _TOGETHER:
        return start
    midpoint = start.mean(axis=0)
    return np.array([midpoint, midpoint])


def _separation_in(state: Real) -> Real:
    return separation_of(state.reshape(2, 2))


def _integrated(model: Hamiltonian, start: Real, circumstances: Circumstances, duration: float | None) -> Any:
    """Return the result of `solve_ivp`. Its two events are the crossings of an axis, and leaving the model's range."""
    geometry = model.geometry
    motion = equations(model, reduced=circumstances.centred and model.keeps_centred)
    start_separation = separation_of(start)
    start_x, _ = start_separation
    furthest_x = max(1.5 * geometry.escape_distance, abs(start_x) + 1)

    # Every closed orbit crosses the geometry's shorter axis, where this coordinate of the separation is 0.
    coordinate = 1 if geometry.is_tall else 0
    start_speed = _separation_in(motion(0, start.ravel()))[coordinate]
    # The line to cross lies a hair behind a molecule that sets off from the axis, so one at rest there never crosses.
    hair = math.copysign(1e-6, start_speed)

    def crossing(_: float, state: Real) -> float:
        return _separation_in(state)[coordinate] + hair

    def room(_: float, state: Real) -> float:
        x1, _y1, x2, _y2 = state
        return min(model.room(state.reshape(2, 2)), furthest_x - abs(x1 - x2))

    if duration:
        end_time = duration
        last_crossing = 0  # no crossing ends it
    elif circumstances.mirror_axes:
        end_time = 10 * longest_run(geometry)
        last_crossing = _CROSSINGS_WITH_MIRROR
        if start_separation[coordinate] == 0:
            # A start on the axis counts as a crossing.
            last_crossing -= 1
    else:
        end_time = longest_run(geometry)
        last_crossing = _CROSSINGS_WITHOUT_MIRROR
    crossing.terminal = last_crossing  # type: ignore[attr-defined]
    room.terminal = True  # type: ignore[attr-defined]

    return solve_ivp(
        motion,
        (0, end_time),
        start.ravel(),
        "DOP853",
        events=[crossing, room],
        dense_output=True,
        rtol=model.tolerance,
        atol=model.tolerance,
    )


def _sampled(path: Any, end_time: float, count: int) -> tuple[Real, Real]:
    """Return `count` even times up to `end_time`, and the positions at them."""
    time = np.linspace(0, end_time, count)
    return time, path.sol(time).T.reshape(-1, 2, 2)


def _has_escaped(model: Hamiltonian, positions: Real) -> bool:
    """Whether vortices that leave the model's range at `positions` have parted for good.

    Past the ridge that a channel's walls raise in the energy, nothing can turn them back. In a trap they come round.
    """
    if not model.geometry.lets_escape:
        return False
    x, y = separation_of(positions)
    _, slope_across = model.gradient(x, y)
    return bool(y * slope_across < 0)


def orbit(
    model: Hamiltonian,
    separation: tuple[float, float],
    *,
    centre_y: float = 0.0,
    centre_x: float = 0.0,
    duration: float | None = None,
) -> Orbit:
    """Follow a molecule in a model.

    A centred one moves by dΔx/dt = (1/π) ∂E/∂Δy and dΔy/dt = −(1/π) ∂E/∂Δx. Any other takes the four equations of its
    two vortices.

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
    centred = not (centre_x or centre_y)
    circumstances = Circumstances(model.geometry, model.equal, centred, model.weights)
    path = _integrated(model, start, circumstances, duration)
    end_time = path.t[-1]
    time, positions = _sampled(path, end_time, max(4 * _SAMPLES, 8 * len(path.t)))

    _, exit_times = path.t_events
    left_range = len(exit_times) > 0
    verdict = judge(time, positions, circumstances, escaped=left_range and _has_escaped(model, positions[-1]))
    if left_range and verdict.regime == "undecided":
        verdict = replace(verdict, note="the orbit leaves the model's range")
    drift = drift_speed(time, positions, verdict, model.weights) if model.geometry.lets_drift else math.nan

    if circumstances.mirror_axes and not duration:
        if verdict.regime in CLOSED:
            end_time = min(verdict.period, end_time)
        time, positions = _sampled(path, end_time, _SAMPLES)
    return Orbit(time, positions, verdict, drift)


def _filled(track: Real) -> Real:
    """Return closely and evenly spaced points along a `track`."""
    lengths = np.r_[0, np.cumsum(np.hypot(*np.diff(track, axis=0).T))]
    count = 2 + min(int(lengths[-1] / _FILL_STEP), _MOST_FILL_POINTS)
    wanted = np.linspace(0, lengths[-1], count)
    return np.transpose([np.interp(wanted, lengths, coordinate) for coordinate in track.T])


def _furthest_from(track: Real, points: Real) -> float:
    distances, _ = KDTree(_filled(track)).query(points)
    return float(distances.max())


def orbit_distance(first: Real, second: Real) -> float:
    """Return the Hausdorff distance of two tracks of separations: the furthest that a point of either lies from the
    other track."""
    return max(_furthest_from(second, first), _furthest_from(first, second))
