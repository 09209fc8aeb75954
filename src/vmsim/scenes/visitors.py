"""Tell the vortices that last from *visitors*: zeros that come and go, mostly in the cloud's thin edge."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from vmsim.geometry.base import Geometry
from vmsim.scenes.drainage import Drainage
from vmsim.scenes.flicker import LASTING
from vmsim.scenes.tracks import Tracks
from vmsim.vortices.events import BIRTHS, DEATHS, Event

# In ξ: a pair that is born closer than this to the cloud's edge has come from there.
INTERIOR = 2.0
# Sound pushes zeros over the edge that skim along it for a while. One has come in only when it is this many ξ deep,
# or has stayed this long, in ħ/(μ+ν).
EDGE_LAYER = 5.0
_STAYING = 100.0
# In ξ: how much further than sound a zero may jump. Past the first, its track gets a gap, and so no speed.
_SMOOTH_JUMP = 2.0
_JUMP = 5.0


class Lives:
    """The birth and the death of each track. The first `own` tracks are the scene's own vortices.

    A vortex that flickers out and comes back, or that changes places with one of a short-lived pair, keeps its track.
    """

    def __init__(self, tracks: Tracks, own: int, geometry: Geometry, drainage: Drainage | None) -> None:
        self._drainage = drainage
        self._own = own
        self._geometry = geometry
        self._tracks = replace(
            tracks,
            x=tracks.x.copy(),
            y=tracks.y.copy(),
            partner=tracks.partner.copy(),
            wall_length=tracks.wall_length.copy(),
        )
        self._events = [event for event in tracks.events if event.kind in (*BIRTHS, *DEATHS)]
        # For each track that has one, its event's place in that list.
        self._births = self._places_of(BIRTHS)
        self._deaths = self._places_of(DEATHS)
        for place, event in enumerate(self._events):
            if event.kind in DEATHS:
                self._mend(place)

    def _places_of(self, kinds: tuple[str, ...]) -> dict[int, int]:
        return {track: i for i, event in enumerate(self._events) if event.kind in kinds for track in event.tracks}

    def _born(self, track: int) -> float:
        return self._events[self._births[track]].time if track in self._births else 0.0

    def _died(self, track: int) -> float:
        return self._events[self._deaths[track]].time if track in self._deaths else math.inf

    def _age(self, track: int) -> float:
        return min(self._died(track), self._tracks.time[-1]) - self._born(track)

    def _is_brief(self, track: int) -> bool:
        return track >= self._own and self._died(track) - self._born(track) < LASTING

    def _depth(self, track: int) -> float:
        """The furthest that it got from the edge."""
        seen = np.isfinite(self._tracks.x[track])
        return float(self._geometry.clearance(self._tracks.x[track, seen], self._tracks.y[track, seen]).max(initial=0))

    def is_from_the_edge(self, track: int) -> bool:
        if track not in self._births:
            return track >= self._own
        birth = self._events[self._births[track]]
        return birth.kind == "wall_entry" or bool(self._geometry.clearance(birth.x, birth.y) <= INTERIOR)

    def _is_passing(self, track: int) -> bool:
        if track < self._own:
            return False
        if self._age(track) < LASTING - 1e-9:
            return True
        if self._drainage and self._drainage.is_drained(self._tracks.component[track], self._born(track)):
            return True
        return self.is_from_the_edge(track) and self._depth(track) < EDGE_LAYER and self._age(track) < _STAYING

    def _mend(self, place: int) -> None:
        """Let a vortex that dies in this event go on as a new zero beside it, if only a brief one dies with it."""
        dying = sorted(self._events[place].tracks, key=lambda track: (self._born(track), track))
        victim, *others = dying
        if not all(map(self._is_brief, others)):
            return
        if self.is_from_the_edge(victim) and self._is_passing(victim):
            return
        time = self._events[place].time
        heirs = [track for track in self._births if self._may_follow(track, victim, time)]
        jumps = {heir: self._jump(victim, heir, time) for heir in heirs}
        heir = min(jumps, key=jumps.__getitem__, default=None)
        if heir is not None and jumps[heir] <= _JUMP:
            self._exchange(victim, heir, time)

    def _may_follow(self, heir: int, victim: int, time: float) -> bool:
        tracks = self._tracks
        if (tracks.component[heir], tracks.charge[heir]) != (tracks.component[victim], tracks.charge[victim]):
            return False
        if not (self._born(victim) < self._born(heir) and abs(self._born(heir) - time) < LASTING):
            return False
        twins = [track for track in self._events[self._births[heir]].tracks if track != heir]
        return self._died(heir) > time and all(map(self._is_brief, twins))

    def _samples_around(self, victim: int, heir: int, time: float) -> tuple[np.ndarray, np.ndarray]:
        """Those at which the victim was seen, and those from its death on at which the heir was."""
        tracks = self._tracks
        before = np.flatnonzero(np.isfinite(tracks.x[victim]))
        after = np.flatnonzero(np.isfinite(tracks.x[heir]) & (tracks.time >= time - 1e-9))
        return before, after

    def _jump(self, victim: int, heir: int, time: float) -> float:
        """How much further the heir is from the victim than sound could have gone."""
        tracks = self._tracks
        before, after = self._samples_around(victim, heir, time)
        if not (before.size and after.size):
            return math.inf
        last, first = before[-1], after[0]
        along = math.remainder(tracks.x[heir, first] - tracks.x[victim, last], self._geometry.repeat)
        across = tracks.y[heir, first] - tracks.y[victim, last]
        return math.hypot(along, across) - (tracks.time[first] - tracks.time[last])

    def _exchange(self, victim: int, heir: int, time: float) -> None:
        """From this time on, the heir's zero is the victim's. The heir's own track gets the victim's death."""
        tracks = self._tracks
        before, after = self._samples_around(victim, heir, time)
        if self._jump(victim, heir, time) > _SMOOTH_JUMP and after.size > 1:
            after = after[1:]
        # A track's x runs on across a channel's seam.
        step = tracks.x[heir, after[0]] - tracks.x[victim, before[-1]]
        tracks.x[heir, after] -= step - math.remainder(step, self._geometry.repeat)
        for values in tracks.x, tracks.y, tracks.partner, tracks.wall_length:
            values[victim, after] = values[heir, after]
            values[heir, after] = np.nan
        later_partners = tracks.partner[:, after[0] :]
        later_partners[later_partners == heir] = victim

        heirs_death = self._deaths.pop(heir, None)
        self._deaths[heir] = self._deaths.pop(victim)
        self._rename(self._deaths[heir], victim, heir)
        if heirs_death is not None:
            self._deaths[victim] = heirs_death
            self._rename(heirs_death, heir, victim)

    def _rename(self, place: int, old: int, new: int) -> None:
        event = self._events[place]
        self._events[place] = event._replace(tracks=tuple(new if track == old else track for track in event.tracks))

    def _is_at_the_edge(self, event: Event) -> bool:
        return bool(self._geometry.clearance(event.x, event.y) < EDGE_LAYER)

    @cached_property
    def visitors(self) -> np.ndarray:
        """For each track. A zero that is born or dies in the bulk together with a lasting vortex is none."""
        visitors = np.array([self._is_passing(track) for track in range(len(self._tracks.x))], bool)
        twos = [
            list(event.tracks) for event in self._events if len(event.tracks) == 2 and not self._is_at_the_edge(event)
        ]
        while mixed := [two for two in twos if visitors[two].sum() == 1]:
            visitors[np.concatenate(mixed)] = False
        return visitors

    def _as_it_was(self, event: Event) -> list[Event]:
        """A vortex that meets a visitor at the edge has left the cloud, and one that is born there with one came in."""
        if len(set(self.visitors[list(event.tracks)])) == 1:
            return [event]
        kind = "wall_entry" if event.kind in BIRTHS else "wall_exit"
        return [event._replace(kind=kind, tracks=(track,)) for track in event.tracks]

    @property
    def tracks(self) -> Tracks:
        """Every zero, with no events but births and deaths."""
        return replace(self._tracks, events=[told for event in self._events for told in self._as_it_was(event)])
