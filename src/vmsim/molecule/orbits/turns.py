"""Orbits that no mirror completes: off centre in a trap, or where the trap or the components lack the symmetry.

Such motion is at best quasi-periodic, so its period is a mean over whole turns or swings.
"""

import math

import numpy as np

from vmsim._support.arrays import Real
from vmsim.molecule.orbits.episodes import (
    ABOVE_JITTER,
    JITTER,
    MOST_SETBACK,
    episodes,
    sense_of_rotation,
    story,
    turn_times,
    turning_points,
    unwrapped_angle,
)
from vmsim.molecule.orbits.verdict import Regime, Verdict

# A mean period needs this many whole turns or swings.
LEAST_TURNS = 2
_CHANGES = "it is not regular: it changes between swinging and turning"
# Turns whose durations scatter by more than this share have no period worth the name.
_MOST_SPREAD = 0.15
# A swing has passed its middle once it is this share of its range beyond it.
_PAST_THE_MIDDLE = 0.1
# A steady rate is taken only from at least this many samples, on an arc at least this long, in ξ.
_FEWEST_STEADY_SAMPLES = 20
_SHORTEST_ARC = 10 * JITTER


def _swing_times(time: Real, angle: Real, distance: float) -> Real:
    """When the angle clearly passed the middle of its range, always in the same direction."""
    offset = angle - (angle.max() + angle.min()) / 2
    margin = max(JITTER / distance, _PAST_THE_MIDDLE * np.ptp(angle))
    clear_of_middle = np.flatnonzero(np.abs(offset) > margin)
    passes = np.flatnonzero(np.diff(np.sign(offset[clear_of_middle])))

    found = []
    for index in passes[::2]:
        before = clear_of_middle[index]
        after = clear_of_middle[index + 1]
        changes_of_sign = np.flatnonzero(np.diff(offset[before : after + 1] > 0))
        i = before + changes_of_sign[0]
        found.append(time[i] + (time[i + 1] - time[i]) * offset[i] / (offset[i] - offset[i + 1]))
    return np.array(found)


def _mean_over(times: Real, regime: Regime) -> Verdict | None:
    """The verdict from the times that part whole turns or swings; None if there are too few."""
    durations = np.diff(times)
    turns = len(durations)
    if turns < LEAST_TURNS:
        return None
    mean = float(durations.mean())
    spread = float(durations.std(ddof=1))
    if spread > _MOST_SPREAD * mean:
        note = (
            f"it is not regular: its {turns} turns or swings took from {durations.min():.3g} to {durations.max():.3g}"
        )
        return Verdict("irregular", note=note, turns=turns)
    return Verdict(
        regime,
        period=mean,
        period_uncertainty=spread / math.sqrt(turns),
        window=(float(times[0]), float(times[-1])),
        period_spread=spread,
        turns=turns,
    )


def over_several_turns(time: Real, separation: Real) -> Verdict | None:
    """The verdict from the whole turns or swings in a track of (Δx, Δy); None until it shows enough of them."""
    angle = unwrapped_angle(separation)
    distance = np.hypot(*separation.T)
    if distance.max() < ABOVE_JITTER:
        return None

    found = episodes(time, separation)
    if len(found) > 1 and found[0].turns >= LEAST_TURNS:
        return Verdict("irregular", note=_CHANGES, turns=sum(max(1, episode.turns) for episode in found))
    if np.ptp(angle) < 2 * np.pi:
        return _mean_over(_swing_times(time, angle, float(distance.mean())), "pendulum")

    # The first and the last of the turning points are only the track's ends.
    reversals = len(turning_points(angle, MOST_SETBACK)) - 2
    if reversals > 0:
        return Verdict("irregular", note=_CHANGES, turns=int(reversals / 2 + np.ptp(angle) / (2 * np.pi)))
    return _mean_over(turn_times(time, angle), sense_of_rotation(angle[-1] - angle[0]))


def _fitted_rate(time: Real, angle: Real) -> float:
    slope, _ = np.polyfit(time, angle, deg=1)
    return slope


def steady_rotation(time: Real, separation: Real) -> Verdict | None:
    """The verdict on a centred molecule in a round trap. It turns at a constant rate, so a short arc gives its period.

    None if the arc is too short for that, or if its two halves disagree.
    """
    angle = unwrapped_angle(separation)
    swept = abs(angle[-1] - angle[0])
    arc = swept * np.hypot(*separation[0])
    if len(time) < _FEWEST_STEADY_SAMPLES or arc < _SHORTEST_ARC:
        return None

    rate = _fitted_rate(time, angle)
    early, late = np.array_split(np.arange(len(time)), 2)
    change_of_rate = _fitted_rate(time[early], angle[early]) - _fitted_rate(time[late], angle[late])
    if abs(change_of_rate) > _MOST_SPREAD * abs(rate):
        return None

    period = 2 * np.pi / abs(rate)
    return Verdict(
        sense_of_rotation(rate),
        period=period,
        period_uncertainty=period * abs(change_of_rate / rate) / 2,
        window=(float(time[0]), float(time[-1])),
        note=f"the period is from {swept / (2 * np.pi):.2g} of a turn at a steady rate",
    )


def period_of_centre(time: Real, centre: Real) -> float:
    """The mean time in which the molecule goes round the trap; NaN until it has, and inf if it stays in the middle."""
    if np.hypot(*centre.T).max() < ABOVE_JITTER:
        return math.inf
    times = turn_times(time, unwrapped_angle(centre))
    return float(np.diff(times).mean()) if len(times) > 1 else math.nan


def under_a_protocol(time: Real, separation: Real) -> Verdict | None:
    """The verdict on a driven molecule, which has no single period; None until it has made a whole turn or swing.

    Its regime is that of its motion if that keeps to one kind, and is otherwise irregular.
    """
    found = episodes(time, separation)
    turns = sum(episode.turns for episode in found)
    if turns == 0:
        return None
    kinds = {episode.kind for episode in found}
    regime: Regime = found[0].kind if len(kinds) == 1 else "irregular"
    in_words = story(found, lambda moment: f"{moment:.4g}")
    return Verdict(regime, note=f"under its protocol it {in_words}", turns=turns)
