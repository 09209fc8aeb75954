"""What lasted in a scene, set apart from what only flickered or came too late to be sure of."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from vmsim.geometry.base import Geometry
from vmsim.scenes.drainage import Drainage
from vmsim.scenes.partners import steady_partners, wall_events
from vmsim.scenes.tracks import EDGE, Tracks, as_dataset
from vmsim.scenes.visitors import Lives
from vmsim.vortices.events import DEATHS, TIME_ROUND_OFF, Event


@dataclass(frozen=True)
class History:
    """A scene's tracks, both as they were found and with only what lasted."""

    # Every zero and every event.
    tracks: Tracks
    # The same tracks, but with no places for the visitors, only steady partners, and only the events that count.
    lasting: Tracks
    # So many of the first tracks are the scene's own vortices.
    own: int
    # For each track, whether it is a visitor: a zero that does not last.
    visitors: np.ndarray
    # The events that do not count, but might have in a longer run.
    late: list[Event]

    @property
    def listed(self) -> list[Event]:
        """The events that count, and the late ones."""
        return _by_time(self.lasting.events + self.late)

    @property
    def fleeting(self) -> np.ndarray:
        """For each event of `tracks`, whether it is only a visitor's."""
        listed = set(self.listed)
        return np.array([event not in listed for event in self.tracks.events], bool)

    def as_dataset(self, every: int) -> xr.Dataset:
        """All the tracks at `every` so many samples, with the visitors and their events marked."""
        dataset = as_dataset(self.tracks.thinned(every))
        return dataset.assign(visitor=("track", self.visitors), event_fleeting=("event", self.fleeting))


def _by_time(events: list[Event]) -> list[Event]:
    return sorted(events, key=lambda event: event.time)


def _without_visitors(tracks: Tracks, visitors: np.ndarray, from_the_edge: np.ndarray) -> Tracks:
    """A wall that ends on a visitor from the edge ends on the edge. One that ends on any other has no known end."""
    partner = tracks.partner.copy()
    partner[np.isin(tracks.partner, np.flatnonzero(visitors))] = np.nan
    partner[np.isin(tracks.partner, np.flatnonzero(visitors & from_the_edge))] = EDGE
    hidden = visitors[:, None]
    return replace(
        tracks,
        x=np.where(hidden, np.nan, tracks.x),
        y=np.where(hidden, np.nan, tracks.y),
        partner=np.where(hidden, np.nan, partner),
        events=[event for event in tracks.events if not visitors[list(event.tracks)].all()],
    )


def _with_gaps_filled(tracks: Tracks) -> Tracks:
    """With each vortex carried over the samples at which it flickered out."""
    filled = tracks.copy()
    last_sample = len(tracks.time) - 1
    for track, exists in enumerate(tracks.exists):
        seen = np.flatnonzero(exists)
        if not seen.size:
            continue
        first = seen[0]
        last = seen[-1]
        # A vortex that only the last sample lacks may be about to come back.
        if last == last_sample - 1:
            last = last_sample
        missing = first + np.flatnonzero(~exists[first : last + 1])
        filled.x[track, missing] = np.interp(missing, seen, tracks.x[track, seen])
        filled.y[track, missing] = np.interp(missing, seen, tracks.y[track, seen])

        # While it was missing, its partner's wall seemed to end elsewhere, so that end counts as unknown.
        for sample in missing:
            last_seen = seen[seen < sample][-1]
            its_partners = filled.partner[:, last_seen] == track
            filled.partner[its_partners, sample] = np.nan
    return filled


def _late_wall_events(lasting: Tracks, sure: list[Event], repeat: float) -> list[Event]:
    """Those that would be added to the `sure` ones if the last partners were kept."""
    if_kept = replace(lasting, partner=steady_partners(lasting, trust_the_last=True))
    # The last partners may also add tracks to a swap that counts already, so only times and kinds are compared.
    known = {(event.time, event.kind) for event in sure}
    return [event for event in wall_events(if_kept, repeat) if (event.time, event.kind) not in known]


def _late_deaths(lasting: Tracks) -> list[Event]:
    """Those that only the last sample shows, which may be flickers."""
    deaths = [event for event in lasting.events if event.kind in DEATHS]
    return [death for death in deaths if death.time > lasting.time[-2] + TIME_ROUND_OFF]


def _late_births(tracks: Tracks, visitors: np.ndarray, from_the_edge: np.ndarray) -> list[Event]:
    """Those of pairs in the bulk that are still there at the end, but are too young to count."""
    is_too_young = visitors & ~from_the_edge & tracks.exists[:, -1]
    births = [event for event in tracks.events if event.kind == "pair_created"]
    return [birth for birth in births if is_too_young[list(birth.tracks)].all()]


def without_events(tracks: Tracks) -> History:
    """The history of tracks that are all a scene's own, and to which nothing happens."""
    count = len(tracks.x)
    return History(tracks=tracks, lasting=tracks, own=count, visitors=np.zeros(count, bool), late=[])


def history_of(found: Tracks, own: int, geometry: Geometry, drainage: Drainage | None = None) -> History:
    """The history of the tracks as they were `found`, of which the first `own` are the scene's own vortices.

    With a `drainage`, new zeros in a component that has almost no atoms count as visitors.
    """
    count = len(found.x)
    partners_stay = (found.partner == found.partner[:, :1]).all()
    if count == own and not found.events and partners_stay:
        return without_events(found)

    lives = Lives(found, own, geometry, drainage)
    tracks = lives.tracks
    visitors = lives.visitors
    from_the_edge = np.array([lives.is_from_the_edge(track) for track in range(count)], bool)
    lasting = _with_gaps_filled(_without_visitors(tracks, visitors, from_the_edge))

    steady = replace(lasting, partner=steady_partners(lasting))
    sure_wall_events = wall_events(steady, geometry.repeat)
    late_wall_events = _late_wall_events(lasting, sure_wall_events, geometry.repeat)
    late_deaths = _late_deaths(lasting)
    late_births = _late_births(tracks, visitors, from_the_edge)

    births_and_deaths = [event for event in lasting.events if event not in late_deaths]
    return History(
        tracks=replace(tracks, events=_by_time(tracks.events + sure_wall_events + late_wall_events)),
        lasting=replace(steady, events=_by_time(births_and_deaths + sure_wall_events)),
        own=own,
        visitors=visitors,
        late=_by_time(late_deaths + late_births + late_wall_events),
    )
