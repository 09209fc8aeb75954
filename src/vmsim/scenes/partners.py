"""The changes of partner that last: swaps, and walls that reach the cloud's edge or leave it."""

import math
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.scenes.flicker import LASTING
from vmsim.scenes.tracks import EDGE, Tracks
from vmsim.vortices.events import Event

# In ħ/(μ+ν). Walls that touch may part again as they were, so a new partner counts once it has been kept this long.
# A wall's end flickers in the thin edge, so a change to or from the edge must last as long as a vortex must.
_KEPT = 5.0


class _Change(NamedTuple):
    sample: int
    track: int
    old: int
    new: int


def _steady_row(tracks: Tracks, track: int, *, trust_the_last: bool) -> Real:
    time = tracks.time
    seen = tracks.partner[track]
    known = np.flatnonzero(np.isfinite(seen))
    steady = np.full(len(time), np.nan)
    if not known.size:
        return steady
    starts = known[np.flatnonzero(np.diff(seen[known], prepend=EDGE - 1))]
    ends = [*starts[1:], known[-1]]
    held = seen[known[0]]
    steady[:] = held
    for start, end in zip(starts[1:], ends[1:], strict=True):
        needed = LASTING if EDGE in (held, seen[start]) else _KEPT
        is_kept = time[end] - time[start] >= needed - 1e-9
        is_last = start == starts[-1] and end == len(time) - 1
        is_widowed = held != EDGE and np.isnan(tracks.x[int(held), end])
        if is_kept or is_widowed or (is_last and trust_the_last):
            held = seen[start]
            steady[start:] = held
    return np.where(np.isfinite(tracks.x[track]), steady, np.nan)


def steady_partners(tracks: Tracks, *, trust_the_last: bool = False) -> Real:
    """Each track's partner, where one that is unknown or is not kept for long gives way to the one before."""
    rows = [_steady_row(tracks, track, trust_the_last=trust_the_last) for track in range(len(tracks.x))]
    return np.reshape(rows, tracks.partner.shape)


def _changes(tracks: Tracks) -> list[_Change]:
    """In order of time, leaving out those in which a vortex has just been born or is about to die."""
    exists = tracks.exists
    changes = []
    for before, track in np.argwhere(np.abs(np.diff(tracks.partner.T, axis=0)) > 0).tolist():
        old, new = tracks.partner[track, before : before + 2].astype(int).tolist()
        involved = [each for each in (track, old, new) if each != EDGE]
        around = np.abs(tracks.time - tracks.time[before + 1]) <= 1.5 * _KEPT
        if exists[involved][:, around].all():
            changes.append(_Change(before + 1, track, old, new))
    return changes


def _event(tracks: Tracks, kind: str, sample: int, involved: set[int], repeat: float) -> Event:
    """Its place is the middle of its vortices."""
    numbers = sorted(involved)
    x = tracks.x[numbers, sample]
    x = x[np.isfinite(x)]
    middle = x[0] + np.mean([math.remainder(each - x[0], repeat) for each in x])
    y = float(np.nanmean(tracks.y[numbers, sample]))
    return Event(float(tracks.time[sample]), kind, math.remainder(middle, repeat), y, tuple(numbers))


def _swaps(tracks: Tracks, changes: list[_Change]) -> list[tuple[int, set[int]]]:
    """The first sample and the tracks of each."""
    swaps: list[tuple[int, set[int]]] = []
    for sample, track, old, new in changes:
        if EDGE in (old, new):
            continue
        involved = {track, old, new}
        for first, others in swaps:
            if tracks.time[sample] - tracks.time[first] <= _KEPT and len(others & involved) > 1:
                others |= involved
                break
        else:
            swaps.append((sample, involved))
    return swaps


def wall_events(tracks: Tracks, repeat: float) -> list[Event]:
    """Of tracks whose partners are steady. `repeat` is the length of a channel's ribbon."""
    changes = _changes(tracks)
    events = [_event(tracks, "partners_swapped", *swap, repeat) for swap in _swaps(tracks, changes)]
    for index, change in enumerate(changes):
        if EDGE not in (change.old, change.new):
            continue
        # Both of a wall's vortices see it reach the edge, or leave it.
        reached = change.new == EDGE
        partner = change.old if reached else change.new
        soon = tracks.time[change.sample] + LASTING
        answers = [
            later
            for later in changes[index + 1 :]
            if later.track == partner and {later.old, later.new} == {change.track, EDGE}
        ]
        if answers and (answers[0].new == EDGE) == reached and tracks.time[answers[0].sample] <= soon:
            kind = "wall_reached_edge" if reached else "wall_left_edge"
            events.append(_event(tracks, kind, change.sample, {change.track, partner}, repeat))
    return events
