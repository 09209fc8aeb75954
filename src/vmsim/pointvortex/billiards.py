"""Poincaré sections and the Lyapunov exponent of a molecule off centre in a trap.

Such a molecule has two degrees of freedom, so it may be chaotic.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from vmsim._support.arrays import Real
from vmsim.geometry.placement import centre_of, separation_of
from vmsim.pointvortex.orbits import checked_start
from vmsim.pointvortex.screened import Screened

# The orbits are followed in legs of about one turn, which is this share of the geometry's `slow_time`.
_LEG_SHARE = 0.5
_LEGS = 80
_SAMPLES_PER_LEG = 150
# An orbit that leaves the model's range in fewer legs gets no exponent.
_LEAST_LEGS = 8
# A neighbouring orbit starts each leg this far from the seed's, in ξ. The exponent is the rate at which they part.
_NUDGE = 1e-6
# On a regular orbit they part in proportion to the time. Chaos is clear once ln of their gap exceeds that by this much.
_CLEAR_GROWTH = 2.5
# How many more orbits of the seed's energy fill in its Poincaré section.
_COMPANIONS = 6

# The first two of the orbits that are followed. The companions come after them.
_SEED = 0
_NEIGHBOUR = 1


@dataclass(frozen=True)
class Billiard:
    """What `billiard` finds.

    Attributes:
        exponent: the largest Lyapunov exponent.
        resolution: the least exponent that can be told from 0.
        sections: the molecule's centres at its crossings, for the seed's orbit and then for others of its energy.
        note: says if the orbit left the model's range.
    """

    exponent: float
    resolution: float
    sections: list[Real]
    note: str = ""

    @property
    def is_regular(self) -> bool:
        return self.exponent < self.resolution


class Section(NamedTuple):
    """A molecule crosses it when its separation passes `direction`, turning anticlockwise if `sense` is positive."""

    direction: Real
    sense: float


def _left_of(direction: Real) -> list[float]:
    x, y = direction
    return [-y, x]


def crossings(time: Real, positions: Real, direction: Real, sense: float, weights: tuple[float, float]) -> Real:
    """Return the molecule's weighted centre at each crossing of the `Section` with that `direction` and `sense`."""
    known = np.isfinite(positions).all(axis=(1, 2))
    if known.sum() < 4:  # too few for a cubic
        return np.empty((0, 2))
    track = CubicSpline(time[known], positions[known])
    sideways = CubicSpline(time[known], separation_of(positions[known]) @ _left_of(direction))

    moments = sideways.roots(extrapolate=False)
    moments = moments[np.isfinite(moments)]
    found = track(moments)
    turns_that_way = sideways(moments, 1) * sense > 0
    points_that_way = separation_of(found) @ direction > 0
    return centre_of(found[turns_that_way & points_that_way], weights)


def section_of(model: Screened, start: Real) -> Section:
    """Return the section that a molecule at `start` is just crossing."""
    direction = separation_of(start) / max(math.dist(*start), 1e-300)
    sideways_speed = separation_of(model.velocities(start)) @ _left_of(direction)
    return Section(direction, float(np.sign(sideways_speed)))


def _companion(model: Screened, start: Real, centre: Real) -> Real | None:
    """Return a molecule at `centre` that has the energy of `start` and lies on its section, if there is one.

    Of several, it is the closest to `start` in size.
    """
    section = section_of(model, start)
    start_size = math.dist(*start)
    start_energy = model.total_energy(start)
    weight_1, weight_2 = model.weights
    arms = np.outer([weight_2, -weight_1], section.direction) / sum(model.weights)

    def molecule(size: float) -> Real:
        return centre + size * arms

    def excess_energy(size: float) -> float:
        return float(model.total_energy(molecule(size)) - start_energy)

    sizes = [size for size in start_size * np.geomspace(0.25, 4, 60) if model.room(molecule(size)) > 0]
    signs = np.sign([excess_energy(size) for size in sizes])
    sign_changes = np.flatnonzero(np.diff(signs))
    for i in sorted(sign_changes, key=lambda i: abs(sizes[i] - start_size)):
        try:
            found = molecule(brentq(excess_energy, sizes[i], sizes[i + 1]))
        except ValueError:
            continue
        if section_of(model, found).sense == section.sense:
            return found
    return None


def _companions(model: Screened, start: Real) -> list[Real]:
    """Return molecules of the energy of `start`, from the middle of the trap to as far out as that energy allows."""
    # The trap's longer axis comes first.
    axes = np.eye(2)[::-1] if model.geometry.is_tall else np.eye(2)
    furthest_centres = [0.75 * model.geometry.reach((0, 0), axis) * axis for axis in axes]

    trials = 4 * _COMPANIONS
    found = []
    for i in range(trials):
        # The centres move outwards, along each axis in turn.
        centre = furthest_centres[i % 2] * (i + 1) / trials
        companion = _companion(model, start, centre)
        if companion is not None:
            found.append(companion)
    evenly_spread = np.linspace(0, len(found) - 1, min(len(found), _COMPANIONS)).astype(int)
    return [found[i] for i in evenly_spread]


def _follow(model: Screened, starts: Real, leg: float) -> tuple[Real, Real, Real]:
    """Follow the seed, its neighbour and the companions. All are integrated at once, so they take the same steps.

    Returns:
        The times. The tracks of all but the neighbour, on (time, orbit, component, xy), with NaN once an orbit has left
        the model's range. And after each leg, ln of the factor by which the neighbour has parted from the seed so far.
    """
    tracks = np.full((_LEGS, _SAMPLES_PER_LEG, *starts.shape), np.nan)
    state = starts.copy()
    in_range = np.ones(len(starts), bool)
    growth = []
    moments = np.linspace(0, leg, _SAMPLES_PER_LEG + 1)

    def motion(_: float, flat: Real) -> Real:
        return model.velocities(flat.reshape(-1, 2, 2)).ravel()

    for leg_tracks in tracks:
        path = solve_ivp(motion, (0, leg), state[in_range].ravel(), "DOP853", moments, rtol=1e-6, atol=1e-6)
        if not path.success:
            break
        found = path.y.T.reshape(len(moments), -1, 2, 2)
        leg_tracks[:, in_range] = found[:-1]
        state[in_range] = found[-1]
        in_range[in_range] = (model.rooms(found) > 0).all(axis=0)
        leg_tracks[:, ~in_range] = np.nan
        if not (in_range[_SEED] and in_range[_NEIGHBOUR]):
            break

        # Draw the neighbour back in, so that the gap stays small enough to grow exponentially.
        offset = state[_NEIGHBOUR] - state[_SEED]
        gap = np.linalg.norm(offset)
        growth.append(math.log(gap / _NUDGE))
        state[_NEIGHBOUR] = state[_SEED] + offset * _NUDGE / gap

    time = leg / _SAMPLES_PER_LEG * np.arange(_LEGS * _SAMPLES_PER_LEG)
    joined = tracks.reshape(len(time), *starts.shape)
    return time, np.delete(joined, _NEIGHBOUR, axis=1), np.cumsum(growth)


def _exponent_and_resolution(growth: Real, leg: float) -> tuple[float, float]:
    """Return the Lyapunov exponent and its resolution. Both are NaN if the orbit left the range too soon to tell."""
    legs = len(growth)
    if legs < _LEAST_LEGS:
        return math.nan, math.nan

    # The growth counts from a quarter of the way on, less the fourfold growth that any regular orbit has from there.
    greatest = np.maximum.accumulate(growth)
    quarter = legs // 4
    excess = greatest[-1] - greatest[quarter - 1] - math.log(legs / quarter)
    if legs < _LEGS and excess < _CLEAR_GROWTH:
        return math.nan, math.nan
    span = leg * (legs - quarter)
    return max(0.0, float(excess)) / span, _CLEAR_GROWTH / span


def _nudged(start: Real, direction: list[list[int]]) -> Real:
    nudge = np.array(direction, float)
    return start + _NUDGE * nudge / np.linalg.norm(nudge)


def billiard(model: Screened, start: Real) -> Billiard:
    """Find whether an off-centre molecule's motion round a trap is regular or chaotic.

    Args:
        model: a `Screened` model of the trap.
        start: (x, y) of each of the two vortices, in ξ.

    Returns:
        An object with the Lyapunov `exponent` and its `resolution`, in (μ+ν)/ħ, `is_regular`, and Poincaré `sections`.

    Raises:
        NotApplicableError: if the model does not cover the start.
    """
    start = checked_start(model, start)
    leg = _LEG_SHARE * model.geometry.slow_time

    # The nudges are in arbitrary directions, which no symmetry of a trap singles out.
    if math.dist(*start) > 0:
        starts = [start, _nudged(start, [[1, 2], [-3, 1]]), *_companions(model, start)]
        time, tracks, growth = _follow(model, np.array(starts), leg)
        direction, sense = section_of(model, start)
        sections = [crossings(time, track, direction, sense, model.weights) for track in tracks.swapaxes(0, 1)]
    else:
        # Vortices at one point stay together, so they are nudged alike, and have no section.
        starts = [start, _nudged(start, [[1, 2], [1, 2]])]
        _, _, growth = _follow(model, np.array(starts), leg)
        sections = []

    note = ""
    if len(growth) < _LEGS:
        note = f"the orbit leaves the model's range at about t = {leg * (len(growth) + 0.5):.2g}"
    exponent, resolution = _exponent_and_resolution(growth, leg)
    return Billiard(exponent, resolution, sections, note)
