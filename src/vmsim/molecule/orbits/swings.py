"""Each turn or swing of a driven molecule, and how fast a damped one dies away."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from vmsim._support.arrays import Real
from vmsim.molecule.orbits.episodes import JITTER, episodes, turning_points, unwrapped_angle

TURN_COLUMNS: dict[str, type] = {"number": int, "kind": str} | dict.fromkeys(
    ("start", "end", "duration", "angle", "distance", "greatest_x", "greatest_y"), float
)
# A size that has changed by less than this share tells nothing of its decay.
_LEAST_CHANGE = 0.02


def each_turn(time: Real, separation: Real) -> Iterator[dict[str, Any]]:
    """A swing's `angle` is how far it goes to either side, in degrees."""
    angle = unwrapped_angle(separation)
    marks = ((each.kind, *pair) for each in episodes(time, separation) for pair in itertools.pairwise(each.marks))
    for number, (kind, start, end) in enumerate(marks, 1):
        within = (start <= time) & (time <= end)
        x, y = np.abs(separation[within]).max(axis=0)
        swing = math.degrees(np.ptp(angle[within]) / 2) if kind == "pendulum" else math.nan
        values = number, kind, start, end, end - start, swing, np.hypot(*separation[within].T).mean(), x, y
        yield dict(zip(TURN_COLUMNS, values, strict=True))


def decay_time(time: Real, separation: Real) -> tuple[float, float]:
    """In which its size falls by a factor of e, with the fit's error; NaN if it does not fall.

    That size is the angle of its swings if it ends as a pendulum, and otherwise the distance between its vortices.
    """
    distance, told = np.hypot(*separation.T), episodes(time, separation)
    moments, sizes = time[distance > 3 * JITTER], distance[distance > 3 * JITTER]
    if told and told[-1].kind == "pendulum":
        late = time >= told[-1].start
        angle = unwrapped_angle(separation[late])
        # It may have begun, and may end, in mid-swing.
        points = turning_points(angle, JITTER / distance.mean())[1:-1]
        moments, sizes = (time[late][points][1:] + time[late][points][:-1]) / 2, np.abs(np.diff(angle[points]))
    fit = scipy.stats.linregress(moments, np.log(sizes)) if len(sizes) > 1 else None
    if fit is None or fit.slope * np.ptp(moments) > -_LEAST_CHANGE:
        return math.nan, math.nan
    return -1 / fit.slope, fit.stderr / fit.slope**2 if len(sizes) > 2 else math.nan
