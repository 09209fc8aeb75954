"""Part an orbit into episodes, in each of which the molecule only swings, or only turns one way."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from vmsim._support.arrays import Real

# Sound shakes a vortex by less than this, in ξ.
JITTER = 0.1
# In ξ: a motion or a distance must be larger than this to stand out from that shaking.
ABOVE_JITTER = 3 * JITTER
# In ξ: two vortices that are closer than this lie at one point.
_COINCIDENT = 1e-3
# A rotation may fall back by this angle on its way round.
MOST_SETBACK = np.pi / 2
# A track with fewer samples than this is not judged.
FEWEST_SAMPLES = 4
# A wiggle under this share of the usual stroke is no turning point.
_WIGGLE = 0.2
# Two strokes whose angles differ by less than this share count as equally long.
_ALIKE = 0.2
# A story describes at most this many episodes.
_MOST_DESCRIBED = 4


class Episode(NamedTuple):
    """One kind of motion, from `start` to `end`. Each whole swing or turn runs from one of the `marks` to the next."""

    kind: Literal["pendulum", "clockwise", "anticlockwise"]
    start: float
    end: float
    marks: tuple[float, ...]

    @property
    def turns(self) -> int:
        """The number of whole swings or turns."""
        return max(0, len(self.marks) - 1)

    @property
    def period(self) -> float:
        """Their mean duration; NaN if there is none."""
        return (self.marks[-1] - self.marks[0]) / self.turns if self.turns else math.nan


class _Stroke(NamedTuple):
    """The samples at the two ends of a stretch in which the angle moves one way."""

    start: int
    end: int


def unwrapped_angle(points: Real) -> Real:
    """The angle of each row of (x, y), in radians, without jumps of 2π."""
    return np.unwrap(np.arctan2(points[:, 1], points[:, 0]))


def sense_of_rotation(change_of_angle: float) -> Literal["clockwise", "anticlockwise"]:
    """The name of the rotation in which the angle changes with this sign."""
    return "anticlockwise" if change_of_angle > 0 else "clockwise"


def _first_reached(time: Real, progress: Real, goals: Real) -> Real:
    """When `progress`, which starts below them, first rose to each of the `goals`."""
    after = np.searchsorted(np.maximum.accumulate(progress), goals).clip(1, len(time) - 1)
    before = after - 1
    share = (goals - progress[before]) / (progress[after] - progress[before])
    return time[before] + share * (time[after] - time[before])


def turn_times(time: Real, angle: Real) -> Real:
    """The first time, and then the times at which each whole turn in the overall sense was first completed."""
    progress = (angle - angle[0]) * np.sign(angle[-1] - angle[0])
    whole_turns = progress.max() // (2 * np.pi)
    goals = 2 * np.pi * np.arange(1, whole_turns + 1)
    return np.r_[time[0], _first_reached(time, progress, goals)]


def turning_points(angle: Real, least: float) -> list[int]:
    """The first sample, each one after which the angle turns back by more than `least`, and the furthest since."""
    values = angle.tolist()
    found = [0]
    # This is 1 while the angle rises and −1 while it falls. It is 0 until the angle has moved by `least`.
    sense = 0.0
    furthest = 0
    for i, value in enumerate(values):
        change = value - values[furthest]
        if change * sense > 0:
            furthest = i
        elif abs(change) > least:
            if sense != 0:
                found.append(furthest)
            sense = math.copysign(1, change)
            furthest = i
    if sense != 0:
        found.append(furthest)
    return found


def _clear_turning_points(time: Real, angle: Real, distance: float) -> list[int]:
    """The turning points, without those that sound or a small wiggle makes."""
    least = ABOVE_JITTER / distance
    points = turning_points(angle, least)
    sizes = np.abs(np.diff(angle[points]))
    durations = np.diff(time[points])
    is_swing = sizes < 2 * np.pi
    if len(points) <= 2 or not is_swing.any():
        return points
    # The usual stroke is the median over time, so that many brief wiggles do not outvote a few long swings.
    swing_sizes = np.minimum(sizes[is_swing], np.pi)
    usual = np.quantile(swing_sizes, 0.5, weights=durations[is_swing], method="inverted_cdf")
    return turning_points(angle, max(least, _WIGGLE * usual))


def _strokes(time: Real, angle: Real, distance: float) -> list[_Stroke]:
    """The stretches between turning points. A short setback in a rotation does not end its stroke."""
    points = _clear_turning_points(time, angle, distance)
    i = 1
    while i < len(points) - 2:
        three_strokes = points[i - 1 : i + 3]
        before, back, after = np.abs(np.diff(angle[three_strokes]))
        if back < min(MOST_SETBACK, before / 2, after / 2):
            del points[i : i + 2]
        else:
            i += 1
    return [_Stroke(start, end) for start, end in itertools.pairwise(points)]


def _goes_over_the_top(sizes: Sequence[float], i: int) -> bool:
    """Whether stroke i, among strokes through these angles, is a rotation and no swing."""
    if sizes[i] > 2 * np.pi:
        return True
    # In a tilted trap a swing can pass half a turn, but then a stroke beside it is as long.
    neighbours = [sizes[j] for j in (i - 1, i + 1) if 0 <= j < len(sizes)]
    has_its_like = any(abs(size / sizes[i] - 1) < _ALIKE for size in neighbours)
    return sizes[i] > np.pi and not has_its_like


def _swing_marks(time: Real, angle: Real, swings: list[_Stroke], leaving: _Stroke | None) -> tuple[float, ...]:
    """When the pendulum passes its first angle, always in the same direction.

    Near a turning point that time is ill defined, so a mark is moved to the nearest angle well within its stroke.
    """
    first = swings[0]
    # With this sign, the first stroke and every second one after it rise.
    height = np.sign(angle[first.end] - angle[first.start]) * angle
    level = height[first.start]
    strokes = swings if leaving is None else [*swings, leaving]

    marks = []
    for index in range(0, len(strokes), 2):
        start, end = strokes[index]
        low = height[start]
        high = height[end]
        if index == 0 and len(swings) > 1:
            # It may have started in mid-swing, and then the way back shows how low the swing goes.
            low = min(low, height[swings[1].end])

        # The goal keeps a quarter of the stroke away from each end that is known to be a swing's turning point.
        quarter = (high - low) / 4
        is_swing = index < len(swings)
        goal = max(level, low + quarter if is_swing else low)
        if index < len(strokes) - 1:
            goal = min(goal, high - quarter)

        if index == 0 and goal <= level:
            marks.append(float(time[start]))
        elif goal < high:
            within = slice(start, end + 1)
            marks += _first_reached(time[within], height[within], np.array([goal])).tolist()
            if index == 0:
                level = goal
    return tuple(marks)


def _pendulum(time: Real, angle: Real, swings: list[_Stroke], leaving: _Stroke | None) -> Episode:
    """The episode of these swings. It lasts to the track's end, unless a `leaving` stroke goes over the top."""
    first = swings[0].start
    last = len(time) - 1
    if leaving is not None:
        # It ends where that stroke first leaves the range of the swings.
        last = swings[-1].end
        swept = angle[first : last + 1]
        onward = angle[last : leaving.end + 1]
        last += int(np.argmax((onward < swept.min()) | (onward > swept.max())))
    return Episode("pendulum", float(time[first]), float(time[last]), _swing_marks(time, angle, swings, leaving))


def _rotation(time: Real, angle: Real, start: int, end: int) -> Episode:
    within = slice(start, end + 1)
    marks = tuple(turn_times(time[within], angle[within]).tolist())
    return Episode(sense_of_rotation(angle[end] - angle[start]), float(time[start]), float(time[end]), marks)


def episodes(time: Real, separation: Real) -> list[Episode]:
    """Part a molecule's track into episodes.

    Args:
        time: of the samples, in ħ/(μ+ν).
        separation: rows of (Δx, Δy), in ξ, with no NaN.

    Returns:
        The episodes in their order. A molecule that hardly moves has none.
    """
    distance = np.hypot(*separation.T)
    if len(time) < FEWEST_SAMPLES or distance.max() < ABOVE_JITTER:
        return []
    if distance[0] < _COINCIDENT:
        # Vortices that start at one point have no direction until they have clearly parted.
        parted = int(np.argmax(distance >= ABOVE_JITTER))
        return episodes(time[parted:], separation[parted:])

    angle = unwrapped_angle(separation)
    strokes = _strokes(time, angle, float(distance.mean()))
    sizes = [abs(angle[stroke.end] - angle[stroke.start]) for stroke in strokes]

    found = []
    swings = []
    for i, stroke in enumerate(strokes):
        if not _goes_over_the_top(sizes, i):
            swings.append(stroke)
            continue
        start = stroke.start
        if swings:
            pendulum = _pendulum(time, angle, swings, leaving=stroke)
            found.append(pendulum)
            start = int(np.searchsorted(time, pendulum.end))
            swings = []
        found.append(_rotation(time, angle, start, stroke.end))
    if len(swings) > 1:
        found.append(_pendulum(time, angle, swings, leaving=None))
    return found


def _described(episode: Episode, format_time: Callable[[float], str], *, is_first: bool) -> str:
    text = "swings" if episode.kind == "pendulum" else f"turns {episode.kind}"
    if episode.turns:
        how_often = "once" if episode.turns == 1 else f"{episode.turns} times"
        text += f" {how_often} (period {format_time(episode.period)})"
    elif not is_first and episode.kind != "pendulum":
        text = f"goes over the top, {episode.kind},"
    if not is_first:
        text += f" from t = {format_time(episode.start)}"
    return text


def story(found: Sequence[Episode], format_time: Callable[[float], str]) -> str:
    """The episodes in words, such as "swings 6 times (period 1,350), then turns clockwise once (period 900) …"."""
    parts = [_described(episode, format_time, is_first=i == 0) for i, episode in enumerate(found[:_MOST_DESCRIBED])]
    text = ", then ".join(parts)
    if len(found) > _MOST_DESCRIBED:
        text += f", and changes {len(found) - _MOST_DESCRIBED} times more"
    return text
