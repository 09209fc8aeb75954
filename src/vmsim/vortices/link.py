"""Join the vortices found in successive frames into tracks, and note where tracks begin and end."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Real
from vmsim.geometry.base import Geometry
from vmsim.geometry.channel import StraightChannel

EventKind = Literal["wall_exit", "wall_entry", "pair_created", "pair_annihilated", "lost", "found"]
# In ξ: from this close, a filled core can open into the wall between two frames.
_EDGE_LAYER = 5.0


class Event(NamedTuple):
    """`time` is that of the first frame to show the change; `component` is 1 or 2."""

    time: float
    kind: EventKind
    component: int
    x: float
    y: float


@dataclass
class Track:
    """One vortex from frame `first` on. x runs on across the seam, so it may leave the domain."""

    component: int
    charge: int
    first: int
    points: list[tuple[float, float]] = field(default_factory=list)
    end: EventKind | None = None


class Linker:
    """Takes one frame at a time, in a ribbon of the given `length` and `width`, or else in a `geometry`."""

    def __init__(
        self, length: float | None = None, width: float | None = None, *, geometry: Geometry | None = None
    ) -> None:
        if geometry is None:
            if length is None or width is None:
                raise TypeError("a Linker needs a length and a width, or a geometry")
            geometry = StraightChannel(width, length)
        self._geometry, self._length = geometry, geometry.repeat
        self.times: list[float] = []
        self.tracks: list[Track] = []
        self.events: list[Event] = []
        self._alive: dict[int, list[Track]] = {1: [], 2: []}

    def add(self, time: float, first: Real, second: Real) -> None:
        """Add each component's rows of (x, y, charge)."""
        # No vortex outruns sound, whose speed is 1.
        reach = time - self.times[-1] + 1 if self.times else 0.0
        for component, vortices in (1, first), (2, second):
            self._link(component, vortices.tolist(), time, reach)
        self.times.append(time)

    def thinned(self, every: int) -> "Linker":
        """To read from: the same tracks at the first frame and at `every` so many after it, and all the events."""
        if every == 1:
            return self
        sparse = Linker(geometry=self._geometry)
        sparse.times, sparse.events = self.times[::every], self.events
        for track in self.tracks:
            if points := track.points[-track.first % every :: every]:
                sparse.tracks.append(replace(track, first=math.ceil(track.first / every), points=points))
        return sparse

    def molecule(self) -> Real:
        """Positions (time, component, xy) of the vortices that the run began with; NaN once one is gone."""
        positions = np.full((len(self.times), 2, 2), np.nan)
        for track in self.founders:
            positions[: len(track.points), track.component - 1] = track.points
        return positions

    @property
    def founders(self) -> list[Track]:
        """The molecule's two tracks, or none if the first frame held anything but a molecule."""
        initial = [track for track in self.tracks[:3] if track.first == 0]
        return initial if [(track.component, track.charge) for track in initial] == [(1, 1), (2, 1)] else []

    def _offset(self, start: tuple[float, float], x: float, y: float) -> tuple[float, float]:
        return math.remainder(x - start[0], self._length), y - start[1]

    def _link(self, component: int, vortices: list[list[float]], time: float, reach: float) -> None:
        alive, barred = self._alive[component], 1e9
        cost = np.full((len(alive), len(vortices)), barred)
        for i, track in enumerate(alive):
            for j, (x, y, charge) in enumerate(vortices):
                jump = math.hypot(*self._offset(track.points[-1], x, y))
                if charge == track.charge and jump <= reach:
                    cost[i, j] = jump**2
        matches = {i: j for i, j in zip(*linear_sum_assignment(cost), strict=True) if cost[i, j] < barred}
        for i, j in matches.items():
            last, (x, y, _) = alive[i].points[-1], vortices[j]
            alive[i].points.append((last[0] + self._offset(last, x, y)[0], y))
        if len(matches) == len(alive) == len(vortices):
            return
        ended = [track for i, track in enumerate(alive) if i not in matches]
        begun = [
            Track(component, int(charge), len(self.times), [(x, y)])
            for j, (x, y, charge) in enumerate(vortices)
            if j not in matches.values()
        ]
        if self.times:
            endings = self._explain(ended, time, reach, ("pair_annihilated", "wall_exit", "lost"))
            for track, kind in zip(ended, endings, strict=True):
                track.end = kind
            self._explain(begun, time, reach, ("pair_created", "wall_entry", "found"))
        self.tracks += begun
        self._alive[component] = [alive[i] for i in matches] + begun

    def _by_the_edge(self, track: Track, reach: float) -> bool:
        """Whether it could have crossed the edge between two frames, at about the speed that it had."""
        step = math.dist(track.points[-1], track.points[-2]) if len(track.points) > 1 else 0
        near = min(reach, _EDGE_LAYER + 2 * step, min(self._geometry.span) / 3)
        return bool(self._geometry.clearance(*track.points[-1]) <= near)

    def _explain(
        self, tracks: list[Track], time: float, reach: float, kinds: tuple[EventKind, EventKind, EventKind]
    ) -> list[EventKind]:
        """Record why each of `tracks` began or ended: as one of a pair, at a wall, or for no known cause."""
        pair, wall, unknown = kinds
        causes: dict[int, EventKind] = {}
        for i, track in enumerate(tracks):
            if i in causes:
                continue
            x, y = track.points[-1]
            offsets = {
                j: self._offset((x, y), *other.points[-1])
                for j, other in enumerate(tracks)
                if j not in causes and other.charge == -track.charge
            }
            nearest = min(offsets, key=lambda j: math.hypot(*offsets[j]), default=None)
            if nearest is not None and math.hypot(*offsets[nearest]) <= 2 * reach:
                causes[i] = causes[nearest] = pair
                x, y = x + offsets[nearest][0] / 2, y + offsets[nearest][1] / 2
            else:
                causes[i] = wall if self._by_the_edge(track, reach) else unknown
            self.events.append(Event(time, causes[i], track.component, math.remainder(x, self._length), y))
        return [causes[i] for i in range(len(tracks))]


def link_detections(times: Real, detections: Real, geometry: Geometry) -> Linker:
    """Link rows of (sample, component, x, y, charge), which are in order of their sample."""
    linker = Linker(geometry=geometry)
    frames = np.split(detections, np.searchsorted(detections[:, 0], np.arange(1, len(times))))
    for time, frame in zip(times.tolist(), frames, strict=True):
        linker.add(time, frame[frame[:, 1] == 1, 2:], frame[frame[:, 1] == 2, 2:])
    return linker
