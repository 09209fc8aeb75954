"""Orbits that no mirror completes: off centre in a trap, or where the trap or the components lack the symmetry.

Such motion is at best quasi-periodic, so its period is a mean over whole turns or swings.
"""

import math
from typing import Any

import numpy as np

from vmsim._support.arrays import Real
from vmsim.molecule.orbits.episodes import (
    JITTER,
    MOST_SETBACK,
    episodes,
    story,
    turn_times,
    turning_points,
    unwrapped_angle,
)
from vmsim.molecule.orbits.verdict import Regime, Verdict

LEAST_TURNS = 2
_CHANGES = "it is not regular: it changes between swinging and turning"
# Turns whose durations scatter by more than this share have no period worth the name.
_MOST_SPREAD = 0.15


def _sense(rate: float) -> Regime:
    return "anticlockwise" if rate > 0 else "clockwise"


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
    if len(told := episodes(time, separation)) > 1 and told[0].turns >= LEAST_TURNS:
        return Verdict("irregular", note=_CHANGES, turns=sum(max(1, each.turns) for each in told))
    if np.ptp(angle) < 2 * np.pi:
        return _mean_over(_swing_times(time, angle, float(distance.mean())), "pendulum")
    if (reversals := len(turning_points(angle, MOST_SETBACK)) - 2) > 0:
        return Verdict("irregular", note=_CHANGES, turns=int(reversals / 2 + np.ptp(angle) / (2 * np.pi)))
    return _mean_over(turn_times(time, angle), _sense(angle[-1] - angle[0]))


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
    times = turn_times(time, unwrapped_angle(centre))
    return float(np.diff(times).mean()) if len(times) > 1 else math.nan


def under_a_protocol(time: Real, separation: Real) -> Verdict | None:
    """It has no single period. Its regime is that of its motion if that keeps to one kind, and otherwise irregular."""
    told = episodes(time, separation)
    if not (turns := sum(episode.turns for episode in told)):
        return None
    regime: Any = told[0].kind if len({episode.kind for episode in told}) == 1 else "irregular"
    return Verdict(regime, note=f"under its protocol it {story(told, '{:.4g}'.format)}", turns=turns)
