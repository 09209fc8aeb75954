"""A scene's tracks, partners and events as plain arrays, and as an xarray.Dataset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Real
from vmsim.geometry.placement import Vortex
from vmsim.vortices.link import Linker

BIRTHS, DEATHS = ("pair_created", "wall_entry", "found"), ("pair_annihilated", "wall_exit", "lost")
EVENT_KINDS = (*BIRTHS, *DEATHS, "partners_swapped", "wall_reached_edge", "wall_left_edge")
# The partner of a vortex whose wall runs to the cloud's edge.
EDGE = -1


class Happening(NamedTuple):
    """`time` is that of the first look to show it."""

    time: float
    kind: str
    x: float
    y: float
    tracks: tuple[int, ...]


@dataclass(frozen=True)
class Tracks:
    """`x`, `y`, `partner` and `wall_length` are on (track, time), and NaN where a vortex does not exist.

    A partner is another track's number, or −1 for the cloud's edge.
    """

    time: Real
    component: np.ndarray
    charge: np.ndarray
    x: Real
    y: Real
    partner: Real
    wall_length: Real
    events: list[Happening]

    @property
    def exists(self) -> np.ndarray:
        return np.isfinite(self.x)

    @property
    def places(self) -> Real:
        """On (track, time, xy)."""
        return np.stack([self.x, self.y], axis=-1)

    def taken(self, order: Sequence[int] | np.ndarray) -> "Tracks":
        """These tracks alone, numbered in this order, with the events that are wholly theirs."""
        order, numbers = np.asarray(order, int), np.full(len(self.x) + 1, -1)
        numbers[order] = np.arange(len(order))
        partner = self.partner[order]
        partner = np.where(np.isnan(partner), np.nan, numbers[np.nan_to_num(partner, nan=-1).astype(int)])
        events = [event._replace(tracks=tuple(numbers[list(event.tracks)].tolist())) for event in self.events]
        own = (values[order] for values in (self.component, self.charge, self.x, self.y))
        component, charge, x, y = own
        return Tracks(
            self.time,
            component,
            charge,
            x,
            y,
            partner,
            self.wall_length[order],
            [e for e in events if min(e.tracks) >= 0],
        )

    def thinned(self, every: int) -> "Tracks":
        names = ("x", "y", "partner", "wall_length")
        return replace(self, time=self.time[::every], **{name: getattr(self, name)[:, ::every] for name in names})


def founders_first(tracks: Tracks, vortices: Sequence[Vortex], repeat: float) -> Tracks:
    """With the scene's own `vortices` first, in their order. One that was never seen gets an empty track."""
    wanted, first = np.reshape(vortices, (-1, 4)), np.flatnonzero(tracks.exists[:, 0])
    offsets = tracks.places[first, 0] - wanted[:, None, 2:]
    turns = np.round(offsets[..., 0] / repeat) * repeat if repeat < np.inf else 0 * offsets[..., 0]
    alike = (wanted[:, :1] == tracks.component[first]) & (wanted[:, 1:2] == tracks.charge[first])
    rows, columns = linear_sum_assignment(np.where(alike, np.hypot(offsets[..., 0] - turns, offsets[..., 1]), 1e9))
    rows, columns = rows[alike[rows, columns]], columns[alike[rows, columns]]
    count, empty = len(tracks.x), np.full((len(wanted), len(tracks.time)), np.nan)
    order = count + np.arange(len(wanted))
    order[rows] = first[columns]
    x, y, partner, length = (
        np.vstack([each, empty]) for each in (tracks.x, tracks.y, tracks.partner, tracks.wall_length)
    )
    component, charge = np.hstack([[tracks.component, tracks.charge], wanted[:, :2].T]).astype(int)
    padded = Tracks(tracks.time, component, charge, x, y, partner, length, tracks.events)
    padded.x[first[columns]] -= turns[rows, columns, None]
    return padded.taken(np.r_[order, np.setdiff1d(np.arange(count), order)])


def tracks_of(linker: Linker, frames: np.ndarray, bonds: Real) -> Tracks:
    """At the linker's `frames`. `bonds` has rows of (place among those frames, track, partner, wall's length)."""
    table = np.full((4, len(linker.tracks), len(frames)), np.nan)
    for track in linker.tracks:
        start, stop = np.searchsorted(frames, [track.first, track.first + len(track.points)])
        table[:2, track.index, start:stop] = np.array(track.points)[frames[start:stop] - track.first].T
    table[2:, bonds[:, 1].astype(int), bonds[:, 0].astype(int)] = bonds[:, 2:].T
    events = [
        Happening(event.time, event.kind, event.x, event.y, involved)
        for event, involved in zip(linker.events, linker.involved, strict=True)
    ]
    component, charge = (
        np.array([getattr(track, name) for track in linker.tracks], int) for name in ("component", "charge")
    )
    x, y, partner, length = table
    return Tracks(np.array(linker.times)[frames], component, charge, x, y, partner, length, events)


def event_variables(events: Sequence[Happening]) -> dict[str, tuple]:
    columns = {name: np.array([getattr(event, name) for event in events], float) for name in ("time", "x", "y")}
    columns["kind"] = np.array([event.kind for event in events], str)
    columns["tracks"] = np.array([" ".join(map(str, event.tracks)) for event in events], str)
    return {f"event_{name}": ("event", values) for name, values in columns.items()}


def events_in(dataset: Mapping[Any, Any]) -> list[Happening]:
    columns = (np.asarray(dataset[f"event_{name}"]).tolist() for name in Happening._fields)
    return [
        Happening(time, kind, x, y, tuple(map(int, own.split())))
        for time, kind, x, y, own in zip(*columns, strict=True)
    ]


def as_dataset(tracks: Tracks) -> xr.Dataset:
    variables = {name: (("track", "time"), getattr(tracks, name)) for name in ("x", "y", "partner", "wall_length")}
    kinds = {name: ("track", getattr(tracks, name)) for name in ("component", "charge")}
    coordinates = {"track": np.arange(len(tracks.x)), "time": tracks.time}
    return xr.Dataset({**variables, **kinds, **event_variables(tracks.events)}, coordinates)


def from_dataset(dataset: xr.Dataset) -> Tracks:
    time, component, charge, x, y, partner, length = (
        dataset[name].values for name in list(Tracks.__annotations__)[:-1]
    )
    return Tracks(time, component, charge, x, y, partner, length, events_in(dataset))
