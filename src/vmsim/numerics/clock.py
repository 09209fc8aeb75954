"""A run's time step, and when it looks at its vortices. Light to import."""

import math
from typing import NamedTuple

from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Extremes
from vmsim.geometry.base import Geometry
from vmsim.numerics import resolution

# A modulation gets this many steps in a period, and a beam moves by at most this share of its waist in one.
_STEPS_A_PERIOD, _BEAM_STEP = 24, 0.1
# A moving beam may make vortices, and carry them.
_LOOK_AT_BEAMS = 2.0
# A scene's vortices are followed this often, a noisy one's half as often, and close ones so many times as often.
SCENE_INTERVAL, NOISY_INTERVAL, _CLOSER_LOOKS = 2.5, 5.0, 4


class Clock(NamedTuple):
    """A sample is kept every `steps` steps of `dt`. The vortices are followed at `looks` moments in that time."""

    dt: float
    steps: int
    looks: int
    capped: bool

    @property
    def interval(self) -> float:
        return round(self.dt * self.steps, 12)

    def steps_until(self, look: int) -> int:
        return self.steps * look // self.looks

    def time_of(self, look: int) -> float:
        sample, within = divmod(look, self.looks)
        return round(sample * self.interval + self.steps_until(within) * self.dt, 9)

    def steps_before(self, look: int) -> int:
        return self.steps_until(look) - self.steps_until(look - 1)


def longest_step(
    condensate: Condensate,
    geometry: Geometry,
    shape: tuple[int, int],
    extremes: Extremes | None,
    *,
    capped: bool = False,
) -> float:
    """The stability limit, or less where a protocol changes quickly."""
    dx, dy = geometry.box[0] / shape[1], geometry.box[1] / shape[0]
    limit = resolution.stability_limit(condensate, dx, dy, geometry, capped=capped, extremes=extremes)
    if extremes is None:
        return limit
    return min(
        limit, extremes.quickest / _STEPS_A_PERIOD, _BEAM_STEP * extremes.least_waist / (extremes.fastest or 1e-9)
    )


def clock_for(
    condensate: Condensate,
    geometry: Geometry,
    shape: tuple[int, int],
    *,
    interval: float | None = None,
    dt: float | None = None,
    may_cap: bool = True,
    extremes: Extremes | None = None,
) -> Clock:
    """A given `dt` is taken as it is, without the cap. Otherwise it is the longest that is safe.

    A protocol's `extremes` shorten it, and rule out the cap, since a driven cloud fills the corners of k-space.
    """
    longest = resolution.sample_interval(extremes.condensate if extremes else condensate)
    if extremes and extremes.fastest:
        longest = min(longest, _LOOK_AT_BEAMS)
    looks = math.ceil((interval or longest) / longest - 0.05)
    if dt is not None:
        steps = resolution.stepping(math.inf, interval or longest, dt)[1]
        return Clock(dt, steps, max(1, min(looks, steps)), capped=False)
    looks, choices = max(1, looks), []
    for capped in (False, True)[: 1 + (may_cap and not extremes)]:
        limit = longest_step(condensate, geometry, shape, extremes, capped=capped)
        dt, steps = resolution.stepping(limit, (interval or longest) / looks)
        choices.append(Clock(dt, steps * looks, looks, capped))
    return max(choices, key=lambda clock: clock.dt)


def scene_clock(limit: float, duration: float, interval: float | None, dt: float | None, longest: float) -> Clock:
    """Its samples are at most `longest` apart, and divide the `interval`, or else the `duration`.

    A given `dt` is shortened to fit them. There is no cap, since many vortices and noise fill the corners of k-space.
    """
    span = min(interval or duration, duration)
    sample = span / math.ceil(span / longest - 1e-9)
    steps = math.ceil(sample / (dt or resolution.STEP_SAFETY * limit) - 1e-9)
    return Clock(sample / steps, steps, min(_CLOSER_LOOKS, steps), capped=False)
