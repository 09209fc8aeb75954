"""What lasted in a scene, set apart from what only flickered or came too late to be sure of."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from vmsim.geometry.base import Geometry
from vmsim.scenes.drainage import Drainage
from vmsim.scenes.partners import steady_partners, wall_events
from vmsim.scenes.tracks import EDGE, Tracks, as_dataset
from vmsim.scenes.visitors import Lives
from vmsim.vortices.events import DEATHS, Event


@dataclass(frozen=True)
class History:
    """`tracks` has every zero and every event. Its first `own` tracks are the scene's own vortices.

    `lasting` has the same numbering, but no places for the `visitors`, only steady partners, and only the events that
    count. Of the other events, the `late` ones might have counted in a longer run.
    """

    tracks: Tracks
    lasting: Tracks
    own: int
    visitors: np.ndarray
    late: list[Event]

    @property
    def listed(self) -> list[Event]:
        """The events that count, and the late ones."""
        return _by_time(self.lasting.events + self.late)

    @property
    def fleeting(self) -> np.ndarray:
        """For each of all the events, whether it is only a visitor's."""
        listed = set(self.listed)
        return np.array([event not in listed for event in self.tracks.events], bool)

    def as_dataset(self, every: int) -> xr.Dataset:
        """At every so many samples."""
        dataset = as_dataset(self.tracks.thinned(every))
        return dataset.assign(visitor=("track", self.visitors), event_fleeting=("event", self.fleeting))


def _by_time(events: list[Event]) -> list[Event]:
    return sorted(events, key=lambda event: event.time)


def _without(tracks: Tracks, visitors: np.ndarray, from_the_edge: np.ndarray) -> Tracks:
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


def _bridged(tracks: Tracks) -> Tracks:
    """With each vortex carried over the samples at which it flickered out, of which the last may be one."""
    x, y, partner = tracks.x.copy(), tracks.y.copy(), tracks.partner.copy()
    count = len(tracks.time)
    for track, exists in enumerate(tracks.exists):
        if not (seen := np.flatnonzero(exists)).size:
            continue
        stop = count if seen[-1] == count - 2 else seen[-1] + 1
        missing = seen[0] + np.flatnonzero(~exists[seen[0] : stop])
        x[track, missing] = np.interp(missing, seen, x[track, seen])
        y[track, missing] = np.interp(missing, seen, y[track, seen])
        # Meanwhile its partner's wall seemed to end elsewhere.
        for sample in missing:
            partner[partner[:, seen[seen < sample][-1]] == track, sample] = np.nan
    return replace(tracks, x=x, y=y, partner=partner)


def without_events(tracks: Tracks) -> History:
    """Of tracks that are all a scene's own, and to which nothing happens."""
    return History(tracks, tracks, len(tracks.x), np.zeros(len(tracks.x), bool), [])


def history_of(found: Tracks, own: int, geometry: Geometry, drainage: Drainage | None = None) -> History:
    """Of the tracks as they were `found`, of which the first `own` are the scene's own vortices."""
    count = len(found.x)
    if count == own and not found.events and (found.partner == found.partner[:, :1]).all():
        return without_events(found)

    lives = Lives(found, own, geometry, drainage)
    tracks = lives.tracks
    visitors = lives.visitors
    from_the_edge = np.array([lives.is_from_the_edge(track) for track in range(count)], bool)
    lasting = _bridged(_without(tracks, visitors, from_the_edge))

    steady = replace(lasting, partner=steady_partners(lasting))
    sure = wall_events(steady, geometry.repeat)
    hopeful = wall_events(replace(lasting, partner=steady_partners(lasting, trust_the_last=True)), geometry.repeat)
    # The last stretch may add tracks to a swap that counts already.
    known = {(event.time, event.kind) for event in sure}
    late_walls = [event for event in hopeful if (event.time, event.kind) not in known]

    # A death that only the last sample shows may be a flicker.
    late_deaths = [event for event in lasting.events if event.kind in DEATHS and event.time > found.time[-2] + 1e-9]
    too_young = set(np.flatnonzero(visitors & ~from_the_edge & tracks.exists[:, -1]).tolist())
    late_births = [event for event in tracks.events if event.kind == "pair_created" and set(event.tracks) <= too_young]

    counted = [event for event in lasting.events if event not in late_deaths]
    return History(
        tracks=replace(tracks, events=_by_time(tracks.events + sure + late_walls)),
        lasting=replace(steady, events=_by_time(counted + sure)),
        own=own,
        visitors=visitors,
        late=_by_time(late_deaths + late_births + late_walls),
    )
