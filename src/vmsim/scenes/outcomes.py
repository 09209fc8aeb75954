"""What became of a scene: its swaps of partners, whether a wall broke, and all of it in words."""

import itertools
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Real
from vmsim.geometry.base import Geometry
from vmsim.scenes.flicker import LASTING
from vmsim.scenes.tracks import Happening, Tracks

# In ħ/(μ+ν). Walls that touch may part again as they were, so a new partner counts once it has been kept this long.
_KEPT = 5.0
# In ξ: a pair that is born closer than this to the cloud's edge has come from there.
_INTERIOR = 2.0
# In ξ: how far a finer grid may move a vortex.
TRUSTED_MISS = 0.5
# From the most telling to the least.
KINDS = (
    "unreachable",
    "blow-up",
    "wall broke",
    "new vortices",
    "partners swapped",
    "annihilation",
    "left the cloud",
    "came in",
    "walls reached the edge",
    "unchanged",
)


def _stretches(time: Real, partners: Real) -> list[tuple[int, int]]:
    """The first sample and the partner of each stretch with one partner, leaving out brief ones but the first."""
    alive = np.flatnonzero(np.isfinite(partners))
    starts = alive[np.flatnonzero(np.diff(partners[alive], prepend=-2))]
    ends = np.r_[starts[1:], alive[-1:]]
    kept = [
        (start, int(partners[start]))
        for start, end in zip(starts, ends, strict=True)
        if time[end] - time[start] >= _KEPT or start == 0
    ]
    return [each for i, each in enumerate(kept) if i == 0 or each[1] != kept[i - 1][1]]


def with_swaps(tracks: Tracks) -> Tracks:
    """A swap is a change from one partner to another, of which neither has just been born or is about to die."""
    time, exists, swaps = tracks.time, tracks.exists, list[tuple[int, set[int]]]()
    changes = []
    for track, partners in enumerate(tracks.partner):
        stretches = _stretches(time, partners) if np.fmax.reduce(partners) > np.fmin.reduce(partners) else []
        for (_, old), (sample, new) in itertools.pairwise(stretches):
            around = np.abs(time - time[sample]) <= 1.5 * _KEPT
            if min(old, new) >= 0 and exists[[track, old, new]][:, around].all():
                changes.append((sample, {track, old, new}))
    for sample, involved in sorted(changes, key=lambda change: change[0]):
        same = (others for first, others in swaps if time[sample] - time[first] <= _KEPT and len(others & involved) > 1)
        if (others := next(same, None)) is None:
            swaps.append((sample, involved))
        else:
            others |= involved
    events = []
    for sample, involved in swaps:
        x, y = np.nanmean(tracks.places[sorted(involved), sample], axis=0).tolist()
        events.append(Happening(float(time[sample]), "partners_swapped", x, y, tuple(sorted(involved))))
    return replace(tracks, events=sorted(tracks.events + events, key=lambda event: event.time))


class Census(NamedTuple):
    molecules: int
    pairs: int
    lone_vortices: int

    def __str__(self) -> str:
        words = ("molecule", "molecules"), ("pair", "pairs"), ("lone vortex", "lone vortices")
        return (
            " and ".join(f"{count} {word[count > 1]}" for count, word in zip(self, words, strict=True) if count)
            or "no vortices"
        )


def census(tracks: Tracks, sample: int) -> Census:
    alive = np.flatnonzero(tracks.exists[:, sample])
    partners = np.nan_to_num(tracks.partner[alive, sample], nan=-1).astype(int)
    bound = (partners >= 0) & (tracks.partner[partners, sample] == alive)
    alike = tracks.component[alive] == tracks.component[partners]
    return Census(int((bound & ~alike).sum()) // 2, int((bound & alike).sum()) // 2, int((~bound).sum()))


def first_break(tracks: Tracks, geometry: Geometry) -> Happening | None:
    """The birth, away from the cloud's edge, from which on new vortices last."""
    births = [e for e in tracks.events if e.kind == "pair_created" and geometry.clearance(e.x, e.y) > _INTERIOR]
    newborn = tracks.exists[[i for event in births for i in event.tracks]].sum(axis=0)
    for event in births:
        start = np.searchsorted(tracks.time, event.time - 1e-9)
        end = np.searchsorted(tracks.time, event.time + LASTING - 1e-9)
        if end < len(tracks.time) and (newborn[start : end + 1] >= 2).all():
            return event
    return None


def _cut_a_wall(tracks: Tracks, birth: Happening) -> bool:
    """A pair that is born on a wall is bound to that wall's ends, of which one at least is an older vortex."""
    older = tracks.partner[:, np.searchsorted(tracks.time, birth.time - 1e-9) - 1]
    partners = tracks.partner[list(birth.tracks)][:, tracks.time <= birth.time + LASTING]
    return bool(np.isin(partners, np.flatnonzero(np.isfinite(older))).any())


class Outcome(NamedTuple):
    """`kind` is one of KINDS."""

    kind: str
    words: str
    break_time: float
    start: Census
    end: Census


def outcome_of(tracks: Tracks, geometry: Geometry, moment: Callable[[float], str] = "{:.4g}".format) -> Outcome:
    """Such as "1 molecule → 3 molecules; the wall broke at t = 32". `moment` writes a time."""
    start, end, birth = census(tracks, 0), census(tracks, -1), first_break(tracks, geometry)
    counts, told = Counter(event.kind for event in tracks.events), list[tuple[float, str, str]]()
    if birth:
        kind, words = (
            ("wall broke", "the wall broke")
            if _cut_a_wall(tracks, birth)
            else ("new vortices", "new vortices were made")
        )
        told.append((birth.time, kind, f"{words} at t = {moment(birth.time)}"))
    for event, kind, one, many in (
        ("partners_swapped", "partners swapped", "partners swapped", "partners swapped {} times"),
        ("pair_annihilated", "annihilation", "a pair annihilated", "{} pairs annihilated"),
        ("wall_exit", "left the cloud", "a vortex left the cloud", "{} vortices left the cloud"),
        ("wall_entry", "came in", "a vortex came in", "{} vortices came in"),
    ):
        if counts[event]:
            time = next(each.time for each in tracks.events if each.kind == event)
            words = f"{one} at" if counts[event] == 1 else f"{many.format(counts[event])} from"
            told.append((time, kind, f"{words} t = {moment(time)}"))
    quiet = "walls reached the edge" if end.lone_vortices > start.lone_vortices else "unchanged"
    kind = min((kind for _, kind, _ in told), key=KINDS.index, default=quiet)
    words = "; ".join([f"{start} → {end}", *(words for *_, words in sorted(told))])
    return Outcome(kind, words, birth.time if birth else math.nan, start, end)


def grid_misses(tracks: Tracks, finer: Tracks, repeat: float) -> Real:
    """At each time, the furthest that a vortex lies from its like on the finer grid; inf if it has none.

    One that is within a sample of its birth or death is left out, since it then outruns sound.
    """
    misses, both = np.zeros(len(tracks.time)), (tracks, finer)
    places = [each.x + 1j * each.y for each in both]
    steady = [np.pad(each.exists, [(0, 0), (1, 1)], "edge") for each in both]
    steady = [alive[:, :-2] & alive[:, 1:-1] & alive[:, 2:] for alive in steady]
    for kind in {*zip(tracks.component, tracks.charge, strict=True), *zip(finer.component, finer.charge, strict=True)}:
        alike = [(each.component == kind[0]) & (each.charge == kind[1]) for each in both]
        for sample in range(len(misses)):
            ours, theirs = (
                np.flatnonzero(own & np.isfinite(at[:, sample])) for own, at in zip(alike, places, strict=True)
            )
            offsets = places[0][ours, sample, None] - places[1][theirs, sample]
            distances = np.abs(offsets - (repeat * np.round(offsets.real / repeat) if repeat < math.inf else 0))
            rows, columns = linear_sum_assignment(distances**0.5)
            judged = steady[0][ours[rows], sample] & steady[1][theirs[columns], sample]
            alone = (
                steady[0][np.delete(ours, rows), sample].any() or steady[1][np.delete(theirs, columns), sample].any()
            )
            misses[sample] = math.inf if alone else distances[rows, columns][judged].max(initial=misses[sample])
    return misses


def trusted_until(time: Real, misses: Real) -> float:
    """The last time up to which no miss has passed TRUSTED_MISS."""
    return float(time[max(0, np.logical_and.accumulate(misses <= TRUSTED_MISS).sum() - 1)])
