"""The regime and period of an orbit. One classifier judges the GPE and every model.

Time reversal mirrors an orbit in either axis of the separation, so a closed orbit's crossings of an axis are half a
period apart. Two crossings on the same side of the origin make a pendulum, and on opposite sides a rotation. Orbits
without a mirror are left to `turns`.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from vmsim._support.arrays import Real
from vmsim.geometry.base import Geometry
from vmsim.geometry.channel import StraightChannel
from vmsim.geometry.placement import centre_of, separation_of
from vmsim.molecule.orbits import turns
from vmsim.molecule.orbits.episodes import unwrapped_angle
from vmsim.molecule.orbits.verdict import CLOSED, Circumstances, Regime, Verdict
from vmsim.vortices.link import Linker

_ON_AXIS, _AT_ORIGIN = 0.01, 1e-5
# Sound shakes a vortex, so a crossing counts only once the orbit is this far past it, in ξ and in its own size.
_MARGIN, _RELATIVE_MARGIN = 0.1, 0.05
# A stationary molecule moves less than this in its geometry's slow time, and proportionally less in a shorter one.
_STATIONARY_RADIUS = 0.3
# A rotation whose size changes by more than this share in half a turn is not closed.
MOST_GAP = 0.25


def _crossings(time: Real, value: Real) -> list[tuple[float, float]]:
    """The time of each firm change of sign, and how far the jitter around it could have moved it."""
    margin = np.maximum(_MARGIN, _RELATIVE_MARGIN * np.maximum.accumulate(np.abs(value)))
    firm = np.flatnonzero(np.abs(value) > margin)
    found = []
    for i in np.flatnonzero(np.diff(np.sign(value[firm])))[:3]:
        before, after = firm[i], firm[i + 1]
        near = slice(max(before - 2, 0), after + 3)
        roots = CubicSpline(time[near], value[near]).roots(extrapolate=False)
        roots = roots[(time[before] <= roots) & (roots <= time[after])]
        crossing = (roots[0] + roots[-1]) / 2
        recent = slice(max(0, min(before - 4, int(0.7 * before))), after + 1)
        jitter = math.nan
        if len(time[recent]) > 5:
            smooth = np.polynomial.Polynomial.fit(time[recent], value[recent], 3)
            jitter = np.std(value[recent] - smooth(time[recent])) / abs(smooth.deriv()(crossing))
        found.append((float(crossing), float(jitter)))
    return found


def _closed(time: Real, separation: Real, circumstances: Circumstances) -> Verdict | None:
    """By the axis that it starts on, or else by the first that it crosses often enough."""
    axes = sorted(circumstances.mirror_axes, reverse=circumstances.geometry.is_tall)
    starts_on = [axis for axis in axes if abs(separation[0, axis]) < _ON_AXIS]
    return next(
        filter(None, (_closed_on(axis, time, separation, circumstances) for axis in starts_on[:1] or axes)), None
    )


def _closed_on(axis: int, time: Real, separation: Real, circumstances: Circumstances) -> Verdict | None:
    half_period, on_axis = circumstances.half_period, abs(separation[0, axis]) < _ON_AXIS
    crossings = ([(float(time[0]), 0.0)] if on_axis else []) + _crossings(time, separation[:, axis])
    halves = 1 if half_period else 2
    if len(crossings) <= halves:
        return None
    (start, start_error), (middle, _), (end, end_error) = crossings[0], crossings[1], crossings[halves]
    points = separation[np.searchsorted(time, start) : np.searchsorted(time, middle) + 1]
    points = points[:, 0] + 1j * points[:, 1]
    steps = np.angle(points[1:] * points[:-1].conj())
    if np.abs(steps).max() > np.pi / 2:
        return Verdict("undecided", note="it turns too far between samples: shorten the sample interval")
    sides = np.interp([start, middle], time, separation[:, 1 - axis])
    if len(circumstances.mirror_axes) == 2 and sides[0] * sides[1] < 0 and abs(sides[1] / sides[0] + 1) > MOST_GAP:
        # The second mirror would bring it round at the same size.
        return Verdict(
            "undecided", note=f"its orbit does not close: its size changed by {-sides[1] / sides[0] - 1:+.0%}"
        )
    rotation: Regime = "anticlockwise" if steps.sum() > 0 else "clockwise"
    return Verdict(
        "pendulum" if sides[0] * sides[1] > 0 else rotation,
        period=2 / halves * (end - start),
        period_uncertainty=2 / halves * math.hypot(start_error, end_error),
        window=(start, end),
        mirror_axis=axis if half_period and on_axis else None,
    )


def _bound_orbit(time: Real, separation: Real, circumstances: Circumstances, escaped: bool) -> Verdict | None:
    """An orbit that a mirror has once closed stays closed. No number of turns proves as much."""
    if circumstances.driven:
        return None if escaped else turns.under_a_protocol(time, separation)
    mirrored = _closed(time, separation, circumstances)
    if mirrored and mirrored.regime in CLOSED:
        return mirrored
    if escaped:
        return None
    if mirrored is None and circumstances.turns_rigidly:
        return turns.steady_rotation(time, separation)
    # In a square, a pendulum swings about a diagonal, and crosses no axis.
    may_count = mirrored or not circumstances.mirror_axes or circumstances.geometry.is_enclosed
    return (
        turns.over_several_turns(time, separation) if may_count and not _is_sparse(separation) else None
    ) or mirrored


def _is_sparse(separation: Real) -> bool:
    return bool(np.median(np.abs(np.diff(unwrapped_angle(separation)))) > np.pi / 2)


def _classify(time: Real, separation: Real, circumstances: Circumstances, escaped: bool) -> Verdict:
    geometry, valid = circumstances.geometry, np.logical_and.accumulate(np.isfinite(separation).all(axis=1))
    if valid[0] and np.abs(separation[0]).max() < _AT_ORIGIN and circumstances.equal and not escaped:
        # Symmetry keeps equal components equal, so only round-off can part these vortices.
        parted = np.abs(separation[valid]).max() > _STATIONARY_RADIUS
        note = "this fixed point is unstable: round-off has parted the vortices" if parted else ""
        return Verdict("stationary", window=(float(time[0]), float(time[valid][-1])), note=note)
    bound = valid & np.logical_and.accumulate(~(np.abs(separation[:, 0]) > geometry.escape_distance))
    escaped = escaped or bool((valid & ~bound).any())
    if bound.sum() > 3 and (verdict := _bound_orbit(time[bound], separation[bound], circumstances, escaped)):
        return verdict
    if escaped:
        return Verdict("unbound")
    if not valid.all():
        return Verdict("undecided", note="a vortex was lost")
    excursion = np.hypot(*(separation - separation[0]).T).max()
    if excursion < _STATIONARY_RADIUS * min(1, (time[-1] - time[0]) / geometry.slow_time):
        return Verdict("stationary", window=(float(time[0]), float(time[-1])))
    goal = "closed" if circumstances.mirror_axes else f"made {turns.LEAST_TURNS} turns or swings"
    return Verdict("undecided", note=f"it had neither {goal} nor escaped by t = {time[-1]:g}")


def classify(
    time: Real,
    separation: Real,
    *,
    width: float | None = None,
    geometry: Geometry | None = None,
    half_period: bool = True,
    escaped: bool = False,
    mirrored: bool = True,
) -> Verdict:
    """The regime and the period of a molecule's track.

    The separation may turn by at most about a radian from one sample to the next, which takes ten or more to a period.
    A sparser track looks just like that of a slower orbit. `Run` always follows its vortices closely enough.

    Args:
        time: of the samples, in ħ/(μ+ν).
        separation: rows of (Δx, Δy), in ξ. The track ends at its first NaN.
        width: of the channel, in ξ.
        geometry: a trap or a channel, in place of the `width`.
        half_period: whether to take the period from half an orbit.
        escaped: whether the track ends with a vortex leaving the cloud.
        mirrored: False for a molecule that is off centre in a trap, or has unequal components.

    Returns:
        A `Verdict`.

    Raises:
        TypeError: with neither a width nor a geometry.

    Example:
        >>> time = np.arange(0, 300, 5.0)
        >>> verdict = classify(time, 8 * np.transpose([np.sin(time / 40), np.cos(time / 40)]), width=40)
        >>> verdict.regime, round(verdict.period)
        ('clockwise', 251)
    """
    if geometry is None:
        if width is None:
            raise TypeError("classify needs a width or a geometry")
        geometry = StraightChannel(width)
    return _classify(time, separation, Circumstances(geometry, equal=mirrored, half_period=half_period), escaped)


def judge(time: Real, positions: Real, circumstances: Circumstances, *, escaped: bool = False) -> Verdict:
    """The same from both vortices' positions, which also give the period of the centre."""
    verdict = _classify(time, separation_of(positions), circumstances, escaped)
    if circumstances.geometry.lets_drift or circumstances.centred or not np.isfinite(positions).all():
        return verdict
    period = turns.period_of_centre(time, centre_of(positions, circumstances.weights))
    return replace(
        verdict, centre_period=period if period < math.inf else math.nan, centre_is_under_way=math.isnan(period)
    )


def classify_tracks(linker: Linker, circumstances: Circumstances) -> Verdict:
    """Judge the molecule that a GPE run began with."""
    escaped = any(track.end == "wall_exit" for track in linker.founders)
    return judge(np.array(linker.times), linker.molecule(), circumstances, escaped=escaped)


def drift_speed(time: Real, positions: Real, verdict: Verdict, weights: tuple[float, float] = (1, 1)) -> float:
    """The mean speed of the molecule's centre along the channel, over whole half periods."""
    if verdict.window is None:
        return math.nan
    start, end = np.interp(verdict.window, time, centre_of(positions, weights)[:, 0])
    return float(end - start) / (verdict.window[1] - verdict.window[0])


def completed_by_mirror(
    time: Real, positions: Real, verdict: Verdict, interval: float | None = None
) -> tuple[Real, Real]:
    """The track at every `interval`, carried on to a whole period: all after the half is the first half, reversed."""
    if verdict.mirror_axis is None or verdict.window is None:
        return time, positions
    half, interval = verdict.window[1], interval or time[1] - time[0]
    known = np.isfinite(positions).all(axis=(1, 2))
    spline = CubicSpline(time[known], positions[known])
    full = interval * np.arange(int(verdict.period / interval) + 1)
    mirrored = spline(verdict.period - full[full > half])
    mirrored[:, :, 0] = 2 * spline(half)[:, 0].mean() - mirrored[:, :, 0]
    return full, np.concatenate([spline(full[full <= half]), mirrored[:, ::-1] if verdict.mirror_axis else mirrored])


def passage(separation: Real) -> str:
    """How an unbound orbit goes: the vortices `swing` round each other, or `pass` by along the walls.

    Empty if the track shows neither, because it starts after their closest approach.
    """
    track = separation[np.isfinite(separation).all(axis=1)]
    for axis, kind in (0, "pass"), (1, "swing"):
        if len(track) and track[:, axis].min() < _ON_AXIS and track[:, axis].max() > -_ON_AXIS:
            return kind
    return ""
