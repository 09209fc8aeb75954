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
from vmsim.vortices.events import BIRTHS, DEATHS, Event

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

Moment = Callable[[float], str]


class _Wording(NamedTuple):
    """The kind of outcome that an event makes, and the words for one and for many."""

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


class _Told(NamedTuple):
    time: float
    kind: str
    words: str


class Census(NamedTuple):
    molecules: int
    pairs: int
    lone_vortices: int

    @property
    def vortices(self) -> int:
        return 2 * self.molecules + 2 * self.pairs + self.lone_vortices

    def __str__(self) -> str:
        names = ("molecule", "molecules"), ("pair", "pairs"), ("lone vortex", "lone vortices")
        counted = zip(self, names, strict=True)
        parts = [f"{count} {one if count == 1 else many}" for count, (one, many) in counted if count]
        return " and ".join(parts) or "no vortices"


class Outcome(NamedTuple):
    """`kind` is one of KINDS. `break_time` is NaN unless a wall broke. `end` is the last state that can be trusted."""

    kind: str
    words: str
    break_time: float
    start: Census
    end: Census


def censuses(tracks: Tracks) -> list[Census]:
    """At each sample."""
    partners = np.nan_to_num(tracks.partner, nan=EDGE).astype(int)
    answers = np.take_along_axis(partners, partners, axis=0)
    bound = (partners != EDGE) & (answers == np.arange(len(partners))[:, None])
    alike = tracks.component[partners] == tracks.component[:, None]
    molecules = (bound & ~alike).sum(axis=0) // 2
    pairs = (bound & alike).sum(axis=0) // 2
    lone = (tracks.exists & ~bound).sum(axis=0)
    return list(map(Census, molecules.tolist(), pairs.tolist(), lone.tolist()))


def _states(tracks: Tracks) -> list[Census]:
    """The first, each that lasted, and the last."""
    counted = censuses(tracks)
    changes = [sample for sample in range(1, len(counted)) if counted[sample] != counted[sample - 1]]
    lasted = [
        counted[start]
        for start, end in itertools.pairwise(changes)
        if tracks.time[end] - tracks.time[start] >= LASTING - 1e-9
    ]
    states = [state for state, _ in itertools.groupby([counted[0], *lasted, counted[-1]])]
    return states if len(states) > 1 else [counted[0], counted[-1]]


def _chain(states: list[Census]) -> str:
    words = list(map(str, states))
    if len(states) > _MOST_STATES:
        words[2:-2] = ["…"]
    return " → ".join(words)


def _cut_a_wall(history: History, birth: Event) -> bool:
    """A pair that is born on the wall of one of the scene's own vortices is bound to that vortex from the start."""
    tracks = history.tracks
    first = np.searchsorted(tracks.time, birth.time - 1e-9)
    at_birth = (tracks.time >= tracks.time[first]) & (tracks.time <= tracks.time[first] + _AT_BIRTH)
    partners = tracks.partner[list(birth.tracks)][:, at_birth]
    return bool(((partners != EDGE) & (partners < history.own)).any())


def _births(history: History, geometry: Geometry) -> list[Event]:
    """Of pairs whose two vortices both last, away from the cloud's edge."""
    tracks = history.lasting
    deaths = {track: event.time for event in tracks.events if event.kind in DEATHS for track in event.tracks}
    births = []
    for event in tracks.events:
        if event.kind == "pair_created" and geometry.clearance(event.x, event.y) > INTERIOR:
            first_death = min(deaths.get(track, tracks.time[-1]) for track in event.tracks)
            if first_death - event.time >= LASTING - 1e-9:
                births.append(event)
    return births


def _told(events: Sequence[Event], wordings: dict[str, _Wording], moment: Moment) -> list[_Told]:
    told = []
    for kind, wording in wordings.items():
        times = [event.time for event in events if event.kind == kind]
        if len(times) == 1:
            told.append(_Told(times[0], wording.kind, f"{wording.one} at t = {moment(times[0])}"))
        elif times:
            told.append(_Told(times[0], wording.kind, f"{wording.many.format(len(times))} from t = {moment(times[0])}"))
    return told


def _is_its_own(event: Event, own: int) -> bool:
    """Whether one of the scene's `own` vortices dies in it, or it changes a wall between two of them."""
    involved = sum(track < own for track in event.tracks)
    return involved >= (1 if event.kind in DEATHS else 2)


def _asides(history: History, moment: Moment) -> list[str]:
    """What decides no kind of outcome."""
    asides = []
    if history.late:
        late = sorted(_told(history.late, _OF_NEWCOMERS | _OF_ITS_OWN, moment))
        asides.append(f"too near the end to tell if it lasts: {', '.join(told.words for told in late)}")
    unborn = {track for event in history.late if event.kind in BIRTHS for track in event.tracks}
    count = int(history.visitors.sum()) - len(unborn)
    if count:
        asides.append(f"{count} passing {'zero is' if count == 1 else 'zeros are'} not counted")
    return asides


def outcome_of(history: History, geometry: Geometry, moment: Moment = "{:.4g}".format) -> Outcome:
    """Such as "1 molecule → 3 molecules; the wall broke at t = 32". `moment` writes a time."""
    tracks = history.lasting
    own_events = [event for event in tracks.events if _is_its_own(event, history.own)]
    new_events = [event for event in tracks.events if not _is_its_own(event, history.own)]
    births = _births(history, geometry)
    breaks = [birth for birth in births if _cut_a_wall(history, birth)]
    if births:
        # The first birth tells of them all.
        new_events = [event for event in new_events if event.kind != "pair_created"]
    of_its_own = _told(own_events, _OF_ITS_OWN, moment)
    of_newcomers = _told(new_events, _OF_NEWCOMERS, moment)
    break_time = breaks[0].time if breaks else math.nan
    if breaks:
        of_its_own.append(_Told(break_time, "wall broke", f"the wall broke at t = {moment(break_time)}"))
    if births and births[0].time != break_time:
        made = births[0].time
        of_newcomers.append(_Told(made, "new vortices", f"new vortices were made at t = {moment(made)}"))
    if unseen := int((~tracks.exists[: history.own].any(axis=1)).sum()):
        of_its_own.append(_Told(0.0, "lost from view", f"{unseen} of its vortices could never be seen"))
    if history.own and len(tracks.x) > history.own and not (of_its_own or history.late):
        words = "its own vortex stays" if history.own == 1 else "its own vortices stay"
        of_its_own.append(_Told(0.0, "unchanged", words))

    told = sorted(of_its_own) + sorted(of_newcomers)
    states = _states(tracks)
    return Outcome(
        kind=min((each.kind for each in told), key=KINDS.index, default="unchanged"),
        words="; ".join([_chain(states), *(each.words for each in told), *_asides(history, moment)]),
        break_time=break_time,
        start=states[0],
        end=states[-1],
    )
