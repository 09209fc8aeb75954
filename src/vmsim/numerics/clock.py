"""A simulation's time step, and the moments at which it looks at its vortices. Light to import.

A *look* finds the vortices, and a *sample* is a look that is kept. Times are in ħ/(μ+ν).
"""

import math
from typing import NamedTuple

from vmsim.condensate import Condensate
from vmsim.condensate.equation.extremes import Extremes
from vmsim.geometry.base import Geometry
from vmsim.numerics import resolution

# A modulation gets at least this many steps in a period.
_STEPS_PER_PERIOD = 24
# In one step a beam moves by at most this share of its waist.
_BEAM_STEP = 0.1
# The speed that stands in for that of beams at rest, to avoid a division by zero.
_AT_REST = 1e-9
# A moving beam may make vortices and carry them, so a molecule's run then looks at least this often.
_GAP_UNDER_MOVING_BEAMS = 2.0
# A ratio that exceeds a whole number by less than this counts as that number.
_ROUND_OFF = 1e-9

# The longest time between two samples of a scene, and of a noisy shot.
SCENE_INTERVAL = 2.5
NOISY_INTERVAL = 5.0


class Clock(NamedTuple):
    """A sample is kept every `steps` steps of `dt`, and that time holds `looks` looks.

    If it is `capped`, the step is only stable with the kinetic energy capped; see `Stepper`.
    """

    dt: float
    steps: int
    looks: int
    capped: bool

    @property
    def interval(self) -> float:
        """The time between two samples."""
        return round(self.dt * self.steps, 12)

    def steps_until(self, look: int) -> int:
        """The number of steps from the start to this look."""
        return self.steps * look // self.looks

    def time_of(self, look: int) -> float:
        sample, looks_since = divmod(look, self.looks)
        return round(sample * self.interval + self.steps_until(looks_since) * self.dt, 9)


class Pace(NamedTuple):
    """How closely a kind of simulation follows its vortices. A *gap* is the time between two regular looks."""

    # None takes the time in which the mixture's tightest molecule turns by under a radian.
    longest_gap: float | None
    # The share of a gap that may be left over without another look.
    tolerance: float
    # If not 0, every regular look is a sample, and close vortices are looked at this many times in each gap.
    close_looks: int
    # Whether the samples and the steps are fitted to the duration, even if that shortens a given dt.
    fits_the_duration: bool


MOLECULE_PACE = Pace(longest_gap=None, tolerance=0.05, close_looks=0, fits_the_duration=False)
SCENE_PACE = Pace(longest_gap=SCENE_INTERVAL, tolerance=_ROUND_OFF, close_looks=4, fits_the_duration=True)
NOISY_PACE = SCENE_PACE._replace(longest_gap=NOISY_INTERVAL)


class Timing(NamedTuple):
    """What a simulation asks of its clock. An `interval` or a `dt` of None is chosen automatically."""

    pace: Pace
    # The longest that it may run.
    duration: float
    # The time between the positions that its user wants.
    interval: float | None = None
    dt: float | None = None
    # The cap suits only a quiet cloud, since many vortices or noise fill the corners of k-space.
    may_cap: bool = False


def longest_step(
    condensate: Condensate,
    geometry: Geometry,
    shape: tuple[int, int],
    extremes: Extremes | None,
    *,
    capped: bool = False,
) -> float:
    """The stability limit on a grid of this `shape`, or less where a protocol's `extremes` change quickly."""
    rows, columns = shape
    length, width = geometry.box
    dx = length / columns
    dy = width / rows
    limit = resolution.stability_limit(condensate, dx, dy, geometry, capped=capped, extremes=extremes)
    if extremes is None:
        return limit
    for_modulations = extremes.quickest / _STEPS_PER_PERIOD
    for_beams = _BEAM_STEP * extremes.finest_detail / (extremes.fastest or _AT_REST)
    return min(limit, for_modulations, for_beams)


def _longest_gap(pace: Pace, condensate: Condensate, extremes: Extremes | None) -> float:
    if pace.longest_gap is not None:
        return pace.longest_gap
    if extremes is None:
        return resolution.sample_interval(condensate)
    gap = resolution.sample_interval(extremes.condensate)
    return min(gap, _GAP_UNDER_MOVING_BEAMS) if extremes.fastest else gap


def _clock_with_steps_up_to(longest_dt: float, gap: float, gaps: int, pace: Pace, *, capped: bool) -> Clock:
    """The clock whose steps divide the `gap`, of which the wanted interval holds `gaps`."""
    round_off = _ROUND_OFF if pace.fits_the_duration else 0
    steps = math.ceil(gap / longest_dt - round_off)
    dt = gap / steps
    if pace.close_looks:
        return Clock(dt, steps, min(pace.close_looks, steps), capped)
    return Clock(dt, steps * gaps, gaps, capped)


def clock_for(
    condensate: Condensate, geometry: Geometry, shape: tuple[int, int], timing: Timing, extremes: Extremes | None
) -> Clock:
    """The clock of any simulation on a grid of this `shape`, under a protocol with these `extremes` or under none.

    The wanted interval is cut into equal gaps that are short enough, and each gap into equal steps that are safe.
    """
    pace = timing.pace
    longest_gap = _longest_gap(pace, condensate, extremes)
    if pace.fits_the_duration:
        interval = min(timing.interval or timing.duration, timing.duration)
    else:
        interval = timing.interval or longest_gap
    gaps = max(1, math.ceil(interval / longest_gap - pace.tolerance))
    gap = interval / gaps

    if timing.dt is not None:
        if pace.fits_the_duration:
            return _clock_with_steps_up_to(timing.dt, gap, gaps, pace, capped=False)
        # The step is taken as it is, and the interval is rounded to a whole number of steps.
        steps = max(1, round(interval / timing.dt))
        return Clock(timing.dt, steps, min(gaps, steps), capped=False)

    def safe_clock(*, capped: bool) -> Clock:
        limit = longest_step(condensate, geometry, shape, extremes, capped=capped)
        return _clock_with_steps_up_to(resolution.STEP_SAFETY * limit, gap, gaps, pace, capped=capped)

    clock = safe_clock(capped=False)
    # A driven cloud fills the corners of k-space, so a protocol rules out the cap.
    if timing.may_cap and extremes is None:
        with_the_cap = safe_clock(capped=True)
        if with_the_cap.dt > clock.dt:
            return with_the_cap
    return clock
