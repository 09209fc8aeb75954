"""How far the making of a seed has moved its period: roughly from the track alone, and closely from a twin's."""

import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.molecule.orbits.verdict import Verdict
from vmsim.numerics.resolution import SETTLE_TIME

# How strongly the period follows an error in a settled seed. A tight molecule, which turns anticlockwise, has a period
# that goes about as d⁴. That of a wider one depends far more weakly on d.
_TIGHT_SENSITIVITY = 2.0
_WIDE_SENSITIVITY = 0.25
# The speed is taken between this many points on the first half of the orbit.
_POINTS_ON_HALF_AN_ORBIT = 9
# The rough estimate may be this many times too low.
ROUGH_ESTIMATE_FACTOR = 4
# Errors below this are left to the rough estimate.
_WORTH_A_TWIN = 0.01

# A twin runs for this share of the period.
_USUAL_SHARE = 0.27
# It runs for this share if it is a pendulum, which must pass its turning point, or if its period is brief.
_LONGER_SHARE = 0.4
# A period is brief if it is under this many times the core size. The core's ringing then needs longer to average out.
_BRIEF_PERIOD = 300
# A twin is of use only if its vortices were found in this share of its samples.
_LEAST_KNOWN_SHARE = 0.5


def needs_twin(rough_error: float) -> bool:
    """Whether the rough relative error is large enough to be worth measuring with a second run."""
    return ROUGH_ESTIMATE_FACTOR * rough_error > _WORTH_A_TWIN


def rough_seed_error(
    condensate: Condensate, time: Real, separation: Real, verdict: Verdict, settle_time: float | None
) -> float:
    """Estimate the error that the making of a seed leaves in its period, from its own track.

    Args:
        condensate: the mixture.
        time: of the samples, in ħ/(μ+ν).
        separation: rows of (Δx, Δy), in ξ.
        verdict: the track's own.
        settle_time: for how long the seed settled, in ħ/(μ+ν); None for a quiet seed.

    Returns:
        The period's relative error, within a factor of 4 for most orbits; NaN if there is no period.
    """
    if not verdict.period > 0:
        return math.nan
    known = np.isfinite(separation).all(axis=1)
    end = min(verdict.period / 2, time[known][-1])
    moments, interval = np.linspace(0, end, _POINTS_ON_HALF_AN_ORBIT, retstep=True)
    points = CubicSpline(time[known], separation[known])(moments)
    speeds = np.hypot(*np.diff(points, axis=0).T) / interval

    # A core takes about its size squared to follow its zero. The lag is the angle that the molecule turns meanwhile.
    lag = condensate.core_size**2 * speeds[0] / np.hypot(*points[0])
    if settle_time is None:
        # What the quiet state leaves out is of third order in the lag, and in the speed over that of sound.
        mach_number = speeds.max() * condensate.core_size / 2
        return float(max(lag, mach_number) ** 3)

    # An orbit that lingers somewhere, as near a saddle, has a period that is the more sensitive.
    lingering = max(1.0, speeds.mean() / speeds.min() / 2)
    sensitivity = lingering * (_TIGHT_SENSITIVITY if verdict.regime == "anticlockwise" else _WIDE_SENSITIVITY)
    return float(min(1.0, lag * sensitivity * math.sqrt(SETTLE_TIME / max(settle_time, 1))))


def twin_duration(verdict: Verdict, condensate: Condensate) -> float:
    """How long a twin must run to tell its period, in ħ/(μ+ν). The `verdict` is that of the seed itself."""
    is_brief = verdict.period < _BRIEF_PERIOD * condensate.core_size
    if verdict.regime == "pendulum" or is_brief:
        return verdict.period * _LONGER_SHARE
    return verdict.period * _USUAL_SHARE


def _centre_of_orbit(separation: Real, verdict: Verdict) -> Real:
    """The point that the separation goes round: the origin, or the middle of a pendulum's loop."""
    if verdict.regime != "pendulum":
        return np.zeros(2)
    centre = (separation.max(axis=0) + separation.min(axis=0)) / 2
    if verdict.mirror_axis is not None:
        centre[verdict.mirror_axis] = 0
    return centre


def seed_error_from_twin(time: Real, separation: Real, verdict: Verdict, twin_time: Real, twin: Real) -> float:
    """Measure the same error, by stretching time until the track lies on that of a twin, which was made otherwise.

    Args:
        time: of the samples, in ħ/(μ+ν).
        separation: rows of (Δx, Δy), in ξ.
        verdict: the track's own.
        twin_time: the times of the twin's samples.
        twin: its rows of (Δx, Δy). Its orbit may be a little wider or narrower, which is fitted too.

    Returns:
        The share by which time must be stretched; NaN if too little of the twin's track is known.
    """
    known = np.isfinite(separation).all(axis=1)
    twin_known = np.isfinite(twin).all(axis=1)
    if twin_known.mean() < _LEAST_KNOWN_SHARE or twin_known.sum() <= 2:
        return math.nan
    time = time[known]
    separation = separation[known]
    twin_time = twin_time[twin_known]
    twin = twin[twin_known]

    centre = _centre_of_orbit(separation, verdict)
    track = CubicSpline(time, separation - centre)

    def mismatch(factors: Real) -> Real:
        stretch, scale_x, scale_y = factors
        stretched = track(np.minimum(stretch * twin_time, time[-1]))
        return (np.array([scale_x, scale_y]) * stretched + centre - twin).ravel()

    stretch, _, _ = least_squares(mismatch, [1.0, 1.0, 1.0]).x
    return abs(float(stretch) - 1)
