"""How far the making of a seed has moved its period: roughly from the track alone, and closely from a twin's."""

import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.molecule.orbits.verdict import Verdict
from vmsim.numerics.resolution import SETTLE_TIME

# A tight molecule's period goes about as d⁴, and that of a wider one far more weakly.
_TIGHT, _WIDE = 2.0, 0.25
# The rough estimate may be this many times too low.
_ROUGHNESS = 4
# Errors below this are left to the rough estimate.
_WORTH_A_TWIN = 0.01


def needs_twin(rough_error: float) -> bool:
    return _ROUGHNESS * rough_error > _WORTH_A_TWIN


def rough_seed_error(
    condensate: Condensate, time: Real, separation: Real, verdict: Verdict, settle_time: float | None
) -> float:
    """The period's relative error, within a factor of 4 for most orbits. A quiet seed has no `settle_time`."""
    if not verdict.period > 0:
        return math.nan
    known = np.isfinite(separation).all(axis=1)
    moments = np.linspace(0, min(verdict.period / 2, time[known][-1]), 9)
    points = CubicSpline(time[known], separation[known])(moments)
    speeds = np.hypot(*np.diff(points, axis=0).T) / moments[1]
    # A core takes about this long to follow its zero, and this is the angle that the molecule turns meanwhile.
    lag = condensate.core_size**2 * speeds[0] / np.hypot(*points[0])
    if settle_time is None:
        # What the quiet state leaves out is of third order in the lag, and in the speed over that of sound.
        return float(max(lag, speeds.max() * condensate.core_size / 2) ** 3)
    lingering = max(1.0, speeds.mean() / speeds.min() / 2)
    sensitivity = lingering * (_TIGHT if verdict.regime == "anticlockwise" else _WIDE)
    return float(min(1.0, lag * sensitivity * math.sqrt(SETTLE_TIME / max(settle_time, 1))))


def twin_duration(verdict: Verdict, condensate: Condensate) -> float:
    """Enough of a twin's orbit to tell its period. A pendulum must pass its turning point, and ringing average out."""
    brief = verdict.period < 300 * condensate.core_size
    return verdict.period * (0.4 if verdict.regime == "pendulum" or brief else 0.27)


def seed_error_from_twin(time: Real, separation: Real, verdict: Verdict, twin_time: Real, twin: Real) -> float:
    """By how much time must be stretched to lay a track on that of a twin, whose orbit may be a little wider."""
    known, twin_known = np.isfinite(separation).all(axis=1), np.isfinite(twin).all(axis=1)
    if twin_known.mean() < 0.5:
        return math.nan
    time, separation, twin_time, twin = time[known], separation[known], twin_time[twin_known], twin[twin_known]
    centre = np.zeros(2)
    if verdict.regime == "pendulum":
        centre = (separation.max(axis=0) + separation.min(axis=0)) / 2
        if verdict.mirror_axis is not None:
            centre[verdict.mirror_axis] = 0
    track = CubicSpline(time, separation - centre)

    def mismatch(values: Real) -> Real:
        stretch, *scales = values
        return (scales * track(np.minimum(stretch * twin_time, time[-1])) + centre - twin).ravel()

    return abs(float(least_squares(mismatch, [1.0, 1.0, 1.0]).x[0]) - 1) if len(twin) > 2 else math.nan
