"""An ensemble's statistics. Each error is one standard error, or half of a 68 % interval."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import scipy

from vmsim._support.arrays import Real
from vmsim.molecule.orbits.noisy import NOISY_REGIMES

_ONE_SIGMA, _RESAMPLES = 0.6827, 400
# Of the shots' values along the last axis, which are NaN where a shot has none.
Statistic = Callable[..., Any]


def share_interval(count: int, total: int) -> tuple[float, float]:
    """Wilson's, which holds at 0 and at 1 too."""
    low, high = scipy.stats.binomtest(count, total).proportion_ci(_ONE_SIGMA, "wilson")
    return float(low), float(high)


def _mean(values: Real, axis: int = -1) -> Any:
    return np.nanmean(values, axis)


def _median(values: Real, axis: int = -1) -> Any:
    return np.nanmedian(values, axis)


def _spread(values: Real, axis: int = -1) -> Any:
    return np.nanstd(values, axis, ddof=1)


def _bootstrapped(statistic: Statistic, *samples: Real) -> tuple[float, float]:
    # A resample may hold no shot that has a value.
    with warnings.catch_warnings(action="ignore"):
        if not math.isfinite(value := float(statistic(*samples))) or np.isfinite(samples[0]).sum() < 3:
            return value, math.nan
        draws = scipy.stats.bootstrap(
            samples,
            statistic,
            n_resamples=_RESAMPLES,
            batch=50,
            paired=True,
            method="percentile",
            random_state=np.random.default_rng(0),
        )
        return value, float(np.nanstd(draws.bootstrap_distribution, ddof=1))


def _samples(shots: pd.DataFrame) -> dict[str, tuple[Statistic | None, Real]]:
    """Each statistic, or None for a share, with its value in each shot."""
    found: dict[str, tuple[Statistic | None, Any]] = {
        "share_broken": (None, shots["break_time"].notna()),
        "median_break_time": (_median, shots["break_time"]),
        "share_failed": (None, shots["status"] != "finished"),
    }
    if "regime" in shots:
        found |= {f"share_{regime}": (None, shots["regime"] == regime) for regime in NOISY_REGIMES}
        # A swing and a turn have quite other periods, so only those of the commonest regime are averaged.
        periods = shots["period"].where(shots["regime"] == commonest_regime(shots))
        pointing = np.exp(1j * shots["final_angle"].to_numpy(float))
        centres = shots["final_centre_x"].to_numpy(float) + 1j * shots["final_centre_y"].to_numpy(float)
        found |= {"period_mean": (_mean, periods), "period_spread": (_spread, periods)}
        found |= {"final_angle_spread": (_spread, np.angle(pointing * np.nansum(pointing).conj()))}
        found |= {
            "final_distance_spread": (_spread, shots["final_distance"]),
            "final_centre_spread": (_spread, centres),
        }
    else:
        found["share_swapped"] = None, shots["partners_swapped"] > 0
    return {name: (statistic, np.asarray(values) + 0.0) for name, (statistic, values) in found.items()}


def commonest_regime(shots: pd.DataFrame) -> str:
    """Among those shots that have a period."""
    return next(iter(shots["regime"][shots["period"].notna()].mode()), "")


def statistics_of(shots: pd.DataFrame) -> dict[str, float]:
    """Every share is of all the shots, whether or not they finished."""
    row = {}
    for name, (statistic, values) in _samples(shots).items():
        if statistic:
            row[name], row[f"{name}_error"] = _bootstrapped(statistic, values)
        else:
            low, high = share_interval(int(values.sum()), len(values))
            row[name], row[f"{name}_error"] = float(values.mean()), (high - low) / 2
    return row


def cutoff_shifts(shots: pd.DataFrame, checks: pd.DataFrame) -> dict[str, float]:
    """How far each statistic moves, from the first shots to the same at another cutoff.

    Both have the same random numbers, so they are resampled in pairs.
    """
    row, others = {}, _samples(checks)
    for name, (own, values) in _samples(shots[: len(checks)]).items():

        def shift(before: Real, after: Real, axis: int = -1, statistic: Statistic = own or _mean) -> Any:
            return statistic(after, axis) - statistic(before, axis)

        moved, error = _bootstrapped(shift, values, others[name][1])
        least = 0 if own else np.diff(share_interval(0, len(values)))[0] / 2
        row[f"{name}_cutoff_shift"], row[f"{name}_cutoff_shift_error"] = moved, float(np.maximum(error, least))
    return row
