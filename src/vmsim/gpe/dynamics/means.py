"""The mean of a protocol's value over each part of a step."""

from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate.protocol import Value, values_at
from vmsim.condensate.schedules import Schedule

# A user's function is taken at the first so many moments in each part, and at the second where it bends sharply.
_GLANCES = 32
_CLOSE_LOOKS = 2048
# It bends sharply if its second difference passes this share of its range in that part.
_SHARP = 0.02


class Sampled(NamedTuple):
    """A value `at_edges`, and its `means` in each part of a step.

    `roughness` is how far it strays from a straight line within each part, times the length of that part.
    """

    at_edges: Real
    means: Real
    roughness: Real


def _taken(function: Value, starts: Real, lengths: Real, count: int) -> Real:
    """On (part, moment), at the middles of `count` equal pieces of each part."""
    times = starts[:, None] + lengths[:, None] * (np.arange(count) + 0.5) / count
    return values_at(function, times.ravel()).reshape(times.shape)


def sampled(value: Value, edges: Real, points: Real) -> Sampled:
    """The parts lie between each two `points`.

    A schedule has no kink or jump within them, so its middles serve. A user's function may do anything.
    """
    if isinstance(value, Schedule) or not callable(value):
        middles = (points[1:] + points[:-1]) / 2
        taken = values_at(value, np.concatenate([edges, middles]))
        return Sampled(taken[: len(edges)], taken[len(edges) :], np.zeros(0))
    starts, lengths = points[:-1], np.diff(points)
    glances = _taken(value, starts, lengths, _GLANCES)
    means = glances.mean(axis=1)
    bends = np.abs(np.diff(glances, 2, axis=1)).max(axis=1)
    # Round-off bends a constant too.
    sharp = bends > _SHARP * np.ptp(glances, axis=1) + 1e-12 * np.abs(means)
    if sharp.any():
        means[sharp] = _taken(value, starts[sharp], lengths[sharp], _CLOSE_LOOKS).mean(axis=1)
    straight = np.linspace(glances[:, 0], glances[:, -1], _GLANCES, axis=1)
    return Sampled(values_at(value, edges), means, np.abs(glances - straight).max(axis=1) * lengths)
