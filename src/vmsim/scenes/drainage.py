"""When a component has so few atoms that it has zeros wherever sound disturbs it."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real

# Of all the atoms.
DRAINED_SHARE = 0.02


class Drainage(NamedTuple):
    """`shares` of all the atoms are on (component, time)."""

    time: Real
    shares: Real

    def is_drained(self, component: int, time: float) -> bool:
        return bool(np.interp(time, self.time, self.shares[component - 1]) < DRAINED_SHARE)

    def since(self, component: int) -> float | None:
        """The first time at which it is drained, if ever."""
        times = self.time[self.shares[component - 1] < DRAINED_SHARE]
        return float(times[0]) if times.size else None


def drainage_of(books: xr.Dataset) -> Drainage:
    populations = np.array([books["population_1"].values, books["population_2"].values])
    return Drainage(books["check_time"].values, populations / populations.sum(axis=0))
