"""A molecule off centre in a trap has two degrees of freedom, and may be chaotic: Poincaré sections, and Lyapunov's
exponent."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from vmsim._support.arrays import Real
from vmsim.geometry.placement import centre_of, separation_of
from vmsim.pointvortex.orbits import checked_start
from vmsim.pointvortex.screened import Screened

# The orbits are followed for so many legs, each this share of the geometry's slow time, or about one turn.
_LEGS, _LEG_SHARE, _SAMPLES_PER_LEG = 80, 0.5, 150
_NUDGE = 1e-6
# Neighbours on a regular orbit part in proportion to the time. Chaos shows once they have parted e^this times more.
_CLEAR_GROWTH = 2.5
_COMPANIONS = 6


@dataclass(frozen=True)
class Billiard:
    """`exponent` is the largest of Lyapunov, and one below `resolution` cannot be told from 0.

    `sections` has, for the seed's orbit and then for others of its energy, the molecule's centres at the crossings.
    """

    exponent: float
    resolution: float
    sections: list[Real]
    note: str = ""

    @property
    def is_regular(self) -> bool:
        return self.exponent < self.resolution


def crossings(time: Real, positions: Real, direction: Real, sense: float, weights: tuple[float, float]) -> Real:
    """The centre of the weights whenever the separation passes `direction`, anticlockwise if `sense` is positive."""
    known = np.isfinite(positions).all(axis=(1, 2))
    if known.sum() < 4:
        return np.empty((0, 2))
    track = CubicSpline(time[known], positions[known])
    aside = CubicSpline(time[known], separation_of(positions[known]) @ [-direction[1], direction[0]])
    moments = aside.roots(extrapolate=False)
    found = track(moments := moments[np.isfinite(moments)])
    return centre_of(found[(aside(moments, 1) * sense > 0) & (separation_of(found) @ direction > 0)], weights)


def section_of(model: Screened, start: Real) -> tuple[Real, float]:
    """The direction and sense of the section on which `start` lies."""
    direction = separation_of(start) / max(math.dist(*start), 1e-300)
    return direction, float(np.sign(separation_of(model.velocities(start)) @ [-direction[1], direction[0]]))


def _companion(model: Screened, start: Real, centre: Real) -> Real | None:
    """The molecule about `centre` with the energy of `start`, on its section and closest to it in size."""
    (direction, sense), size, energy = section_of(model, start), math.dist(*start), model.total_energy(start)
    arms = np.outer([model.weights[1], -model.weights[0]], direction) / sum(model.weights)

    def excess(distance: float) -> float:
        return float(model.total_energy(centre + distance * arms) - energy)

    sizes = [distance for distance in size * np.geomspace(0.25, 4, 60) if model.room(centre + distance * arms) > 0]
    changes = np.flatnonzero(np.diff(np.sign([excess(distance) for distance in sizes])))
    for i in sorted(changes, key=lambda i: abs(sizes[i] - size)):
        with suppress(ValueError):
            if section_of(model, found := centre + brentq(excess, sizes[i], sizes[i + 1]) * arms)[1] == sense:
                return found
    return None


def _companions(model: Screened, start: Real) -> list[Real]:
    """Spread from the middle of the trap to as far out as their energy allows, along each axis in turn."""
    axes = np.eye(2)[::-1] if model.geometry.is_tall else np.eye(2)
    ends, count = [0.75 * model.geometry.reach((0, 0), axis) * axis for axis in axes], 4 * _COMPANIONS
    tried = (_companion(model, start, ends[i % 2] * (i + 1) / count) for i in range(count))
    found = [companion for companion in tried if companion is not None]
    return [found[i] for i in np.linspace(0, len(found) - 1, min(len(found), _COMPANIONS)).astype(int)]


def _follow(model: Screened, starts: Real, leg: float) -> tuple[Real, Real, Real]:
    """The times, the tracks of all but row 1, and ln of how far that row has parted from row 0 after each leg.

    All are integrated at once, so the first two take the same steps. A track is NaN once it has left the range.
    """
    tracks = np.full((_LEGS, _SAMPLES_PER_LEG, *starts.shape), np.nan)
    state, alive, growth = starts.copy(), np.ones(len(starts), bool), []
    moments = np.linspace(0, leg, _SAMPLES_PER_LEG + 1)

    def motion(_: float, flat: Real) -> Real:
        return model.velocities(flat.reshape(-1, 2, 2)).ravel()

    for number in range(_LEGS):
        path = solve_ivp(motion, (0, leg), state[alive].ravel(), "DOP853", moments, rtol=1e-6, atol=1e-6)
        if not path.success:
            break
        found = path.y.T.reshape(len(moments), -1, 2, 2)
        tracks[number][:, alive], state[alive] = found[:-1], found[-1]
        alive[alive] = (model.rooms(found) > 0).all(axis=0)
        tracks[number][:, ~alive] = np.nan
        if not alive[:2].all():
            break
        gap = np.linalg.norm(state[1] - state[0])
        growth.append(math.log(gap / _NUDGE))
        state[1] = state[0] + (state[1] - state[0]) * _NUDGE / gap
    time = leg / _SAMPLES_PER_LEG * np.arange(_LEGS * _SAMPLES_PER_LEG)
    return time, np.delete(tracks.reshape(len(time), *starts.shape), 1, axis=1), np.cumsum(growth)


def billiard(model: Screened, start: Real) -> Billiard:
    """Whether an off-centre molecule's motion round a trap is regular or chaotic.

    Args:
        model: a `Screened` model of the trap.
        start: (x, y) of each of the two vortices, in ξ.

    Returns:
        An object with the Lyapunov `exponent` and its `resolution`, in (μ+ν)/ħ, `is_regular`, and Poincaré `sections`.

    Raises:
        NotApplicableError: if the model does not cover the start.
    """
    start, leg = checked_start(model, start), _LEG_SHARE * model.geometry.slow_time
    # Vortices at one point stay together, and have no section.
    apart = math.dist(*start) > 0
    nudge = np.array([[1, 2], [-3, 1]] if apart else [[1, 2], [1, 2]], float)
    starts = [start, start + _NUDGE * nudge / np.linalg.norm(nudge), *(_companions(model, start) if apart else [])]
    time, tracks, growth = _follow(model, np.array(starts), leg)
    section = section_of(model, start)
    sections = [crossings(time, track, *section, model.weights) for track in tracks.swapaxes(0, 1)] if apart else []
    note = f"the orbit leaves the model's range at about t = {leg * (len(growth) + 0.5):.2g}" * (len(growth) < _LEGS)
    if len(growth) < 8:
        return Billiard(math.nan, math.nan, sections, note)
    # From a quarter of the way on, less the fourfold growth that any regular orbit has.
    greatest, quarter = np.maximum.accumulate(growth), len(growth) // 4
    span, excess = leg * (len(growth) - quarter), greatest[-1] - greatest[quarter - 1] - math.log(len(growth) / quarter)
    if note and excess < _CLEAR_GROWTH:
        # It left too soon to count as regular.
        return Billiard(math.nan, math.nan, sections, note)
    return Billiard(max(0.0, float(excess)) / span, _CLEAR_GROWTH / span, sections, note)
