"""What became of a scene, in one kind and in words: first its own vortices, then newcomers, and visitors last."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vmsim.geometry.base import Geometry
from vmsim.scenes.flicker import LASTING
from vmsim.scenes.history import History
from vmsim.scenes.tracks import EDGE, Tracks
from vmsim.scenes.visitors import INTERIOR
from vmsim.vortices.events import BIRTHS, DEATHS, TIME_ROUND_OFF, Event

# From the most telling to the least. Those before "new vortices" are the fate of the scene's own vortices.
KINDS = (
    "unreachable",
    "blow-up",
    "wall broke",
    "partners swapped",
    "annihilation",
    "left the cloud",
    "lost from view",
    "walls reached the edge",
    "walls joined",
    "new vortices",
    "came in",
    "unchanged",
)
# Of more states than this, only the first two and the last two are told.
_MOST_STATES = 5
# In ħ/(μ+ν): a new pair's first partners are those within this time of its first sample.
_AT_BIRTH = 3.0

# It writes a time, such as "32" or "4.1 ms".
TimeFormat = Callable[[float], str]


class _Wording(NamedTuple):
    """The kind of outcome that an event makes, and the words for one such event and for a count of them."""

    kind: str
    one: str
    many: str


_OF_ITS_OWN = {
    "partners_swapped": _Wording("partners swapped", "partners swapped", "partners swapped {} times"),
    "pair_annihilated": _Wording("annihilation", "a pair annihilated", "{} pairs annihilated"),
    "wall_exit": _Wording("left the cloud", "a vortex left the cloud", "{} vortices left the cloud"),
    "lost": _Wording("lost from view", "a vortex was lost from view", "{} vortices were lost from view"),
    "wall_reached_edge": _Wording("walls reached the edge", "a wall reached the edge", "{} walls reached the edge"),
    "wall_left_edge": _Wording("walls joined", "two walls left the edge and joined", "walls joined {} times"),
}
_OF_NEWCOMERS = {
    "pair_created": _Wording("new vortices", "a new pair was born", "{} new pairs were born"),
    "wall_entry": _Wording("came in", "a vortex came in", "{} vortices came in"),
    "found": _Wording("new vortices", "a vortex came into view", "{} vortices came into view"),
    "partners_swapped": _Wording("unchanged", "a new vortex swapped partners", "new vortices swapped {} times"),
    "pair_annihilated": _Wording("unchanged", "a new pair annihilated", "{} new pairs annihilated"),
    "wall_exit": _Wording("unchanged", "a new vortex left the cloud", "{} new vortices left the cloud"),
    "lost": _Wording("unchanged", "a new vortex was lost from view", "{} new vortices were lost from view"),
}


class _Clause(NamedTuple):
    """A part of the outcome's words, with the time at which it happened and the kind of outcome that it makes."""

    time: float
    kind: str
    words: str


def _count_of(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


class Census(NamedTuple):
    """The state of a scene at one time."""

    molecules: int
    pairs: int
    lone_vortices: int

    @property
    def vortices(self) -> int:
        return 2 * self.molecules + 2 * self.pairs + self.lone_vortices

    def __str__(self) -> str:
        parts = []
        if self.molecules:
            parts.append(_count_of(self.molecules, "molecule", "molecules"))
        if self.pairs:
            parts.append(_count_of(self.pairs, "pair", "pairs"))
        if self.lone_vortices:
            parts.append(_count_of(self.lone_vortices, "lone vortex", "lone vortices"))
        return " and ".join(parts) if parts else "no vortices"


class Outcome(NamedTuple):
    """`kind` is one of KINDS. `break_time` is NaN unless a wall broke. `end` is the last state that can be trusted."""

    kind: str
    words: str
    break_time: float
    start: Census
    end: Census


def censuses(tracks: Tracks) -> list[Census]:
    """The census at each sample. Two vortices are bound if each is the other's partner."""
    # These are on (track, time).
    partners = np.nan_to_num(tracks.partner, nan=EDGE).astype(int)
    partners_of_partners = np.take_along_axis(partners, partners, axis=0)
    own_numbers = np.arange(len(partners))[:, None]
    is_bound = (partners != EDGE) & (partners_of_partners == own_numbers)
    same_component = tracks.component[partners] == tracks.component[:, None]

    molecules = (is_bound & ~same_component).sum(axis=0) // 2
    pairs = (is_bound & same_component).sum(axis=0) // 2
    lone_vortices = (tracks.exists & ~is_bound).sum(axis=0)
    return [Census(*counts) for counts in np.column_stack([molecules, pairs, lone_vortices]).tolist()]


def _states(tracks: Tracks) -> list[Census]:
    """The first state, each later one that lasted, and the last. There are at least two."""
    counted = censuses(tracks)
    changes = [sample for sample in range(1, len(counted)) if counted[sample] != counted[sample - 1]]
    states = [counted[0]]
    for start, end in itertools.pairwise(changes):
        has_lasted = tracks.time[end] - tracks.time[start] >= LASTING - TIME_ROUND_OFF
        if has_lasted and counted[start] != states[-1]:
            states.append(counted[start])
    if len(states) == 1 or counted[-1] != states[-1]:
        states.append(counted[-1])
    return states


def _chain(states: list[Census]) -> str:
    words = [str(state) for state in states]
    if len(states) > _MOST_STATES:
        words = [*words[:2], "…", *words[-2:]]
    return " → ".join(words)


def _cut_a_wall(history: History, birth: Event) -> bool:
    """A pair that is born on the wall of one of the scene's own vortices is bound to that vortex from the start."""
    tracks = history.tracks
    first_seen = tracks.time[np.searchsorted(tracks.time, birth.time - TIME_ROUND_OFF)]
    at_birth = (tracks.time >= first_seen) & (tracks.time <= first_seen + _AT_BIRTH)
    partners = tracks.partner[list(birth.tracks)][:, at_birth]
    is_own_vortex = (partners != EDGE) & (partners < history.own)
    return bool(is_own_vortex.any())


def _lasting_births(history: History, geometry: Geometry) -> list[Event]:
    """The births of pairs whose two vortices both last, away from the cloud's edge."""
    tracks = history.lasting
    death_times: dict[int, float] = {}
    for event in tracks.events:
        if event.kind in DEATHS:
            death_times |= dict.fromkeys(event.tracks, event.time)

    births = []
    for event in tracks.events:
        if event.kind == "pair_created" and geometry.clearance(event.x, event.y) > INTERIOR:
            first_death = min(death_times.get(track, tracks.time[-1]) for track in event.tracks)
            if first_death - event.time >= LASTING - TIME_ROUND_OFF:
                births.append(event)
    return births


def _clauses(events: Sequence[Event], wordings: dict[str, _Wording], moment: TimeFormat) -> list[_Clause]:
    """One for each kind of event that is among the `events` and has a wording."""
    clauses = []
    for kind, wording in wordings.items():
        times = [event.time for event in events if event.kind == kind]
        if not times:
            continue
        first = times[0]
        if len(times) == 1:
            words = f"{wording.one} at t = {moment(first)}"
        else:
            words = f"{wording.many.format(len(times))} from t = {moment(first)}"
        clauses.append(_Clause(first, wording.kind, words))
    return clauses


def _is_its_own(event: Event, own: int) -> bool:
    """Whether one of the scene's `own` vortices dies in it, or it changes a wall between two of them."""
    own_tracks = [track for track in event.tracks if track < own]
    needed = 1 if event.kind in DEATHS else 2
    return len(own_tracks) >= needed


def _fate_of_its_own(history: History, break_time: float, moment: TimeFormat) -> list[_Clause]:
    """What happened to the scene's own vortices, in order of time."""
    tracks = history.lasting
    events = [event for event in tracks.events if _is_its_own(event, history.own)]
    clauses = _clauses(events, _OF_ITS_OWN, moment)
    if not math.isnan(break_time):
        clauses.append(_Clause(break_time, "wall broke", f"the wall broke at t = {moment(break_time)}"))

    was_seen = tracks.exists[: history.own].any(axis=1)
    if unseen := np.count_nonzero(~was_seen):
        clauses.append(_Clause(0.0, "lost from view", f"{unseen} of its vortices could never be seen"))

    # Where other zeros came and went, it is worth saying that nothing happened to these.
    has_newcomers = len(tracks.x) > history.own
    if history.own and has_newcomers and not clauses and not history.late:
        words = "its own vortex stays" if history.own == 1 else "its own vortices stay"
        clauses.append(_Clause(0.0, "unchanged", words))
    return sorted(clauses)


def _fate_of_newcomers(history: History, births: list[Event], break_time: float, moment: TimeFormat) -> list[_Clause]:
    """What happened to the vortices that were not there at the start, in order of time."""
    events = [event for event in history.lasting.events if not _is_its_own(event, history.own)]
    if not births:
        return sorted(_clauses(events, _OF_NEWCOMERS, moment))

    # Only the first of the lasting births is told, and not even that if it is the breaking of the wall.
    clauses = _clauses([event for event in events if event.kind != "pair_created"], _OF_NEWCOMERS, moment)
    first = births[0].time
    if first != break_time:
        clauses.append(_Clause(first, "new vortices", f"new vortices were made at t = {moment(first)}"))
    return sorted(clauses)


def _asides(history: History, moment: TimeFormat) -> list[str]:
    """The words on late events and on visitors, which decide no kind of outcome."""
    asides = []
    if history.late:
        late = sorted(_clauses(history.late, _OF_NEWCOMERS | _OF_ITS_OWN, moment))
        asides.append(f"too near the end to tell if it lasts: {', '.join(clause.words for clause in late)}")

    # The zeros of a late birth are visitors, but have just been told of.
    born_late: set[int] = set()
    for event in history.late:
        if event.kind in BIRTHS:
            born_late.update(event.tracks)
    if count := int(history.visitors.sum()) - len(born_late):
        asides.append(f"{_count_of(count, 'passing zero is', 'passing zeros are')} not counted")
    return asides


def outcome_of(history: History, geometry: Geometry, moment: TimeFormat = "{:.4g}".format) -> Outcome:
    """The outcome, with words such as "1 molecule → 3 molecules; the wall broke at t = 32". `moment` writes a time."""
    births = _lasting_births(history, geometry)
    breaks = [birth for birth in births if _cut_a_wall(history, birth)]
    break_time = breaks[0].time if breaks else math.nan

    clauses = _fate_of_its_own(history, break_time, moment) + _fate_of_newcomers(history, births, break_time, moment)
    states = _states(history.lasting)
    words = [_chain(states), *(clause.words for clause in clauses), *_asides(history, moment)]
    return Outcome(
        kind=min((clause.kind for clause in clauses), key=KINDS.index, default="unchanged"),
        words="; ".join(words),
        break_time=break_time,
        start=states[0],
        end=states[-1],
    )
