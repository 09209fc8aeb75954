"""Each turn or swing of a driven molecule, and how fast a damped one dies away."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from vmsim._support.arrays import Real
from vmsim.molecule.orbits.episodes import ABOVE_JITTER, JITTER, episodes, turning_points, unwrapped_angle

TURN_COLUMNS: dict[str, type] = {
    "number": int,
    "kind": str,
    "start": float,
    "end": float,
    "duration": float,
    "angle": float,
    "distance": float,
    "greatest_x": float,
    "greatest_y": float,
}
# A size that has changed by less than this share tells nothing of its decay.
_LEAST_CHANGE = 0.02


def each_turn(time: Real, separation: Real) -> Iterator[dict[str, Any]]:
    """A row of TURN_COLUMNS for each whole turn or swing of a track of (Δx, Δy).

    A swing's `angle` is how far it goes to either side, in degrees. The `distance` is the mean over the turn.
    """
    angle = unwrapped_angle(separation)
    number = 0
    for episode in episodes(time, separation):
        for start, end in itertools.pairwise(episode.marks):
            number += 1
            within = (start <= time) & (time <= end)
            greatest_x, greatest_y = np.abs(separation[within]).max(axis=0)
            yield {
                "number": number,
                "kind": episode.kind,
                "start": start,
                "end": end,
                "duration": end - start,
                "angle": math.degrees(np.ptp(angle[within]) / 2) if episode.kind == "pendulum" else math.nan,
                "distance": np.hypot(*separation[within].T).mean(),
                "greatest_x": greatest_x,
                "greatest_y": greatest_y,
            }


def _sizes_in_time(time: Real, separation: Real) -> tuple[Real, Real]:
    """Some times, and the size of the motion at each, as `decay_time` defines it."""
    distance = np.hypot(*separation.T)
    found = episodes(time, separation)
    if not found or found[-1].kind != "pendulum":
        is_resolved = distance > ABOVE_JITTER
        return time[is_resolved], distance[is_resolved]

    swinging = time >= found[-1].start
    angle = unwrapped_angle(separation[swinging])
    # It may have begun, and may end, in mid-swing.
    points = turning_points(angle, JITTER / distance.mean())[1:-1]
    turning_times = time[swinging][points]
    middles = (turning_times[1:] + turning_times[:-1]) / 2
    return middles, np.abs(np.diff(angle[points]))


def decay_time(time: Real, separation: Real) -> tuple[float, float]:
    """The time in which a molecule's motion shrinks by a factor of e, and the fit's error; NaN if it does not shrink.

    The motion's size is the angle of its swings if it ends as a pendulum, and otherwise the distance between its
    vortices. Times are in ħ/(μ+ν), and the `separation` has rows of (Δx, Δy) in ξ.
    """
    moments, sizes = _sizes_in_time(time, separation)
    if len(sizes) < 2:
        return math.nan, math.nan
    fit = scipy.stats.linregress(moments, np.log(sizes))
    if fit.slope * np.ptp(moments) > -_LEAST_CHANGE:
        return math.nan, math.nan
    # A line through just two points has no error to tell.
    error = fit.stderr / fit.slope**2 if len(sizes) > 2 else math.nan
    return -1 / fit.slope, error
