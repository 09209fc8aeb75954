"""A run's time step, and when it looks at its vortices. Light to import."""

import math
from typing import NamedTuple

from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry
from vmsim.numerics import resolution


class Clock(NamedTuple):
    """A sample is kept every `steps` steps of `dt`. The vortices are followed at `looks` moments in that time."""

    dt: float
    steps: int
    looks: int
    capped: bool

    @property
    def interval(self) -> float:
        return round(self.dt * self.steps, 12)

    def _steps_into_sample(self, look: int) -> int:
        return self.steps * look // self.looks

    def time_of(self, look: int) -> float:
        sample, within = divmod(look, self.looks)
        return round(sample * self.interval + self._steps_into_sample(within) * self.dt, 9)

    def steps_before(self, look: int) -> int:
        return self._steps_into_sample(look) - self._steps_into_sample(look - 1)


def clock_for(
    condensate: Condensate,
    geometry: Geometry,
    shape: tuple[int, int],
    *,
    interval: float | None = None,
    dt: float | None = None,
    may_cap: bool = True,
) -> Clock:
    """A given `dt` is taken as it is, without the cap. Otherwise it is the longest that is safe."""
    dx, dy = geometry.box[0] / shape[1], geometry.box[1] / shape[0]
    longest = resolution.sample_interval(condensate)
    looks = math.ceil((interval or longest) / longest - 0.05)
    if dt is not None:
        steps = resolution.stepping(math.inf, interval or longest, dt)[1]
        return Clock(dt, steps, max(1, min(looks, steps)), capped=False)
    looks, choices = max(1, looks), []
    for capped in (False, True)[: 1 + may_cap]:
        limit = resolution.stability_limit(condensate, dx, dy, geometry, capped=capped)
        dt, steps = resolution.stepping(limit, (interval or longest) / looks)
        choices.append(Clock(dt, steps * looks, looks, capped))
    return max(choices, key=lambda clock: clock.dt)
