"""The tracks, partners and events of a seed, a scene or a shot, as plain arrays and as an xarray.Dataset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Real
from vmsim.geometry.placement import Vortex
from vmsim.vortices.events import Event
from vmsim.vortices.link import Linker

# The partner of a vortex whose wall runs to the cloud's edge.
EDGE = -1
# The arrays of `Tracks` that are on (track, time), and those that are on track alone.
HISTORIES = ("x", "y", "partner", "wall_length")
LABELS = ("component", "charge")
# The cost of taking a track for a vortex of another component or charge. It exceeds any distance.
_MISMATCH = 1e9


@dataclass(frozen=True)
class Tracks:
    """`x`, `y`, `partner` and `wall_length` are on (track, time), and NaN where a vortex does not exist.

    A partner is another track's number, or −1 for the cloud's edge. It is NaN too where the walls were not followed.
    """

    time: Real
    component: np.ndarray
    charge: np.ndarray
    x: Real
    y: Real
    partner: Real
    wall_length: Real
    events: list[Event]

    @property
    def exists(self) -> np.ndarray:
        """On (track, time)."""
        return np.isfinite(self.x)

    @property
    def places(self) -> Real:
        """On (track, time, xy)."""
        return np.stack([self.x, self.y], axis=-1)

    @property
    def histories(self) -> dict[str, Real]:
        """The arrays on (track, time), by name."""
        return {name: getattr(self, name) for name in HISTORIES}

    def copy(self) -> "Tracks":
        """The same tracks, with arrays on (track, time) that may be changed in place."""
        copies: dict[str, Any] = {name: values.copy() for name, values in self.histories.items()}
        return replace(self, **copies)

    def taken(self, order: Sequence[int] | np.ndarray) -> "Tracks":
        """These tracks alone, numbered in this order, with the events that are wholly theirs.

        A wall that ran to a track that is left out now runs to the edge.
        """
        order = np.asarray(order, int)
        new_numbers = np.full(len(self.x), EDGE)
        new_numbers[order] = np.arange(len(order))
        events = [renumbered_event(event, new_numbers) for event in self.events]
        return Tracks(
            time=self.time,
            component=self.component[order],
            charge=self.charge[order],
            x=self.x[order],
            y=self.y[order],
            partner=renumbered_partners(self.partner[order], new_numbers),
            wall_length=self.wall_length[order],
            events=[event for event in events if EDGE not in event.tracks],
        )

    def _at(self, samples: slice) -> "Tracks":
        histories: dict[str, Any] = {name: values[:, samples] for name, values in self.histories.items()}
        return replace(self, time=self.time[samples], **histories)

    def thinned(self, every: int) -> "Tracks":
        """At the first sample and at `every` so many after it, with all the events."""
        return self._at(slice(None, None, every))

    def before(self, time: float) -> "Tracks":
        """The samples and the events before this `time`."""
        earlier = self._at(slice(np.searchsorted(self.time, time)))
        return replace(earlier, events=[event for event in self.events if event.time < time])


def renumbered_event(event: Event, new_numbers: np.ndarray) -> Event:
    """`new_numbers` has the new number of each track."""
    return event._replace(tracks=tuple(int(new_numbers[track]) for track in event.tracks))


def renumbered_partners(partner: Real, new_numbers: np.ndarray) -> Real:
    """`new_numbers` has the new number of each track. The edge and NaN stay as they are."""
    renumbered = partner.astype(float)
    is_a_track = partner >= 0
    renumbered[is_a_track] = new_numbers[partner[is_a_track].astype(int)]
    return renumbered


def _columns_of(vortices: Sequence[Vortex]) -> Real:
    """The components, the charges, the x and the y, even of no vortices."""
    return np.reshape(vortices, (-1, len(Vortex._fields))).T


def unseen_tracks(vortices: Sequence[Vortex], time: Real) -> Tracks:
    """A track for each of the `vortices`, which is NaN at every `time`."""
    component, charge, _, _ = _columns_of(vortices)
    shape = len(vortices), len(time)
    return Tracks(
        time=time,
        component=component.astype(int),
        charge=charge.astype(int),
        x=np.full(shape, np.nan),
        y=np.full(shape, np.nan),
        partner=np.full(shape, np.nan),
        wall_length=np.full(shape, np.nan),
        events=[],
    )


def founders_first(tracks: Tracks, vortices: Sequence[Vortex], repeat: float) -> Tracks:
    """With the scene's own `vortices` first, in their order. One that was never seen gets an empty track.

    `repeat` is the length of a channel's ribbon. A vortex that was asked for past the seam gets its x from there.
    """
    component, charge, wanted_x, wanted_y = _columns_of(vortices)
    candidates = np.flatnonzero(tracks.exists[:, 0])

    # These are on (vortex, candidate).
    offset_x = tracks.x[candidates, 0] - wanted_x[:, None]
    offset_y = tracks.y[candidates, 0] - wanted_y[:, None]
    laps = np.round(offset_x / repeat) * repeat if repeat < np.inf else np.zeros_like(offset_x)
    alike = (component[:, None] == tracks.component[candidates]) & (charge[:, None] == tracks.charge[candidates])
    costs = np.where(alike, np.hypot(offset_x - laps, offset_y), _MISMATCH)

    # Empty tracks are put after the found ones, and each vortex keeps its empty one unless it has a match.
    found_count = len(tracks.x)
    empty = unseen_tracks(vortices, tracks.time)
    stacked = {name: np.concatenate([getattr(tracks, name), getattr(empty, name)]) for name in (*LABELS, *HISTORIES)}
    padded = Tracks(time=tracks.time, events=tracks.events, **stacked)
    founders = found_count + np.arange(len(vortices))
    for vortex, candidate in zip(*linear_sum_assignment(costs), strict=True):
        if alike[vortex, candidate]:
            founders[vortex] = candidates[candidate]
            padded.x[founders[vortex]] -= laps[vortex, candidate]

    others = np.setdiff1d(np.arange(found_count), founders)
    return padded.taken(np.concatenate([founders, others]))


def tracks_of(linker: Linker, frames: np.ndarray, bonds: Real) -> Tracks:
    """All of a linker's tracks, at these of its `frames`.

    `bonds` has rows of (place among those frames, track, partner, wall's length).
    """
    shape = len(linker.tracks), len(frames)
    x = np.full(shape, np.nan)
    y = np.full(shape, np.nan)
    for track in linker.tracks:
        start, stop = np.searchsorted(frames, [track.first, track.first + len(track.points)])
        points = np.array(track.points)[frames[start:stop] - track.first]
        x[track.index, start:stop], y[track.index, start:stop] = points.T

    samples, numbers, partners, lengths = bonds.T
    cells = numbers.astype(int), samples.astype(int)
    partner = np.full(shape, np.nan)
    partner[cells] = partners
    wall_length = np.full(shape, np.nan)
    wall_length[cells] = lengths

    return Tracks(
        time=np.array(linker.times)[frames],
        component=np.array([track.component for track in linker.tracks], int),
        charge=np.array([track.charge for track in linker.tracks], int),
        x=x,
        y=y,
        partner=partner,
        wall_length=wall_length,
        events=list(linker.births_and_deaths),
    )


def molecule_tracks(linker: Linker) -> Tracks:
    """The two tracks of the molecule that a seed began with, at every frame, and the events that are wholly theirs."""
    x, y = linker.molecule().T
    own = {track.index for track in linker.founders}
    return Tracks(
        time=np.array(linker.times),
        component=np.array([1, 2]),
        charge=np.array([1, 1]),
        x=x,
        y=y,
        partner=np.full(x.shape, np.nan),
        wall_length=np.full(x.shape, np.nan),
        events=[event for event in linker.births_and_deaths if own.issuperset(event.tracks)],
    )


def event_variables(events: Sequence[Event]) -> dict[str, tuple]:
    """The `events` as variables on `event`. The numbers of each one's tracks are a text, such as "0 3"."""
    tracks = [" ".join(str(track) for track in event.tracks) for event in events]
    return {
        "event_time": ("event", np.array([event.time for event in events], float)),
        "event_x": ("event", np.array([event.x for event in events], float)),
        "event_y": ("event", np.array([event.y for event in events], float)),
        "event_kind": ("event", np.array([event.kind for event in events], str)),
        "event_tracks": ("event", np.array(tracks, str)),
    }


def events_in(dataset: Mapping[Any, Any]) -> list[Event]:
    """The reverse of `event_variables`."""
    columns = [np.asarray(dataset[f"event_{name}"]).tolist() for name in Event._fields]
    events = []
    for time, kind, x, y, text in zip(*columns, strict=True):
        tracks = tuple(int(number) for number in text.split())
        events.append(Event(time, kind, x, y, tracks))
    return events


def as_dataset(tracks: Tracks) -> xr.Dataset:
    variables: dict[str, tuple] = {name: (("track", "time"), values) for name, values in tracks.histories.items()}
    variables |= {name: ("track", getattr(tracks, name)) for name in LABELS}
    variables |= event_variables(tracks.events)
    return xr.Dataset(variables, {"track": np.arange(len(tracks.x)), "time": tracks.time})


def from_dataset(dataset: xr.Dataset) -> Tracks:
    arrays = {name: dataset[name].values for name in ("time", *LABELS, *HISTORIES)}
    return Tracks(**arrays, events=events_in(dataset))
