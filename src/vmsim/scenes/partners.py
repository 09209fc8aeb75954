"""The changes of partner that last: swaps, and walls that reach the cloud's edge or leave it."""

import math
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.scenes.flicker import LASTING
from vmsim.scenes.tracks import EDGE, Tracks
from vmsim.vortices.events import TIME_ROUND_OFF, Event

# In ħ/(μ+ν). Walls that touch may part again as they were, so a new partner counts once it has been kept this long.
_KEPT = 5.0
# A change counts only if all of its vortices exist for this long before it and after it.
_CLEAR_OF_BIRTHS_AND_DEATHS = 1.5 * _KEPT


class _Change(NamedTuple):
    """From this `sample` on, a `track` has the partner `new` in place of `old`."""

    sample: int
    track: int
    old: int
    new: int

    @property
    def involves_the_edge(self) -> bool:
        return EDGE in (self.old, self.new)


class _Swap(NamedTuple):
    first_sample: int
    tracks: set[int]


def _steady_partners_of(tracks: Tracks, track: int, *, trust_the_last: bool) -> Real:
    time = tracks.time
    partners = tracks.partner[track]
    known = np.flatnonzero(np.isfinite(partners))
    if not known.size:
        return np.full(len(time), np.nan)

    # Each stretch with one partner, after the first, starts at one of these samples and ends where the next starts.
    starts = known[1:][np.diff(partners[known]) != 0]
    ends = np.append(starts, known[-1])[1:]

    held = partners[known[0]]
    steady = np.full(len(time), held, float)
    for start, end in zip(starts, ends, strict=True):
        # A wall's end flickers in the thin edge, so a change to or from the edge must last as long as a vortex must.
        needed = LASTING if EDGE in (held, partners[start]) else _KEPT
        is_kept = time[end] - time[start] >= needed - TIME_ROUND_OFF
        old_partner_is_gone = held != EDGE and np.isnan(tracks.x[int(held), end])
        is_cut_short = start == starts[-1] and end == len(time) - 1
        if is_kept or old_partner_is_gone or (is_cut_short and trust_the_last):
            held = partners[start]
            steady[start:] = held
    return np.where(np.isfinite(tracks.x[track]), steady, np.nan)


def steady_partners(tracks: Tracks, *, trust_the_last: bool = False) -> Real:
    """On (track, time): each partner, where one that is unknown or is not kept for long gives way to the one before.

    With `trust_the_last`, a partner that is still there when the run ends counts however new it is.
    """
    rows = [_steady_partners_of(tracks, track, trust_the_last=trust_the_last) for track in range(len(tracks.x))]
    return np.reshape(rows, tracks.partner.shape)


def _changes(tracks: Tracks) -> list[_Change]:
    """In order of time, leaving out those in which a vortex has just been born or is about to die."""
    exists = tracks.exists
    # This is on (time, track). A step to or from NaN is no change.
    changes_next = np.abs(np.diff(tracks.partner.T, axis=0)) > 0
    changes = []
    for sample_before, track in np.argwhere(changes_next).tolist():
        sample = sample_before + 1
        old = int(tracks.partner[track, sample_before])
        new = int(tracks.partner[track, sample])
        involved = [each for each in (track, old, new) if each != EDGE]
        around = np.abs(tracks.time - tracks.time[sample]) <= _CLEAR_OF_BIRTHS_AND_DEATHS
        if exists[involved][:, around].all():
            changes.append(_Change(sample, track, old, new))
    return changes


def _event(tracks: Tracks, kind: str, sample: int, involved: set[int], repeat: float) -> Event:
    """Its place is the middle of its vortices, which may lie on both sides of a channel's seam."""
    numbers = sorted(involved)
    x = tracks.x[numbers, sample]
    x = x[np.isfinite(x)]
    offsets = [math.remainder(each - x[0], repeat) for each in x]
    middle_x = math.remainder(x[0] + np.mean(offsets), repeat)
    middle_y = float(np.nanmean(tracks.y[numbers, sample]))
    return Event(float(tracks.time[sample]), kind, middle_x, middle_y, tuple(numbers))


def _swaps(tracks: Tracks, changes: list[_Change]) -> list[_Swap]:
    """Each vortex of a swap sees its own change, so changes that are close in time and share two tracks are one."""
    swaps: list[_Swap] = []
    for change in changes:
        if change.involves_the_edge:
            continue
        involved = {change.track, change.old, change.new}
        for swap in swaps:
            is_recent = tracks.time[change.sample] - tracks.time[swap.first_sample] <= _KEPT
            if is_recent and len(swap.tracks & involved) > 1:
                swap.tracks.update(involved)
                break
        else:
            swaps.append(_Swap(change.sample, involved))
    return swaps


def _edge_event(tracks: Tracks, change: _Change, later_changes: list[_Change], repeat: float) -> Event | None:
    """A wall has reached the edge, or left it, only if its other vortex soon sees the same `change`."""
    reached = change.new == EDGE
    partner = change.old if reached else change.new
    for later in later_changes:
        if later.track != partner or {later.old, later.new} != {change.track, EDGE}:
            continue
        agrees = (later.new == EDGE) == reached
        is_soon = tracks.time[later.sample] <= tracks.time[change.sample] + LASTING
        if not (agrees and is_soon):
            return None
        kind = "wall_reached_edge" if reached else "wall_left_edge"
        return _event(tracks, kind, change.sample, {change.track, partner}, repeat)
    return None


def wall_events(tracks: Tracks, repeat: float) -> list[Event]:
    """The changes of the walls, from tracks whose partners are steady. `repeat` is the length of a channel's ribbon."""
    changes = _changes(tracks)
    events = []
    for swap in _swaps(tracks, changes):
        events.append(_event(tracks, "partners_swapped", swap.first_sample, swap.tracks, repeat))
    for index, change in enumerate(changes):
        if not change.involves_the_edge:
            continue
        if event := _edge_event(tracks, change, changes[index + 1 :], repeat):
            events.append(event)
    return events
