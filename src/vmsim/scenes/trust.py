"""How far a scene's vortices lie from themselves on a finer grid."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Complex, Real
from vmsim.geometry.base import Geometry
from vmsim.scenes.history import History

# In ξ: how far a finer grid may move a vortex.
TRUSTED_MISS = 0.5


class _Zeros:
    """One grid's zeros. Visitors are among them, since one may stand for a vortex that just lasts on the other grid."""

    def __init__(self, history: History, geometry: Geometry) -> None:
        self._geometry = geometry
        self._history = history
        seen, lasting = history.tracks, history.lasting
        self.places = np.where(history.visitors[:, None], seen.x + 1j * seen.y, lasting.x + 1j * lasting.y)
        self.lasts = ~history.visitors
        # Within a sample of its birth or death a zero outruns sound, and its place means little.
        exists = np.pad(np.isfinite(self.places), [(0, 0), (1, 1)], "edge")
        self.is_steady = exists[:, :-2] & exists[:, 1:-1] & exists[:, 2:]

    def of_kind(self, component: int, charge: int, sample: int) -> np.ndarray:
        tracks = self._history.tracks
        alike = (tracks.component == component) & (tracks.charge == charge)
        return np.flatnonzero(alike & np.isfinite(self.places[:, sample]))

    def way_out(self, track: int, sample: int) -> float:
        """How far a vortex would have to move to vanish: to the edge, or halfway to an opposite one."""
        tracks, place = self._history.tracks, self.places[track, sample]
        opposite = self.of_kind(tracks.component[track], -tracks.charge[track], sample)
        nearest = _distances(self.places[opposite, sample] - place, self._geometry).min(initial=math.inf)
        return min(float(self._geometry.clearance(place.real, place.imag)), nearest / 2)


def _distances(offsets: Complex, geometry: Geometry) -> Real:
    if math.isfinite(geometry.repeat):
        offsets = offsets - geometry.repeat * np.round(offsets.real / geometry.repeat)
    return np.abs(offsets)


def _miss(ours: _Zeros, theirs: _Zeros, geometry: Geometry, component: int, charge: int, sample: int) -> float:
    here = ours.of_kind(component, charge, sample)
    there = theirs.of_kind(component, charge, sample)
    distances = _distances(ours.places[here, sample, None] - theirs.places[there, sample], geometry)
    # The root keeps close pairs together, where a plain sum would shift a whole chain of them.
    rows, columns = linear_sum_assignment(np.sqrt(distances))
    misses = []
    for one, other, distance in zip(here[rows], there[columns], distances[rows, columns], strict=True):
        if not (ours.is_steady[one, sample] and theirs.is_steady[other, sample]):
            continue
        if ours.lasts[one] and theirs.lasts[other]:
            misses.append(distance)
        elif ours.lasts[one]:
            misses.append(min(distance, ours.way_out(one, sample)))
        elif theirs.lasts[other]:
            misses.append(min(distance, theirs.way_out(other, sample)))
    for zeros, unmatched in (ours, np.delete(here, rows)), (theirs, np.delete(there, columns)):
        judged = unmatched[zeros.lasts[unmatched] & zeros.is_steady[unmatched, sample]]
        misses += [zeros.way_out(track, sample) for track in judged]
    return max(misses, default=0.0)


def grid_misses(history: History, finer: History, geometry: Geometry) -> Real:
    """At each time, the furthest that a lasting vortex lies from its like on the other grid, in ξ.

    One that has no like there is off by as far as it is from vanishing.
    """
    ours, theirs = _Zeros(history, geometry), _Zeros(finer, geometry)
    kinds = {
        (int(each.tracks.component[track]), int(each.tracks.charge[track]))
        for each in (history, finer)
        for track in np.flatnonzero(~each.visitors)
    }
    samples = range(len(history.tracks.time))
    return np.array([max((_miss(ours, theirs, geometry, *kind, i) for kind in kinds), default=0.0) for i in samples])


def trusted_until(time: Real, misses: Real) -> float:
    """The last time up to which no miss has passed TRUSTED_MISS."""
    return float(time[max(0, np.logical_and.accumulate(misses <= TRUSTED_MISS).sum() - 1)])
