"""Join the vortices found in successive frames into tracks, and note where tracks begin and end."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Real
from vmsim.condensate.equation.extremes import Extremes
from vmsim.geometry.base import Geometry
from vmsim.geometry.channel import StraightChannel
from vmsim.vortices.events import BIRTHS, DEATHS, Causes, Event

# In ξ: from this close, a filled core can open into the wall between two frames.
_EDGE_LAYER = 5.0
# Leaving a track without a vortex costs this many times the square of the reach. That is just over the cost of a miss
# by twice the reach, so that a chain of other tracks does not shift to find it one.
_UNMATCHED_COST = 4.01

Point = tuple[float, float]


class EventRow(NamedTuple):
    """An `Event` as a row of a table: it names its vortices' `component`, 1 or 2, in place of their tracks."""

    time: float
    kind: str
    component: int
    x: float
    y: float


@dataclass
class Track:
    """One vortex from frame `first` on. x runs on across a channel's seam, so it may leave the domain.

    `end` is the kind of the event that ended it, and `index` is its number among the linker's tracks.
    """

    component: int
    charge: int
    first: int
    points: list[Point] = field(default_factory=list)
    end: str | None = None
    index: int = -1

    @property
    def previous_point(self) -> Point:
        """Where it was a frame before the last; a new track has only its first point."""
        return self.points[-2] if len(self.points) > 1 else self.points[-1]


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
        self._geometry = geometry
        # Infinite in a trap.
        self._length = geometry.repeat
        self._slack = slack
        self._alive: dict[int, list[Track]] = {1: [], 2: []}
        # Of every track that there has been, by its index. A thinned linker has these even of tracks that it lacks.
        self._components: list[int] = []
        self.times: list[float] = []
        self.tracks: list[Track] = []
        self.births_and_deaths: list[Event] = []
        # The index of each vortex's track, in the order of the last frame's rows.
        self.latest: list[int] = []

    def add(self, time: float, first: Real, second: Real) -> None:
        """Add the frame at `time`, with the `first` and the `second` component's rows of (x, y, charge)."""
        # No vortex outruns sound, whose speed is 1.
        reach = time - self.times[-1] + self._slack if self.times else 0.0
        self.latest = self._link(1, first, time, reach) + self._link(2, second, time, reach)
        self.times.append(time)

    @property
    def events(self) -> list[EventRow]:
        """The births and the deaths so far, as rows of (time, kind, component, x, y)."""
        return [
            EventRow(event.time, event.kind, self._components[event.tracks[0]], event.x, event.y)
            for event in self.births_and_deaths
        ]

    def thinned(self, every: int) -> "Linker":
        """A linker to read from, with all the events, and the tracks at the first frame and `every` so many after."""
        if every == 1:
            return self
        sparse = Linker(geometry=self._geometry)
        sparse.times = self.times[::every]
        sparse.births_and_deaths = self.births_and_deaths
        sparse._components = self._components
        for track in self.tracks:
            first_kept = math.ceil(track.first / every)
            skipped = first_kept * every - track.first
            if points := track.points[skipped::every]:
                sparse.tracks.append(replace(track, first=first_kept, points=points))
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
        # The first frame's tracks come first, so three are enough to tell whether it had just two.
        initial = [track for track in self.tracks[:3] if track.first == 0]
        components_and_charges = [(track.component, track.charge) for track in initial]
        return initial if components_and_charges == [(1, 1), (2, 1)] else []

    def _offset(self, start: Point, end: Point) -> Point:
        """From `start` to `end`, by the shorter way round a channel."""
        start_x, start_y = start
        end_x, end_y = end
        return math.remainder(end_x - start_x, self._length), end_y - start_y

    def _matches(self, alive: list[Track], vortices: Real, time: float, reach: float) -> dict[int, int]:
        """For the place of each track in `alive` that goes on, the row of its vortex."""
        if not (alive and len(vortices)):
            return {}
        if len(alive) > 1 or len(vortices) > 1:
            return self._best_assignment(alive, vortices, time, reach)
        # This is the usual case of one molecule, which needs no solver.
        (track,) = alive
        ((x, y, charge),) = vortices.tolist()
        is_near = math.hypot(*self._offset(track.points[-1], (x, y))) <= reach
        return {0: 0} if is_near and charge == track.charge else {}

    def _best_assignment(self, alive: list[Track], vortices: Real, time: float, reach: float) -> dict[int, int]:
        """Each track takes the vortex of its charge that is nearest to where it was heading, as far as all can."""
        x, y, charges = vortices.T
        last = np.array([track.points[-1] for track in alive])
        previous = np.array([track.previous_point for track in alive])
        track_charges = np.array([track.charge for track in alive])

        # These are on (track, vortex).
        jump_x = x - last[:, 0, None]
        jump_y = y - last[:, 1, None]
        if self._length < math.inf:
            jump_x -= self._length * np.round(jump_x / self._length)
        allowed = (track_charges[:, None] == charges) & (np.hypot(jump_x, jump_y) <= reach)

        # A track is expected to keep its velocity, though the time between frames may change.
        stretch = 0.0
        if len(self.times) > 1:
            stretch = (time - self.times[-1]) / (self.times[-1] - self.times[-2])
        expected_x, expected_y = stretch * (last - previous).T
        squared_misses = (jump_x - expected_x[:, None]) ** 2 + (jump_y - expected_y[:, None]) ** 2

        rows, columns = linear_sum_assignment(np.where(allowed, squared_misses, _UNMATCHED_COST * reach**2))
        kept = allowed[rows, columns]
        return dict(zip(rows[kept].tolist(), columns[kept].tolist(), strict=True))

    def _extend(self, track: Track, x: float, y: float) -> None:
        last_x, _ = track.points[-1]
        track.points.append((last_x + math.remainder(x - last_x, self._length), y))

    def _begin_track(self, component: int, x: float, y: float, charge: float) -> Track:
        track = Track(component, int(charge), first=len(self.times), points=[(x, y)], index=len(self.tracks))
        self.tracks.append(track)
        self._components.append(component)
        return track

    def _link(self, component: int, vortices: Real, time: float, reach: float) -> list[int]:
        """Give each of one component's `vortices` to a track, and return the indices of those tracks."""
        alive = self._alive[component]
        matches = self._matches(alive, vortices, time, reach)
        track_of_row = {row: alive[place] for place, row in matches.items()}

        begun = []
        indices = []
        for row, (x, y, charge) in enumerate(vortices.tolist()):
            if row in track_of_row:
                track = track_of_row[row]
                self._extend(track, x, y)
            else:
                track = self._begin_track(component, x, y, charge)
                begun.append(track)
            indices.append(track.index)

        ended = [track for place, track in enumerate(alive) if place not in matches]
        self._alive[component] = [alive[place] for place in matches] + begun
        # The vortices of the first frame were there from the start.
        if self.times and (ended or begun):
            deaths = self._explain(ended, time, reach, DEATHS)
            births = self._explain(begun, time, reach, BIRTHS)
            self.births_and_deaths += deaths + births
            for death in deaths:
                for index in death.tracks:
                    self.tracks[index].end = death.kind
        return indices

    def _is_by_the_edge(self, track: Track, reach: float) -> bool:
        """Whether it could have crossed the edge between two frames, at about the speed that it had."""
        last_step = math.dist(track.points[-1], track.previous_point)
        # The middle third of even a narrow cloud is not its edge.
        near = min(reach, _EDGE_LAYER + 2 * last_step, min(self._geometry.span) / 3)
        return bool(self._geometry.clearance(*track.points[-1]) <= near)

    def _nearest_opposite(self, track: Track, others: list[Track], reach: float) -> Track | None:
        """The nearest of the `others` with the opposite charge, if the two could have met between two frames."""

        def distance(other: Track) -> float:
            return math.hypot(*self._offset(track.points[-1], other.points[-1]))

        opposites = [other for other in others if other.charge == -track.charge]
        nearest = min(opposites, key=distance, default=None)
        if nearest is not None and distance(nearest) <= 2 * reach:
            return nearest
        return None

    def _explain(self, tracks: list[Track], time: float, reach: float, causes: Causes) -> list[Event]:
        """The events in which the `tracks` began or ended: as pairs, at the edge, or for no known cause."""
        events = []
        unexplained = list(tracks)
        while unexplained:
            track = unexplained.pop(0)
            x, y = track.points[-1]
            involved: tuple[int, ...]
            if opposite := self._nearest_opposite(track, unexplained, reach):
                unexplained = [other for other in unexplained if other is not opposite]
                kind = causes.as_a_pair
                involved = (track.index, opposite.index)
                offset_x, offset_y = self._offset((x, y), opposite.points[-1])
                x += offset_x / 2
                y += offset_y / 2
            else:
                kind = causes.at_the_edge if self._is_by_the_edge(track, reach) else causes.unknown
                involved = (track.index,)
            events.append(Event(time, kind, math.remainder(x, self._length), y, involved))
        return events


def linker_under(extremes: Extremes | None, geometry: Geometry, slack: float = 1.0) -> Linker:
    """A new linker for a protocol with these `extremes`. A zero that a beam carries may jump across the beam's hole."""
    if extremes:
        slack += 2 * extremes.widest_hole
    return Linker(geometry=geometry, slack=slack)


def link_detections(times: Real, detections: Real, linker: Linker) -> Linker:
    """Fill a new `linker` from rows of (frame, component, x, y, charge), which are in the order of their frames."""
    frames, components, x, y, charges = detections.T
    vortices = np.column_stack([x, y, charges])
    bounds = np.searchsorted(frames, np.arange(len(times) + 1)).tolist()
    for frame, time in enumerate(times.tolist()):
        rows = slice(bounds[frame], bounds[frame + 1])
        linker.add(time, vortices[rows][components[rows] == 1], vortices[rows][components[rows] == 2])
    return linker
