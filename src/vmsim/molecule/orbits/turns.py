"""Orbits that no mirror completes: off centre in a trap, or where the trap or the components lack the symmetry.

Such motion is at best quasi-periodic, so its period is a mean over whole turns or swings.
"""

import math

import numpy as np

from vmsim._support.arrays import Real
from vmsim.molecule.orbits.verdict import Regime, Verdict

LEAST_TURNS = 2
# Turns whose durations scatter by more than this share have no period worth the name.
_MOST_SPREAD = 0.15
# A rotation may fall back by this angle on its way round.
_MOST_SETBACK = np.pi / 2
# Sound shakes a vortex by less than this, in ξ.
JITTER = 0.1


def unwrapped_angle(points: Real) -> Real:
    return np.unwrap(np.arctan2(points[:, 1], points[:, 0]))


def _sense(rate: float) -> Regime:
    return "anticlockwise" if rate > 0 else "clockwise"


def _turn_times(time: Real, angle: Real) -> Real:
    """The start, and when each whole turn in the overall sense was first completed."""
    progress = (angle - angle[0]) * np.sign(angle[-1] - angle[0])
    goals = 2 * np.pi * np.arange(1, progress.max() // (2 * np.pi) + 1)
    after = np.searchsorted(np.maximum.accumulate(progress), goals)
    share = (goals - progress[after - 1]) / (progress[after] - progress[after - 1])
    return np.r_[time[0], time[after - 1] + share * (time[after] - time[after - 1])]


def _swing_times(time: Real, angle: Real, distance: float) -> Real:
    """When the angle firmly passed the middle of its range, always in the same direction."""
    offset = angle - (angle.max() + angle.min()) / 2
    firm = np.flatnonzero(np.abs(offset) > max(JITTER / distance, 0.1 * np.ptp(angle)))
    passes = np.flatnonzero(np.diff(np.sign(offset[firm])))[::2]
    found = []
    for before, after in zip(firm[passes], firm[passes + 1], strict=True):
        i = before + np.flatnonzero(np.diff(offset[before : after + 1] > 0))[0]
        found.append(time[i] + (time[i + 1] - time[i]) * offset[i] / (offset[i] - offset[i + 1]))
    return np.array(found)


def _reversals(angle: Real) -> int:
    """How often the angle turns back by more than a rotation may."""
    count, sense, furthest = 0, 0.0, angle[0]
    for value in angle:
        if (value - furthest) * sense > 0:
            furthest = value
        elif abs(value - furthest) > _MOST_SETBACK:
            count, sense, furthest = count + bool(sense), np.sign(value - furthest), value
    return count


def _mean_over(times: Real, regime: Regime) -> Verdict | None:
    durations = np.diff(times)
    if len(durations) < LEAST_TURNS:
        return None
    mean, spread, turns = float(durations.mean()), float(durations.std(ddof=1)), len(durations)
    if spread > _MOST_SPREAD * mean:
        note = (
            f"it is not regular: its {turns} turns or swings took from {durations.min():.3g} to {durations.max():.3g}"
        )
        return Verdict("irregular", note=note, turns=turns)
    window = float(times[0]), float(times[-1])
    return Verdict(regime, mean, spread / math.sqrt(turns), window, period_spread=spread, turns=turns)


def over_several_turns(time: Real, separation: Real) -> Verdict | None:
    """None until the track shows enough."""
    angle, distance = unwrapped_angle(separation), np.hypot(*separation.T)
    if distance.max() < 3 * JITTER:
        return None
    if np.ptp(angle) < 2 * np.pi:
        return _mean_over(_swing_times(time, angle, float(distance.mean())), "pendulum")
    if reversals := _reversals(angle):
        note = "it is not regular: it changes between swinging and turning"
        return Verdict("irregular", note=note, turns=int(reversals / 2 + np.ptp(angle) / (2 * np.pi)))
    return _mean_over(_turn_times(time, angle), _sense(angle[-1] - angle[0]))


def steady_rotation(time: Real, separation: Real) -> Verdict | None:
    """A centred molecule in a round trap turns at a constant rate, so a short arc gives its period."""
    angle, halves = unwrapped_angle(separation), np.array_split(np.arange(len(time)), 2)
    if len(time) < 20 or abs(angle[-1] - angle[0]) * np.hypot(*separation[0]) < 10 * JITTER:
        return None
    rate, early, late = (np.polyfit(time[part], angle[part], 1)[0] for part in (np.arange(len(time)), *halves))
    if abs(early - late) > _MOST_SPREAD * abs(rate):
        return None
    period, share = 2 * np.pi / abs(rate), abs(angle[-1] - angle[0]) / (2 * np.pi)
    window, note = (float(time[0]), float(time[-1])), f"the period is from {share:.2g} of a turn at a steady rate"
    return Verdict(_sense(rate), period, period * abs((early - late) / rate) / 2, window, note=note)


def period_of_centre(time: Real, centre: Real) -> float:
    """The mean time in which the molecule goes round the trap; NaN until it has, and inf if it stays in the middle."""
    if np.hypot(*centre.T).max() < 3 * JITTER:
        return math.inf
    times = _turn_times(time, unwrapped_angle(centre))
    return float(np.diff(times).mean()) if len(times) > 1 else math.nan
