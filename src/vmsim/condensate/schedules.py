"""Values that change with time: a user's functions, and a config's ramps and modulations. Light to import."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real

# A number, or a function of the time.
Value = float | Callable[[Any], Any]
# A quench is a ramp of this duration, so that nothing is divided by 0.
_NO_TIME = 1e-300


def values_at(value: Value, times: ArrayLike) -> Real:
    """The value at each of the `times`. A function may be written for arrays, or for single numbers."""
    times = np.asarray(times, float)
    if not callable(value):
        return np.full(times.shape, float(value))
    try:
        return np.broadcast_to(np.asarray(value(times), float), times.shape)
    except (TypeError, ValueError):
        return np.vectorize(value, otypes=[float])(times)


class Ramp(NamedTuple):
    """From the value that it finds at `start` to the value `to`. With a `duration` of 0 it is a quench."""

    start: float
    duration: float
    to: float
    smooth: bool = False


class Modulation(NamedTuple):
    """It adds amplitude · sin(2πt/period + phase), with the phase in degrees."""

    amplitude: float
    period: float
    phase: float = 0.0


class _RampColumns(NamedTuple):
    """Each ramp's values, as arrays. A table in a file may give thousands of ramps."""

    starts: Real
    durations: Real
    origins: Real
    goals: Real
    smooth: Real


@dataclass(frozen=True)
class Schedule:
    """It starts at `first`. The `ramps` are in order of time, and do not overlap."""

    first: float
    ramps: tuple[Ramp, ...] = ()
    modulations: tuple[Modulation, ...] = ()

    def __call__(self, time: ArrayLike) -> Real:
        """At the moment of a quench it still has its old value."""
        time = np.asarray(time, float)
        value = self._ramped(time)
        for wave in self.modulations:
            value = value + wave.amplitude * np.sin(2 * np.pi * time / wave.period + math.radians(wave.phase))
        return value

    def _ramped(self, time: Real) -> Real:
        if not self.ramps:
            return self.first + np.zeros_like(time)
        ramps = self._columns
        # The last ramp that has begun. Before the first has, that one gives the first value.
        latest = (np.searchsorted(ramps.starts, time) - 1).clip(0)
        share = ((time - ramps.starts[latest]) / np.maximum(ramps.durations[latest], _NO_TIME)).clip(0, 1)
        share = np.where(ramps.smooth[latest], np.sin(np.pi / 2 * share) ** 2, share)
        origin = ramps.origins[latest]
        return origin + share * (ramps.goals[latest] - origin)

    @cached_property
    def _columns(self) -> _RampColumns:
        starts, durations, goals, smooth = np.array(self.ramps, float).T
        origins = np.concatenate([[self.first], goals[:-1]])
        return _RampColumns(starts, durations, origins, goals, smooth)

    @cached_property
    def breaks(self) -> Real:
        """The times of its kinks and jumps."""
        starts = [ramp.start for ramp in self.ramps]
        ends = [ramp.start + ramp.duration for ramp in self.ramps]
        return np.unique(starts + ends)

    @property
    def jumps(self) -> list[float]:
        return [ramp.start for ramp in self.ramps if ramp.duration == 0]

    def mapped(self, factor: float = 1.0, shift: float = 0.0) -> "Schedule":
        """The schedule of `factor` times this one's value, plus `shift`."""
        ramps = tuple(ramp._replace(to=factor * ramp.to + shift) for ramp in self.ramps)
        waves = tuple(wave._replace(amplitude=factor * wave.amplitude) for wave in self.modulations)
        return replace(self, first=factor * self.first + shift, ramps=ramps, modulations=waves)
