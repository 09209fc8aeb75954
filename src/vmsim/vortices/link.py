"""Join the vortices found in successive frames into tracks, and note where tracks begin and end."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Real
from vmsim.condensate.protocol import Extremes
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
    index: int = -1


class Linker:
    """Joins the vortices of one frame after another into tracks, by optimal assignment.

    Args:
        length: of a channel's ribbon, in ξ.
        width: of that channel, in ξ.
        geometry: a trap or a channel, in place of those two.
        slack: how far a vortex may jump between frames beyond what sound covers, in ξ. Zeros that meet outrun it.

    Attributes:
        times: of the frames, in ħ/(μ+ν).
        tracks: each with its `component`, `charge`, `first` frame, `points`, and the kind of its `end`.
        events: each with its `time`, `kind`, `component`, `x` and `y`.
    """

    def __init__(
        self,
        length: float | None = None,
        width: float | None = None,
        *,
        geometry: Geometry | None = None,
        slack: float = 1.0,
    ) -> None:
        if geometry is None:
            if length is None or width is None:
                raise TypeError("a Linker needs a length and a width, or a geometry")
            geometry = StraightChannel(width, length)
        self._geometry, self._length, self._slack = geometry, geometry.repeat, slack
        # For each event, the indices of its tracks.
        self.involved: list[tuple[int, ...]] = []
        # The index of each vortex's track, in the order of the last frame's rows.
        self.latest: list[int] = []
        self.times: list[float] = []
        self.tracks: list[Track] = []
        self.events: list[Event] = []
        self._alive: dict[int, list[Track]] = {1: [], 2: []}

    def add(self, time: float, first: Real, second: Real) -> None:
        """Add the frame at `time`, with the `first` and the `second` component's rows of (x, y, charge)."""
        # No vortex outruns sound, whose speed is 1.
        reach = time - self.times[-1] + self._slack if self.times else 0.0
        self.latest = self._link(1, first, time, reach) + self._link(2, second, time, reach)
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

    def _matches(self, alive: list[Track], vortices: Real, time: float, reach: float) -> dict[int, int]:
        """Each track takes the vortex nearest to where it was heading, if all can."""
        if not (alive and len(vortices)):
            return {}
        last, earlier = (np.array([track.points[max(-back, -len(track.points))] for track in alive]) for back in (1, 2))
        jumps = vortices[:, :2] - last[:, None]
        if self._length < math.inf:
            jumps[..., 0] -= self._length * np.round(jumps[..., 0] / self._length)
        allowed = (np.array([[track.charge] for track in alive]) == vortices[:, 2]) & (
            np.hypot(jumps[..., 0], jumps[..., 1]) <= reach
        )
        stretch = (time - self.times[-1]) / (self.times[-1] - self.times[-2]) if len(self.times) > 1 else 0
        misses = jumps - stretch * (last - earlier)[:, None]
        # Leaving a track without a vortex costs about one long jump, so that a chain of others does not shift for it.
        cost = np.where(allowed, misses[..., 0] ** 2 + misses[..., 1] ** 2, 4.01 * reach**2)
        rows, columns = linear_sum_assignment(cost)
        kept = allowed[rows, columns]
        return dict(zip(rows[kept].tolist(), columns[kept].tolist(), strict=True))

    def _link(self, component: int, found: Real, time: float, reach: float) -> list[int]:
        alive, vortices = self._alive[component], found.tolist()
        if len(alive) == len(vortices) == 1:
            near = math.hypot(*self._offset(alive[0].points[-1], *vortices[0][:2])) <= reach
            matches = {0: 0} if near and alive[0].charge == vortices[0][2] else {}
        else:
            matches = self._matches(alive, found, time, reach)
        indices = [0] * len(vortices)
        for i, j in matches.items():
            points, (x, y, _), indices[j] = alive[i].points, vortices[j], alive[i].index
            points.append((points[-1][0] + math.remainder(x - points[-1][0], self._length), y))
        if len(matches) == len(alive) == len(vortices):
            return indices
        ended = [track for i, track in enumerate(alive) if i not in matches]
        new = sorted(set(range(len(vortices))) - set(matches.values()))
        begun = [
            Track(component, int(vortices[j][2]), len(self.times), [(vortices[j][0], vortices[j][1])], index=index)
            for index, j in enumerate(new, len(self.tracks))
        ]
        if self.times:
            endings = self._explain(ended, time, reach, ("pair_annihilated", "wall_exit", "lost"))
            for track, kind in zip(ended, endings, strict=True):
                track.end = kind
            self._explain(begun, time, reach, ("pair_created", "wall_entry", "found"))
        self.tracks += begun
        self._alive[component] = [alive[i] for i in matches] + begun
        for j, track in zip(new, begun, strict=True):
            indices[j] = track.index
        return indices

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
                self.involved.append((track.index, tracks[nearest].index))
                x, y = x + offsets[nearest][0] / 2, y + offsets[nearest][1] / 2
            else:
                self.involved.append((track.index,))
                causes[i] = wall if self._by_the_edge(track, reach) else unknown
            self.events.append(Event(time, causes[i], track.component, math.remainder(x, self._length), y))
        return [causes[i] for i in range(len(tracks))]


def linker_under(extremes: Extremes | None, geometry: Geometry, slack: float = 1.0) -> Linker:
    """A zero that a beam carries may lie anywhere in its hole."""
    return Linker(geometry=geometry, slack=slack + (2 * extremes.widest_hole if extremes else 0))


def link_detections(times: Real, detections: Real, linker: Linker) -> Linker:
    """Link rows of (sample, component, x, y, charge), which are in order of their sample, with a new `linker`."""
    frames = np.split(detections, np.searchsorted(detections[:, 0], np.arange(1, len(times))))
    for time, frame in zip(times.tolist(), frames, strict=True):
        linker.add(time, frame[frame[:, 1] == 1, 2:], frame[frame[:, 1] == 2, 2:])
    return linker
