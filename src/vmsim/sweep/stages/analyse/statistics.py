"""An ensemble's statistics. Each error is one standard error, or half of a 68 % interval."""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from vmsim._support.arrays import Real
from vmsim.molecule.orbits.noisy import NOISY_REGIMES

# The confidence of an interval of one standard deviation.
_ONE_SIGMA = 0.6827
_RESAMPLES = 400
# So many resamples are held in memory at once.
_RESAMPLES_AT_ONCE = 50
# With fewer values than this, a statistic gets no error.
_FEWEST_VALUES = 3

# A statistic takes the shots' values along an axis. They are NaN where a shot has none.
Statistic = Callable[..., Any]


class _Quantity(NamedTuple):
    """A `statistic`, and the value of each shot that it is taken over. A share is the mean of zeros and ones."""

    statistic: Statistic
    values: np.ndarray
    is_share: bool = False


def share_interval(count: int, total: int) -> tuple[float, float]:
    """Return Wilson's interval for the share `count` / `total`. It holds at 0 and at 1 too."""
    low, high = scipy.stats.binomtest(count, total).proportion_ci(_ONE_SIGMA, "wilson")
    return float(low), float(high)


def _share_error(count: int, total: int) -> float:
    low, high = share_interval(count, total)
    return (high - low) / 2


def _mean(values: Real, axis: int = -1) -> Any:
    return np.nanmean(values, axis)


def _median(values: Real, axis: int = -1) -> Any:
    return np.nanmedian(values, axis)


def _spread(values: Real, axis: int = -1) -> Any:
    return np.nanstd(values, axis, ddof=1)


def _share(is_counted: pd.Series) -> _Quantity:
    return _Quantity(_mean, is_counted.to_numpy(float), is_share=True)


def _bootstrapped(statistic: Statistic, *samples: Real) -> tuple[float, float]:
    """Return the statistic of the `samples` and its standard error. Several samples are resampled in pairs."""
    # NumPy would warn of each resample that holds no shot with a value.
    with warnings.catch_warnings(action="ignore"):
        value = float(statistic(*samples))
        if not math.isfinite(value) or np.isfinite(samples[0]).sum() < _FEWEST_VALUES:
            return value, math.nan
        draws = scipy.stats.bootstrap(
            samples,
            statistic,
            n_resamples=_RESAMPLES,
            batch=_RESAMPLES_AT_ONCE,
            paired=True,
            method="percentile",
            random_state=np.random.default_rng(0),
        )
        return value, float(np.nanstd(draws.bootstrap_distribution, ddof=1))


def commonest_regime(shots: pd.DataFrame) -> str:
    """Return the commonest regime of those shots that have a period, or "" if none has."""
    commonest = shots["regime"][shots["period"].notna()].mode()
    return commonest.iloc[0] if len(commonest) else ""


def _molecule_quantities(shots: pd.DataFrame) -> dict[str, _Quantity]:
    quantities = {f"share_{regime}": _share(shots["regime"] == regime) for regime in NOISY_REGIMES}

    # A swing and a turn have quite different periods, so only those of the commonest regime are averaged.
    periods = shots["period"].where(shots["regime"] == commonest_regime(shots)).to_numpy(float)
    quantities["period_mean"] = _Quantity(_mean, periods)
    quantities["period_spread"] = _Quantity(_spread, periods)

    # The angles are measured from their mean direction, so that the jump at ±π does not widen their spread.
    directions = np.exp(1j * shots["final_angle"].to_numpy(float))
    angles = np.angle(directions * np.nansum(directions).conj())
    quantities["final_angle_spread"] = _Quantity(_spread, angles)
    quantities["final_distance_spread"] = _Quantity(_spread, shots["final_distance"].to_numpy(float))
    centres = shots["final_centre_x"].to_numpy(float) + 1j * shots["final_centre_y"].to_numpy(float)
    quantities["final_centre_spread"] = _Quantity(_spread, centres)
    return quantities


def _quantities(shots: pd.DataFrame) -> dict[str, _Quantity]:
    """Return all that is measured of these shots, under the name of its column."""
    quantities = {
        "share_broken": _share(shots["break_time"].notna()),
        "median_break_time": _Quantity(_median, shots["break_time"].to_numpy(float)),
        "share_failed": _share(shots["status"] != "finished"),
    }
    is_one_molecule = "regime" in shots
    if is_one_molecule:
        quantities |= _molecule_quantities(shots)
    else:
        quantities["share_swapped"] = _share(shots["partners_swapped"] > 0)
    return quantities


def statistics_of(shots: pd.DataFrame) -> dict[str, float]:
    """Return each statistic of the shots, with its error. A share is of all the shots, finished or not."""
    row = {}
    for name, (statistic, values, is_share) in _quantities(shots).items():
        if is_share:
            value = float(values.mean())
            error = _share_error(int(values.sum()), len(values))
        else:
            value, error = _bootstrapped(statistic, values)
        row[name] = value
        row[f"{name}_error"] = error
    return row


def _change_of(statistic: Statistic) -> Statistic:
    """Return the statistic of two samples that says how far `statistic` moves from the first to the second."""

    def change(before: Real, after: Real, axis: int = -1) -> Any:
        return statistic(after, axis) - statistic(before, axis)

    return change


def cutoff_shifts(shots: pd.DataFrame, checks: pd.DataFrame) -> dict[str, float]:
    """Return how far each statistic moves, from the first of the `shots` to the same ones at another cutoff.

    A shot and its check have the same random numbers, so they are resampled in pairs.
    """
    at_other_cutoff = _quantities(checks)
    row = {}
    for name, (statistic, values, is_share) in _quantities(shots[: len(checks)]).items():
        shift, error = _bootstrapped(_change_of(statistic), values, at_other_cutoff[name].values)
        if is_share:
            # If no shot changes, the bootstrap finds no error at all, though so few shots cannot show that.
            error = float(np.maximum(error, _share_error(0, len(values))))
        row[f"{name}_cutoff_shift"] = shift
        row[f"{name}_cutoff_shift_error"] = error
    return row
