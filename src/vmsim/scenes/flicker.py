"""Take out the short-lived zeros that noise makes, before a shot is stored: they would outnumber its vortices.

What is left goes through `visitors.py` as any scene does, which keeps every zero.
"""

from dataclasses import replace

import numpy as np

from vmsim.scenes.tracks import Tracks, renumbered_event, renumbered_partners
from vmsim.vortices.events import BIRTHS, DEATHS, Event

# In ħ/(μ+ν): a zero that lives less long than this is no vortex.
LASTING = 10.0


def _event_of_each_track(tracks: Tracks, kinds: tuple[str, ...]) -> dict[int, Event]:
    found: dict[int, Event] = {}
    for event in tracks.events:
        if event.kind in kinds:
            found |= dict.fromkeys(event.tracks, event)
    return found


def _companion(track: int, event: Event) -> int:
    """The other track of a pair's birth or death; the track itself if it came or went alone."""
    first = event.tracks[0]
    last = event.tracks[-1]
    return last if track == first else first


def _time_kind_and_place(event: Event) -> tuple[float, str, float, float]:
    """What tells an event from the others, even after its tracks have been renumbered."""
    return event.time, event.kind, event.x, event.y


class _Sieve:
    """Drops one short-lived track after another, and mends the tracks that they cut in two."""

    def __init__(self, tracks: Tracks, founders: int) -> None:
        self._tracks = tracks.copy()
        self._founders = founders
        self._births = _event_of_each_track(tracks, BIRTHS)
        self._deaths = _event_of_each_track(tracks, DEATHS)
        # For each track that has become the later part of another, that other one.
        self._joined_to: dict[int, int] = {}
        self._dropped_tracks: set[int] = set()
        self._dropped_events: set[Event] = set()

    def _whole_track(self, track: int) -> int:
        """The track of which this one is now a part, which may be itself."""
        while track in self._joined_to:
            track = self._joined_to[track]
        return track

    def _drop_if_brief(self, track: int) -> None:
        if track < self._founders or track in self._joined_to or track not in self._deaths:
            return
        birth = self._births[track]
        death = self._deaths[track]
        if death.time - birth.time >= LASTING:
            return

        born_with = self._whole_track(_companion(track, birth))
        died_with = self._whole_track(_companion(track, death))
        # If those two differ, the second may only have jumped to the place of the first.
        is_jump = born_with != died_with
        if is_jump:
            came_or_went_alone = track in (born_with, died_with)
            is_explained_already = birth in self._dropped_events or death in self._dropped_events
            if came_or_went_alone or is_explained_already:
                return

        self._dropped_tracks |= {track, born_with}
        self._dropped_events |= {birth, death}
        if is_jump:
            self._join(died_with, born_with, death.time)

    def _join(self, old: int, new: int, time: float) -> None:
        """From this `time` on, the `old` track goes on as the `new` one does, and ends as that does."""
        later = self._tracks.time >= time
        for values in self._tracks.histories.values():
            values[old, later] = values[new, later]
        self._joined_to[new] = old
        del self._deaths[old]
        if new in self._deaths:
            death = self._deaths[new]
            self._deaths[old] = death._replace(tracks=tuple(self._whole_track(track) for track in death.tracks))

    def sifted(self) -> Tracks:
        for track in sorted(self._births, key=lambda track: self._births[track].time):
            self._drop_if_brief(track)

        numbers = range(len(self._tracks.x))
        whole_tracks = np.array([self._whole_track(track) for track in numbers], int)
        dropped = {_time_kind_and_place(event) for event in self._dropped_events}
        events = [event for event in self._tracks.events if _time_kind_and_place(event) not in dropped]
        mended = replace(
            self._tracks,
            partner=renumbered_partners(self._tracks.partner, whole_tracks),
            events=[renumbered_event(event, whole_tracks) for event in events],
        )
        return mended.taken([track for track in numbers if track < self._founders or track not in self._dropped_tracks])


def without_flicker(tracks: Tracks, founders: int) -> Tracks:
    """The `tracks` without the short-lived ones. The first `founders` are the scene's own vortices, and always stay.

    A vortex that annihilates with one of a short-lived pair has only jumped, so it goes on as the other of that pair.
    """
    return _Sieve(tracks, founders).sifted()
