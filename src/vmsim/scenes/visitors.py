"""Tell the vortices that last from *visitors*: zeros that come and go, mostly in the cloud's thin edge."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from vmsim.geometry.base import Geometry
from vmsim.scenes.drainage import Drainage
from vmsim.scenes.flicker import LASTING
from vmsim.scenes.tracks import Tracks
from vmsim.vortices.events import BIRTHS, DEATHS, TIME_ROUND_OFF, Event

# In ξ: a pair that is born closer than this to the cloud's edge has come from there.
INTERIOR = 2.0
# Sound pushes zeros over the edge that skim along it for a while. One has come in only when it is this many ξ deep,
EDGE_LAYER = 5.0
# or when it has stayed this long, in ħ/(μ+ν).
_STAYING = 100.0
# In ξ: a vortex that flickers out may come back this much further away than sound could have gone.
_LONGEST_JUMP = 5.0
# After a longer jump than this, its track gets a gap, so that no speed is read from the jump.
_SMOOTH_JUMP = 2.0


class Lives:
    """The birth and the death of each track. The first `own` tracks are the scene's own vortices.

    A vortex that flickers out and comes back, or that changes places with one of a short-lived pair, keeps its track.
    The linker saw it die, and saw a new zero beside it, which is here called its *successor*.
    """

    def __init__(self, tracks: Tracks, own: int, geometry: Geometry, drainage: Drainage | None) -> None:
        self._drainage = drainage
        self._own = own
        self._geometry = geometry
        self._tracks = tracks.copy()
        self._events = [event for event in tracks.events if event.kind in BIRTHS or event.kind in DEATHS]
        # For each track that is born, and for each that dies, the index of that event.
        self._births = self._event_indices(BIRTHS)
        self._deaths = self._event_indices(DEATHS)
        # Mending changes later events, and the loop must see those changes.
        for event in self._events:
            if event.kind in DEATHS:
                self._mend(event)

    def _event_indices(self, kinds: tuple[str, ...]) -> dict[int, int]:
        indices: dict[int, int] = {}
        for index, event in enumerate(self._events):
            if event.kind in kinds:
                indices |= dict.fromkeys(event.tracks, index)
        return indices

    def _birth_of(self, track: int) -> Event:
        return self._events[self._births[track]]

    def _birth_time(self, track: int) -> float:
        return self._birth_of(track).time if track in self._births else 0.0

    def _death_time(self, track: int) -> float:
        return self._events[self._deaths[track]].time if track in self._deaths else math.inf

    def _age(self, track: int) -> float:
        """At its death, or else at the end of the run."""
        return min(self._death_time(track), self._tracks.time[-1]) - self._birth_time(track)

    def _is_brief(self, track: int) -> bool:
        """Whether it is a new zero that soon died."""
        return track >= self._own and self._death_time(track) - self._birth_time(track) < LASTING

    def _depth(self, track: int) -> float:
        """The furthest that it got from the edge."""
        seen = np.isfinite(self._tracks.x[track])
        clearances = self._geometry.clearance(self._tracks.x[track, seen], self._tracks.y[track, seen])
        return float(clearances.max(initial=0))

    def is_from_the_edge(self, track: int) -> bool:
        if track not in self._births:
            # A zero that was there from the start, but was not asked for, lies in the edge.
            return track >= self._own
        birth = self._birth_of(track)
        return birth.kind == "wall_entry" or bool(self._geometry.clearance(birth.x, birth.y) <= INTERIOR)

    def _is_passing(self, track: int) -> bool:
        """Whether it is a visitor when judged alone, without the zeros that it was born or died with."""
        if track < self._own:
            return False
        if self._age(track) < LASTING - TIME_ROUND_OFF:
            return True
        if self._drainage and self._drainage.is_drained(self._tracks.component[track], self._birth_time(track)):
            return True
        return self.is_from_the_edge(track) and self._depth(track) < EDGE_LAYER and self._age(track) < _STAYING

    def _mend(self, death: Event) -> None:
        """Let the older vortex of this `death` go on as a new zero beside it, if only a brief one dies with it."""
        vortex, *others = sorted(death.tracks, key=lambda track: (self._birth_time(track), track))
        if not all(self._is_brief(other) for other in others):
            return
        if self.is_from_the_edge(vortex) and self._is_passing(vortex):
            return

        candidates = [track for track in self._births if self._may_succeed(vortex, track, death.time)]
        if not candidates:
            return
        successor = min(candidates, key=lambda track: self._jump(vortex, track, death.time))
        if self._jump(vortex, successor, death.time) <= _LONGEST_JUMP:
            self._take_over(vortex, successor, death.time)

    def _may_succeed(self, vortex: int, successor: int, time: float) -> bool:
        """Whether the `successor` could be the same vortex as the one that died at this `time`."""
        tracks = self._tracks
        if tracks.component[successor] != tracks.component[vortex] or tracks.charge[successor] != tracks.charge[vortex]:
            return False
        born = self._birth_time(successor)
        if born <= self._birth_time(vortex) or abs(born - time) >= LASTING:
            return False
        if self._death_time(successor) <= time:
            return False
        born_with = [track for track in self._birth_of(successor).tracks if track != successor]
        return all(self._is_brief(track) for track in born_with)

    def _samples_around(self, vortex: int, successor: int, time: float) -> tuple[np.ndarray, np.ndarray]:
        """The samples at which the vortex was seen, and those from its death on at which the successor was."""
        tracks = self._tracks
        before = np.flatnonzero(np.isfinite(tracks.x[vortex]))
        after = np.flatnonzero(np.isfinite(tracks.x[successor]) & (tracks.time >= time - TIME_ROUND_OFF))
        return before, after

    def _jump(self, vortex: int, successor: int, time: float) -> float:
        """How much further the successor is from the vortex than sound, whose speed is 1, could have gone."""
        tracks = self._tracks
        before, after = self._samples_around(vortex, successor, time)
        if not (before.size and after.size):
            return math.inf
        last = before[-1]
        first = after[0]
        along = math.remainder(tracks.x[successor, first] - tracks.x[vortex, last], self._geometry.repeat)
        across = tracks.y[successor, first] - tracks.y[vortex, last]
        return math.hypot(along, across) - (tracks.time[first] - tracks.time[last])

    def _take_over(self, vortex: int, successor: int, time: float) -> None:
        """From this `time` on, the successor's zero belongs to the vortex's track. The two exchange their deaths."""
        tracks = self._tracks
        before, after = self._samples_around(vortex, successor, time)
        if self._jump(vortex, successor, time) > _SMOOTH_JUMP and after.size > 1:
            after = after[1:]

        # A track's x runs on across a channel's seam, so the two may differ by whole lengths of the ribbon.
        step = tracks.x[successor, after[0]] - tracks.x[vortex, before[-1]]
        tracks.x[successor, after] -= step - math.remainder(step, self._geometry.repeat)
        for values in tracks.histories.values():
            values[vortex, after] = values[successor, after]
            values[successor, after] = np.nan
        later_partners = tracks.partner[:, after[0] :]
        later_partners[later_partners == successor] = vortex

        later_death = self._deaths.pop(successor, None)
        self._pass_on_death(self._deaths.pop(vortex), old=vortex, new=successor)
        if later_death is not None:
            self._pass_on_death(later_death, old=successor, new=vortex)

    def _pass_on_death(self, index: int, *, old: int, new: int) -> None:
        """Let the `new` track die in the event of this `index`, in place of the `old` one."""
        self._deaths[new] = index
        event = self._events[index]
        tracks = tuple(new if track == old else track for track in event.tracks)
        self._events[index] = event._replace(tracks=tracks)

    def _is_at_the_edge(self, event: Event) -> bool:
        return bool(self._geometry.clearance(event.x, event.y) < EDGE_LAYER)

    @cached_property
    def visitors(self) -> np.ndarray:
        """For each track, whether it is one. A zero that is born or dies in the bulk with a lasting vortex is not."""
        visitors = np.array([self._is_passing(track) for track in range(len(self._tracks.x))], bool)
        pairs = [event.tracks for event in self._events if len(event.tracks) == 2 and not self._is_at_the_edge(event)]
        # A zero that is cleared in this way may clear another in turn.
        while mixed := [(first, second) for first, second in pairs if visitors[first] != visitors[second]]:
            visitors[np.concatenate(mixed)] = False
        return visitors

    def _reinterpreted(self, event: Event) -> list[Event]:
        """A vortex that meets a visitor at the edge has left the cloud, and one that is born there with one came in."""
        are_visitors = self.visitors[list(event.tracks)]
        if are_visitors.all() or not are_visitors.any():
            return [event]
        kind = "wall_entry" if event.kind in BIRTHS else "wall_exit"
        return [event._replace(kind=kind, tracks=(track,)) for track in event.tracks]

    @property
    def tracks(self) -> Tracks:
        """Every zero, with no events but births and deaths."""
        events = []
        for event in self._events:
            events += self._reinterpreted(event)
        return replace(self._tracks, events=events)
