"""When a component has so few atoms that it has zeros wherever sound disturbs it."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real

# A component is drained while it holds less than this share of all the atoms.
DRAINED_SHARE = 0.02


class Drainage(NamedTuple):
    """Each component's share of all the atoms through a run. The `shares` are on (component, time)."""

    time: Real
    shares: Real

    def is_drained(self, component: int, time: float) -> bool:
        """Whether component 1 or 2 is drained at this time, in ħ/(μ+ν)."""
        return bool(np.interp(time, self.time, self.shares[component - 1]) < DRAINED_SHARE)

    def since(self, component: int) -> float | None:
        """The first time at which component 1 or 2 is drained; None if it never is."""
        times = self.time[self.shares[component - 1] < DRAINED_SHARE]
        return float(times[0]) if times.size else None


def drainage_of(books: xr.Dataset) -> Drainage:
    """The shares that follow from the populations that a run recorded at each `check_time`."""
    populations = np.array([books["population_1"].values, books["population_2"].values])
    return Drainage(books["check_time"].values, populations / populations.sum(axis=0))
