"""Part an orbit into episodes, in each of which the molecule only swings, or only turns one way."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real

# Sound shakes a vortex by less than this, in ξ.
JITTER = 0.1
# A rotation may fall back by this angle on its way round.
MOST_SETBACK = np.pi / 2
# A wiggle under this share of the usual stroke is no turning point.
_WIGGLE = 0.2
_MOST_TOLD = 4


class Episode(NamedTuple):
    """`kind` is pendulum, clockwise or anticlockwise. Each whole swing or turn runs from one of `marks` to the next."""

    kind: str
    start: float
    end: float
    marks: tuple[float, ...]

    @property
    def turns(self) -> int:
        return max(0, len(self.marks) - 1)

    @property
    def period(self) -> float:
        return (self.marks[-1] - self.marks[0]) / self.turns if self.turns else math.nan


def unwrapped_angle(points: Real) -> Real:
    return np.unwrap(np.arctan2(points[:, 1], points[:, 0]))


def first_reached(time: Real, progress: Real, goals: Real) -> Real:
    """When `progress`, which starts below them, first rose to each of `goals`."""
    after = np.searchsorted(np.maximum.accumulate(progress), goals).clip(1, len(time) - 1)
    share = (goals - progress[after - 1]) / (progress[after] - progress[after - 1])
    return time[after - 1] + share * (time[after] - time[after - 1])


def turn_times(time: Real, angle: Real) -> Real:
    """The start, and when each whole turn in the overall sense was first completed."""
    progress = (angle - angle[0]) * np.sign(angle[-1] - angle[0])
    return np.r_[time[0], first_reached(time, progress, 2 * np.pi * np.arange(1, progress.max() // (2 * np.pi) + 1))]


def turning_points(angle: Real, least: float) -> list[int]:
    """The first sample, each one after which the angle turns back by more than `least`, and the furthest since."""
    found, sense, furthest, values = [0], 0.0, 0, angle.tolist()
    for i, value in enumerate(values):
        if (value - values[furthest]) * sense > 0:
            furthest = i
        elif abs(value - values[furthest]) > least:
            found += [furthest] * bool(sense)
            sense, furthest = math.copysign(1, value - values[furthest]), i
    return [*found, furthest] if sense else found


def _strokes(time: Real, angle: Real, distance: float) -> list[tuple[int, int]]:
    """The stretches between turning points, with a rotation's setbacks left in."""
    points = turning_points(angle, least := 3 * JITTER / distance)
    sizes, durations = np.abs(np.diff(angle[points])), np.diff(time[points])
    if len(points) > 2 and (swings := sizes < 2 * np.pi).any():
        usual = np.quantile(np.minimum(sizes[swings], np.pi), 0.5, weights=durations[swings], method="inverted_cdf")
        points = turning_points(angle, max(least, _WIGGLE * usual))
    i = 1
    while i < len(points) - 2:
        before, back, after = np.abs(np.diff(angle[points[i - 1 : i + 3]]))
        if back < min(MOST_SETBACK, before / 2, after / 2):
            del points[i : i + 2]
        else:
            i += 1
    return list(itertools.pairwise(points))


def _goes_over(sizes: Sequence[float], i: int) -> bool:
    """A stroke of over half a turn passes the top, unless those beside it are as long, as in a tilted trap."""
    beside = [*sizes[max(0, i - 1) : i], *sizes[i + 1 : i + 2]]
    return sizes[i] > 2 * np.pi or (sizes[i] > np.pi and not any(abs(size / sizes[i] - 1) < 0.2 for size in beside))


def _swings(time: Real, angle: Real, strokes: list[tuple[int, int]], leaving: tuple[int, int] | None) -> Episode:
    """Marked where it passes its first angle in one direction, or the nearest angle that is well within the stroke."""
    first, marks = strokes[0][0], []
    sense, level = np.sign(angle[strokes[0][1]] - angle[first]), angle[first]
    for index, (start, end) in enumerate([*strokes, *filter(None, [leaving])]):
        low, high = sense * angle[[start, end]]
        if index % 2:
            continue
        if index == 0 and len(strokes) > 1:
            # It may have started in mid-swing.
            low = min(low, sense * angle[strokes[1][1]])
        quarter = (high - low) / 4
        goal = max(sense * level, low + quarter * (index < len(strokes)))
        if index < len(strokes) - 1 or (index == len(strokes) - 1 and leaving):
            goal = min(goal, high - quarter)
        if index == 0 and goal <= sense * level:
            marks.append(float(time[start]))
        elif goal < high:
            level = sense * goal if index == 0 else level
            marks += first_reached(time[start : end + 1], sense * angle[start : end + 1], np.array([goal])).tolist()
    end = strokes[-1][1]
    if leaving:
        swept, rest = angle[first : end + 1], angle[end : leaving[1] + 1]
        end += int(np.argmax((rest < swept.min()) | (rest > swept.max())))
    return Episode("pendulum", float(time[first]), float(time[end if leaving else -1]), tuple(marks))


def episodes(time: Real, separation: Real) -> list[Episode]:
    """Of a track of (Δx, Δy) with no NaN. A molecule that hardly moves has none."""
    distance = np.hypot(*separation.T)
    if len(time) < 4 or distance.max() < 3 * JITTER:
        return []
    strokes = _strokes(time, angle := unwrapped_angle(separation), float(distance.mean()))
    sizes, found, swinging = [abs(angle[end] - angle[start]) for start, end in strokes], list[Episode](), []
    for i, (start, end) in enumerate(strokes):
        if not _goes_over(sizes, i):
            swinging.append((start, end))
            continue
        if swinging:
            found.append(_swings(time, angle, swinging, (start, end)))
            start, swinging = int(np.searchsorted(time, found[-1].end)), []
        marks = tuple(turn_times(time[start : end + 1], angle[start : end + 1]).tolist())
        sense = "anticlockwise" if angle[end] > angle[start] else "clockwise"
        found.append(Episode(sense, float(time[start]), float(time[end]), marks))
    return found + ([_swings(time, angle, swinging, None)] if len(swinging) > 1 else [])


def story(told: Sequence[Episode], moment: Callable[[float], str]) -> str:
    """Such as "swings 6 times, 1,350 each, then turns clockwise from t = 8,400". `moment` writes a time."""
    parts = []
    for i, episode in enumerate(told[:_MOST_TOLD]):
        verb = "swings" if episode.kind == "pendulum" else f"turns {episode.kind}"
        if episode.turns:
            verb += " once" if episode.turns == 1 else f" {episode.turns} times"
            verb += f" (period {moment(episode.period)})"
        elif i and episode.kind != "pendulum":
            verb = f"goes over the top, {episode.kind},"
        parts.append(verb + f" from t = {moment(episode.start)}" * bool(i))
    return ", then ".join(parts) + f", and changes {len(told) - _MOST_TOLD} times more" * (len(told) > _MOST_TOLD)
