"""The regime and period of a noisy orbit, from its whole turns."""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d

from vmsim._support.arrays import Real
from vmsim.molecule.orbits.episodes import episodes

NOISY_REGIMES = ("clockwise", "anticlockwise", "pendulum", "irregular", "unbound", "undecided")
# The track is smoothed over this share of the usual period, which moves no crossing and takes out the sound.
_SMOOTHING = 1 / 25


def noisy_orbit(
    time: Real, separation: Real, usual_period: float, escape_distance: float, *, left: bool
) -> tuple[str, float, int]:
    """Its regime, its mean period, and its number of whole turns. It has `left` if a vortex went over the edge."""
    known = np.logical_and.accumulate(
        np.isfinite(separation).all(axis=1) & ~(np.abs(separation[:, 0]) > escape_distance)
    )
    if left or (not known.all() and np.isfinite(separation[known.argmin()]).all()):
        return "unbound", math.nan, 0
    if known.sum() < 4:
        return "undecided", math.nan, 0
    width = _SMOOTHING * usual_period / (time[1] - time[0]) if usual_period > 0 else 1.0
    # Its ends go on as they were going, so that smoothing does not draw them in.
    spare = math.ceil(4 * width)
    padded = np.pad(separation[known].astype(float), [(spare, spare), (0, 0)], "reflect", reflect_type="odd")
    told = episodes(time[known], gaussian_filter1d(padded, width, axis=0)[spare:-spare])
    if not (turns := sum(episode.turns for episode in told)):
        return "irregular" if len(told) > 1 else "undecided", math.nan, 0
    return (told[0].kind, told[0].period, turns) if len(told) == 1 else ("irregular", math.nan, turns)
