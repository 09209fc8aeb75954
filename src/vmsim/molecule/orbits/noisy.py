"""The regime and period of a noisy orbit, from its whole turns."""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d

from vmsim._support.arrays import Real
from vmsim.molecule.orbits.episodes import FEWEST_SAMPLES, episodes

NOISY_REGIMES = ("clockwise", "anticlockwise", "pendulum", "irregular", "unbound", "undecided")
# The track is smoothed over this share of the usual period, which moves no crossing and takes out the sound.
_SMOOTHING = 1 / 25
# SciPy's Gaussian reaches this many widths to each side.
_GAUSSIAN_REACH = 4


def _smoothed(separation: Real, width: float) -> Real:
    """The track, averaged with a Gaussian that is `width` samples wide."""
    # The ends go on as they were going, so that smoothing does not draw them in.
    spare = math.ceil(_GAUSSIAN_REACH * width)
    padded = np.pad(separation.astype(float), [(spare, spare), (0, 0)], "reflect", reflect_type="odd")
    return gaussian_filter1d(padded, width, axis=0)[spare:-spare]


def noisy_orbit(
    time: Real, separation: Real, usual_period: float, escape_distance: float, *, left: bool
) -> tuple[str, float, int]:
    """Judge one shot's orbit.

    Args:
        time: of the evenly spaced samples, in ħ/(μ+ν).
        separation: rows of (Δx, Δy), in ξ. The track ends at its first NaN.
        usual_period: about how long a turn takes, which sets the smoothing; NaN if that is not known.
        escape_distance: the |Δx| beyond which the molecule has come apart, in ξ.
        left: whether a vortex went over the cloud's edge.

    Returns:
        One of NOISY_REGIMES, the mean period or NaN, and the number of whole turns or swings.
    """
    is_finite = np.isfinite(separation).all(axis=1)
    is_too_far = np.abs(separation[:, 0]) > escape_distance
    usable = np.logical_and.accumulate(is_finite & ~is_too_far)
    # If the first sample that cannot be used is no NaN, then it is too far.
    has_escaped = not usable.all() and np.isfinite(separation[usable.argmin()]).all()
    if left or has_escaped:
        return "unbound", math.nan, 0
    if usable.sum() < FEWEST_SAMPLES:
        return "undecided", math.nan, 0

    interval = time[1] - time[0]
    width = _SMOOTHING * usual_period / interval if usual_period > 0 else 1.0
    found = episodes(time[usable], _smoothed(separation[usable], width))
    turns = sum(episode.turns for episode in found)
    if len(found) > 1:
        return "irregular", math.nan, turns
    if turns == 0:
        return "undecided", math.nan, 0
    [only] = found
    return only.kind, only.period, turns
