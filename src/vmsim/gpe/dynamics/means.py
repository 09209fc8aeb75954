"""The mean of a protocol's value over each part of a step."""

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate.protocol import Value, values_at
from vmsim.condensate.schedules import Schedule

# A user's function is taken at the first so many moments in each part, and at the second where it bends sharply.
_GLANCES = 32
_CLOSE_LOOKS = 2048
# It bends sharply if its second difference passes this share of its range in that part.
_SHARP = 0.02
# A pulse is reported if its height, times the length of the part that it hides in, passes this many radians.
_TELLING = 1e-3


def _taken(function: Value, starts: Real, lengths: Real, count: int) -> Real:
    """On (part, moment), at the middles of `count` equal pieces of each part."""
    times = starts[:, None] + lengths[:, None] * (np.arange(count) + 0.5) / count
    return values_at(function, times.ravel()).reshape(times.shape)


def sampled(value: Value, edges: Real, points: Real) -> tuple[Real, Real, Real]:
    """It at the `edges`, its mean between each two `points`, and the times of any pulses that hide between two.

    A schedule has no kink or jump between the points, so its middles serve. A user's function may do anything.
    """
    middles = (points[1:] + points[:-1]) / 2
    if isinstance(value, Schedule) or not callable(value):
        taken = values_at(value, np.concatenate([edges, middles]))
        return taken[: len(edges)], taken[len(edges) :], middles[:0]
    starts, lengths = points[:-1], np.diff(points)
    glances = _taken(value, starts, lengths, _GLANCES)
    means = glances.mean(axis=1)
    bends = np.abs(np.diff(glances, 2, axis=1)).max(axis=1)
    # Round-off bends a constant too.
    sharp = bends > _SHARP * np.ptp(glances, axis=1) + 1e-12 * np.abs(means)
    if sharp.any():
        means[sharp] = _taken(value, starts[sharp], lengths[sharp], _CLOSE_LOOKS).mean(axis=1)
    ends = glances[:, [0, -1]]
    overshoots = np.maximum(glances.max(axis=1) - ends.max(axis=1), ends.min(axis=1) - glances.min(axis=1))
    return values_at(value, edges), means, middles[overshoots * lengths > _TELLING]
