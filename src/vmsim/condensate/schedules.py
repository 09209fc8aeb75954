"""A value against time, as a config's ramps and modulations make it. Light to import."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real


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


@dataclass(frozen=True)
class Schedule:
    """It starts at `first`. The `ramps` are in order of time, and do not overlap."""

    first: float
    ramps: tuple[Ramp, ...] = ()
    modulations: tuple[Modulation, ...] = ()

    def __call__(self, time: ArrayLike) -> Real:
        """At the moment of a quench it still has its old value."""
        time, value = np.asarray(time, float), self.first
        if self.ramps:
            starts, durations, goals, smooth = self._table
            which = (np.searchsorted(starts, time) - 1).clip(0)
            share = ((time - starts[which]) / np.maximum(durations[which], 1e-300)).clip(0, 1)
            share = np.where(smooth[which], np.sin(np.pi / 2 * share) ** 2, share)
            value = goals[which] + share * (goals[which + 1] - goals[which])
        waves = (a * np.sin(2 * np.pi * time / period + math.radians(phase)) for a, period, phase in self.modulations)
        return sum(waves, value + 0 * time)

    @cached_property
    def _table(self) -> tuple[Real, Real, Real, Real]:
        starts, durations, goals, smooth = np.array(self.ramps, float).T
        return starts, durations, np.r_[self.first, goals], smooth

    @cached_property
    def breaks(self) -> Real:
        """The moments of its kinks and jumps."""
        return np.unique([ramp.start + share * ramp.duration for ramp in self.ramps for share in (0, 1)])

    @property
    def jumps(self) -> list[float]:
        return [ramp.start for ramp in self.ramps if not ramp.duration]

    def mapped(self, factor: float = 1.0, shift: float = 0.0) -> "Schedule":
        ramps = tuple(ramp._replace(to=factor * ramp.to + shift) for ramp in self.ramps)
        waves = tuple(wave._replace(amplitude=factor * wave.amplitude) for wave in self.modulations)
        return replace(self, first=factor * self.first + shift, ramps=ramps, modulations=waves)
