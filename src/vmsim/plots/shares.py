"""The uncertainty of a share of shots."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real

# The confidence of an interval of one standard deviation, about 68 %.
_ONE_SIGMA = math.erf(1 / math.sqrt(2))


def _interval(share: float, shots: float) -> tuple[float, float]:
    if math.isnan(share):
        return math.nan, math.nan
    count = round(share * shots)
    # The interval does not depend on `p`. This value spares SciPy a slow search for the p-value, which is not used.
    test = scipy.stats.binomtest(count, int(shots), p=count / shots)
    low, high = test.proportion_ci(_ONE_SIGMA, method="wilson")
    return low, high


def wilson_interval(share: ArrayLike, shots: ArrayLike) -> tuple[Real, Real]:
    """Return the two ends of Wilson's 68 % interval for each `share` of so many `shots`. A share may be NaN."""
    low, high = np.vectorize(_interval, otypes=[float, float])(share, shots)
    return low, high


def share_bars(share: ArrayLike, shots: ArrayLike) -> Real:
    """Return the lengths of the error bars below and above each share."""
    low, high = wilson_interval(share, shots)
    share = np.asarray(share, float)
    return np.array([share - low, high - share])
