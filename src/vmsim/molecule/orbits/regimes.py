"""The regime and period of an orbit. One classifier judges the GPE and every model.

Time reversal mirrors an orbit in either axis of the separation, so a closed orbit's crossings of an axis are half a
period apart. Two crossings on the same side of the origin make a pendulum, and on opposite sides a rotation. Orbits
without a mirror are left to `turns`.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from vmsim._support.arrays import Real
from vmsim.geometry.base import Geometry
from vmsim.geometry.channel import StraightChannel
from vmsim.geometry.placement import centre_of, separation_of
from vmsim.molecule.orbits import turns
from vmsim.molecule.orbits.episodes import FEWEST_SAMPLES, sense_of_rotation, unwrapped_angle
from vmsim.molecule.orbits.verdict import CLOSED, Circumstances, Verdict
from vmsim.vortices.link import Linker

# The coordinates of a separation or a position.
_X = 0
_Y = 1

# In ξ: a coordinate smaller than this counts as zero, so that the orbit is on an axis.
_ON_AXIS = 0.01
# In ξ: two vortices that are closer than this coincide.
_AT_ORIGIN = 1e-5
# Sound shakes a vortex, so a crossing counts only once the orbit is this far past it, in ξ.
_MARGIN = 0.1
# It must also be past it by this share of the greatest value so far.
_RELATIVE_MARGIN = 0.05
# A stationary molecule moves less than this in its geometry's slow time, and proportionally less in a shorter one.
_STATIONARY_RADIUS = 0.3
# A rotation whose size changes by more than this share in half a turn is not closed.
_MOST_GAP = 0.25
# If the separation turns by more than this angle between two samples, its sense is in doubt.
_MOST_TURN_PER_SAMPLE = np.pi / 2

# Three crossings span a whole period.
_CROSSINGS_NEEDED = 3
# The spline that locates a crossing takes this many more samples on each side.
_SPLINE_MARGIN = 2
# The jitter at a crossing is measured from this share of the time until then, and from at least so many samples before.
_JITTER_FROM_SHARE = 0.7
_JITTER_SAMPLES_BEFORE = 4
# It is the scatter about a cubic, which tells nothing with fewer samples than this.
_FEWEST_FOR_A_CUBIC = 6


class _Crossing(NamedTuple):
    """When a coordinate passed zero, and how far the track's jitter could have moved that time."""

    time: float
    uncertainty: float


def _crossing_between(time: Real, value: Real, before: int, after: int) -> _Crossing:
    """The crossing between two samples at which the `value` has opposite signs."""
    near = slice(max(before - _SPLINE_MARGIN, 0), after + _SPLINE_MARGIN + 1)
    roots = CubicSpline(time[near], value[near]).roots(extrapolate=False)
    roots = roots[(time[before] <= roots) & (roots <= time[after])]
    # Jitter may take the value through zero several times.
    crossing = (roots[0] + roots[-1]) / 2

    earliest = min(before - _JITTER_SAMPLES_BEFORE, int(_JITTER_FROM_SHARE * before))
    recent = slice(max(0, earliest), after + 1)
    if len(time[recent]) < _FEWEST_FOR_A_CUBIC:
        return _Crossing(float(crossing), math.nan)
    cubic = np.polynomial.Polynomial.fit(time[recent], value[recent], deg=3)
    scatter = np.std(value[recent] - cubic(time[recent]))
    speed = abs(cubic.deriv()(crossing))
    return _Crossing(float(crossing), float(scatter / speed))


def _crossings(time: Real, value: Real) -> list[_Crossing]:
    """The first few changes of the value's sign that are too large to be jitter."""
    margin = np.maximum(_MARGIN, _RELATIVE_MARGIN * np.maximum.accumulate(np.abs(value)))
    clear_of_zero = np.flatnonzero(np.abs(value) > margin)
    changes = np.flatnonzero(np.diff(np.sign(value[clear_of_zero])))[:_CROSSINGS_NEEDED]
    return [_crossing_between(time, value, clear_of_zero[i], clear_of_zero[i + 1]) for i in changes]


def _starts_on(axis: int, separation: Real) -> bool:
    """Whether this coordinate of the separation is zero at the start."""
    return abs(separation[0, axis]) < _ON_AXIS


def _turns_between_samples(time: Real, separation: Real, start: float, end: float) -> Real:
    """The angle by which the separation turns from each sample to the next, between two times."""
    x, y = separation[np.searchsorted(time, start) : np.searchsorted(time, end) + 1].T
    points = x + 1j * y
    return np.angle(points[1:] * points[:-1].conj())


def _verdict_from_zeros_of(axis: int, time: Real, separation: Real, circumstances: Circumstances) -> Verdict | None:
    """The verdict from the times at which one coordinate of the separation is zero; None if there are too few."""
    starts_on_axis = _starts_on(axis, separation)
    crossings = _crossings(time, separation[:, axis])
    if starts_on_axis:
        crossings.insert(0, _Crossing(float(time[0]), 0.0))
    halves = 1 if circumstances.half_period else 2
    if len(crossings) <= halves:
        return None
    start = crossings[0]
    halfway = crossings[1]
    end = crossings[halves]

    steps = _turns_between_samples(time, separation, start.time, halfway.time)
    if np.abs(steps).max() > _MOST_TURN_PER_SAMPLE:
        return Verdict("undecided", note="it turns too far between samples: shorten the sample interval")

    other_axis = _Y if axis == _X else _X
    first_side, second_side = np.interp([start.time, halfway.time], time, separation[:, other_axis])
    if len(circumstances.mirror_axes) == 2 and first_side * second_side < 0:
        # With a second mirror, a closed rotation comes round to the other side at the same size.
        growth = -second_side / first_side - 1
        if abs(growth) > _MOST_GAP:
            return Verdict("undecided", note=f"its orbit does not close: its size changed by {growth:+.0%}")

    return Verdict(
        "pendulum" if first_side * second_side > 0 else sense_of_rotation(steps.sum()),
        period=2 / halves * (end.time - start.time),
        period_uncertainty=2 / halves * math.hypot(start.uncertainty, end.uncertainty),
        window=(start.time, end.time),
        mirror_axis=axis if circumstances.half_period and starts_on_axis else None,
    )


def _verdict_by_mirror(time: Real, separation: Real, circumstances: Circumstances) -> Verdict | None:
    """The verdict from the axis that the orbit starts on, or else from the first that it crosses often enough."""
    axes = sorted(circumstances.mirror_axes, reverse=circumstances.geometry.is_tall)
    for axis in axes:
        if _starts_on(axis, separation):
            return _verdict_from_zeros_of(axis, time, separation, circumstances)
    for axis in axes:
        if verdict := _verdict_from_zeros_of(axis, time, separation, circumstances):
            return verdict
    return None


def _is_sparse(separation: Real) -> bool:
    usual_turn = np.median(np.abs(np.diff(unwrapped_angle(separation))))
    return bool(usual_turn > _MOST_TURN_PER_SAMPLE)


def _verdict_while_bound(time: Real, separation: Real, circumstances: Circumstances, escaped: bool) -> Verdict | None:
    """The verdict from the track before any escape; None if that does not decide it."""
    if circumstances.driven:
        return None if escaped else turns.under_a_protocol(time, separation)

    # An orbit that a mirror has once closed stays closed, even if it `escaped` later. Counting turns proves less.
    by_mirror = _verdict_by_mirror(time, separation, circumstances)
    if by_mirror is not None and by_mirror.regime in CLOSED:
        return by_mirror
    if escaped:
        return None
    if by_mirror is None and circumstances.turns_rigidly:
        return turns.steady_rotation(time, separation)

    # In a channel a mirror closes every bound orbit in time. In a square, a pendulum may swing about a diagonal.
    awaits_mirror = by_mirror is None and bool(circumstances.mirror_axes) and not circumstances.geometry.is_enclosed
    if awaits_mirror or _is_sparse(separation):
        return by_mirror
    return turns.over_several_turns(time, separation) or by_mirror


def _verdict_at_the_origin(time: Real, separation: Real) -> Verdict:
    """Symmetry keeps equal components equal, so only round-off can part two vortices that start at one point."""
    has_parted = np.abs(separation).max() > _STATIONARY_RADIUS
    note = "this fixed point is unstable: round-off has parted the vortices" if has_parted else ""
    return Verdict("stationary", window=(float(time[0]), float(time[-1])), note=note)


def _is_stationary(time: Real, separation: Real, geometry: Geometry) -> bool:
    excursion = np.hypot(*(separation - separation[0]).T).max()
    share_of_slow_time = min(1, (time[-1] - time[0]) / geometry.slow_time)
    return excursion < _STATIONARY_RADIUS * share_of_slow_time


def _classify(time: Real, separation: Real, circumstances: Circumstances, escaped: bool) -> Verdict:
    geometry = circumstances.geometry
    known = np.logical_and.accumulate(np.isfinite(separation).all(axis=1))
    starts_at_origin = known[0] and np.abs(separation[0]).max() < _AT_ORIGIN
    if starts_at_origin and circumstances.equal and not escaped:
        return _verdict_at_the_origin(time[known], separation[known])

    is_too_far = np.abs(separation[:, _X]) > geometry.escape_distance
    bound = known & np.logical_and.accumulate(~is_too_far)
    escaped = escaped or bool((known & ~bound).any())
    if bound.sum() >= FEWEST_SAMPLES:
        verdict = _verdict_while_bound(time[bound], separation[bound], circumstances, escaped)
        if verdict is not None:
            return verdict

    if escaped:
        return Verdict("unbound")
    if not known.all():
        return Verdict("undecided", note="a vortex was lost")
    if _is_stationary(time, separation, geometry):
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
    """As `classify`, but from both vortices' positions, which also give the period of the molecule's centre.

    Args:
        time: of the samples, in ħ/(μ+ν).
        positions: on (time, component, xy), in ξ.
        circumstances: where and how the molecule moves.
        escaped: whether the track ends with a vortex leaving the cloud.

    Returns:
        A `Verdict`.
    """
    verdict = _classify(time, separation_of(positions), circumstances, escaped)
    if circumstances.geometry.lets_drift or circumstances.centred or not np.isfinite(positions).all():
        return verdict
    period = turns.period_of_centre(time, centre_of(positions, circumstances.weights))
    return replace(
        verdict, centre_period=period if math.isfinite(period) else math.nan, centre_is_under_way=math.isnan(period)
    )


def classify_tracks(linker: Linker, circumstances: Circumstances) -> Verdict:
    """Judge the molecule that a GPE run began with."""
    escaped = any(track.end == "wall_exit" for track in linker.founders)
    return judge(np.array(linker.times), linker.molecule(), circumstances, escaped=escaped)


def drift_speed(time: Real, positions: Real, verdict: Verdict, weights: tuple[float, float] = (1, 1)) -> float:
    """The mean speed of the molecule's centre along the channel, over whole half periods; NaN if it has none."""
    if verdict.window is None:
        return math.nan
    start, end = verdict.window
    start_x, end_x = np.interp([start, end], time, centre_of(positions, weights)[:, _X])
    return float(end_x - start_x) / (end - start)


def completed_by_mirror(
    time: Real, positions: Real, verdict: Verdict, interval: float | None = None
) -> tuple[Real, Real]:
    """Carry half an orbit on to a whole period. The second half is the first, mirrored and run backwards.

    Args:
        time: of the samples, in ħ/(μ+ν).
        positions: on (time, component, xy), in ξ.
        verdict: the track's own. If it has no `mirror_axis`, the track is returned as it is.
        interval: the time between the new samples. By default it is that between the first two.

    Returns:
        The new times, and the positions at them.
    """
    if verdict.mirror_axis is None or verdict.window is None:
        return time, positions
    _, halfway = verdict.window
    if not interval:
        interval = time[1] - time[0]
    known = np.isfinite(positions).all(axis=(1, 2))
    spline = CubicSpline(time[known], positions[known])
    new_time = interval * np.arange(int(verdict.period / interval) + 1)

    first_half = spline(new_time[new_time <= halfway])
    second_half = spline(verdict.period - new_time[new_time > halfway])
    mirror_x = spline(halfway)[:, _X].mean()
    second_half[:, :, _X] = 2 * mirror_x - second_half[:, :, _X]
    if verdict.mirror_axis == _Y:
        # Here it is Δy that must change sign, and not Δx, so the two vortices change places too.
        second_half = second_half[:, ::-1]
    return new_time, np.concatenate([first_half, second_half])


def _reaches_zero(values: Real) -> bool:
    return len(values) > 0 and values.min() < _ON_AXIS and values.max() > -_ON_AXIS


def passage(separation: Real) -> str:
    """How an unbound orbit goes: the vortices `swing` round each other, or `pass` by along the walls.

    Empty if the track shows neither, because it starts after their closest approach.
    """
    x, y = separation[np.isfinite(separation).all(axis=1)].T
    if _reaches_zero(x):
        return "pass"
    if _reaches_zero(y):
        return "swing"
    return ""
