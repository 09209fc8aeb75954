"""The uncertainty of a share of shots."""

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real


def wilson_interval(share: ArrayLike, shots: ArrayLike) -> tuple[Real, Real]:
    """At one standard deviation, or 68 %. SciPy's takes one share at a time, and a curve may have 100,000."""
    share = np.asarray(share, float)
    shots = np.asarray(shots, float)
    centre = (shots * share + 0.5) / (shots + 1)
    reach = np.sqrt(shots * share * (1 - share) + 0.25) / (shots + 1)
    # Rounding must carry an end neither past the share nor past 0 or 1.
    return np.clip(centre - reach, 0, share), np.clip(centre + reach, share, 1)


def share_bars(share: ArrayLike, shots: ArrayLike) -> Real:
    """The lengths of the error bars below and above each share."""
    low, high = wilson_interval(share, shots)
    return np.abs(np.array([low, high]) - np.asarray(share, float))
