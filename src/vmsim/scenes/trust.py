"""How far a scene's vortices lie from themselves on a finer grid."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Complex, Real
from vmsim.geometry.base import Geometry
from vmsim.geometry.seam import shorter_way
from vmsim.scenes.history import History

# In ξ: how far a finer grid may move a vortex.
TRUSTED_MISS = 0.5


def _distances(offsets: Complex, geometry: Geometry) -> Real:
    return np.abs(shorter_way(offsets, geometry.repeat))


class _Zeros:
    """One grid's zeros, as x + iy on (track, sample).

    The short-lived ones, or visitors, are among them, since one may stand for a vortex that lasts on the other grid.
    """

    def __init__(self, history: History, geometry: Geometry) -> None:
        self._geometry = geometry
        self._tracks = history.tracks
        all_places = history.tracks.x + 1j * history.tracks.y
        lasting_places = history.lasting.x + 1j * history.lasting.y
        self.places = np.where(history.visitors[:, None], all_places, lasting_places)
        self.lasts = ~history.visitors

        # Within a sample of its birth or death a zero outruns sound, and its place means little.
        exists = np.isfinite(self.places)
        padded = np.pad(exists, [(0, 0), (1, 1)], "edge")
        existed_before = padded[:, :-2]
        exists_after = padded[:, 2:]
        self.is_steady = existed_before & exists & exists_after

    def lasting_kinds(self) -> set[tuple[int, int]]:
        """Each (component, charge) that a lasting vortex has."""
        components = self._tracks.component[self.lasts]
        charges = self._tracks.charge[self.lasts]
        return {(int(component), int(charge)) for component, charge in zip(components, charges, strict=True)}

    def of_kind(self, component: int, charge: int, sample: int) -> np.ndarray:
        """The tracks of this component and charge that exist at this sample."""
        alike = (self._tracks.component == component) & (self._tracks.charge == charge)
        return np.flatnonzero(alike & np.isfinite(self.places[:, sample]))

    def distance_to_vanish(self, track: int, sample: int) -> float:
        """How far a vortex would have to move to vanish: to the edge, or halfway to an opposite one."""
        place = self.places[track, sample]
        opposite = self.of_kind(self._tracks.component[track], -self._tracks.charge[track], sample)
        to_opposite = _distances(self.places[opposite, sample] - place, self._geometry).min(initial=math.inf)
        to_edge = float(self._geometry.clearance(place.real, place.imag))
        return min(to_edge, to_opposite / 2)

    def misses_of_unmatched(self, tracks: np.ndarray, sample: int) -> list[float]:
        """How far off those of these tracks are that count, given that the other grid has nothing like them."""
        counts = self.lasts[tracks] & self.is_steady[tracks, sample]
        return [self.distance_to_vanish(track, sample) for track in tracks[counts]]


def _misses(coarse: _Zeros, fine: _Zeros, geometry: Geometry, component: int, charge: int, sample: int) -> list[float]:
    """How far off each lasting vortex of one component and charge is, at one sample."""
    on_coarse = coarse.of_kind(component, charge, sample)
    on_fine = fine.of_kind(component, charge, sample)
    distances = _distances(coarse.places[on_coarse, sample, None] - fine.places[on_fine, sample], geometry)
    # The root keeps close pairs together, where a plain sum would shift a whole chain of them.
    rows, columns = linear_sum_assignment(np.sqrt(distances))

    misses = []
    for row, column in zip(rows, columns, strict=True):
        coarse_track = on_coarse[row]
        fine_track = on_fine[column]
        distance = distances[row, column]
        if not (coarse.is_steady[coarse_track, sample] and fine.is_steady[fine_track, sample]):
            continue
        if coarse.lasts[coarse_track] and fine.lasts[fine_track]:
            misses.append(distance)
        elif coarse.lasts[coarse_track]:
            misses.append(min(distance, coarse.distance_to_vanish(coarse_track, sample)))
        elif fine.lasts[fine_track]:
            misses.append(min(distance, fine.distance_to_vanish(fine_track, sample)))

    misses += coarse.misses_of_unmatched(np.delete(on_coarse, rows), sample)
    misses += fine.misses_of_unmatched(np.delete(on_fine, columns), sample)
    return misses


def grid_misses(history: History, finer: History, geometry: Geometry) -> Real:
    """At each time, the furthest that a lasting vortex lies from its like on the other grid, in ξ.

    One that has no like there is off by as far as it is from vanishing.
    """
    coarse = _Zeros(history, geometry)
    fine = _Zeros(finer, geometry)
    kinds = coarse.lasting_kinds() | fine.lasting_kinds()
    worst = []
    for sample in range(len(history.tracks.time)):
        misses = []
        for component, charge in kinds:
            misses += _misses(coarse, fine, geometry, component, charge, sample)
        worst.append(max(misses, default=0.0))
    return np.array(worst)


def trusted_until(time: Real, misses: Real) -> float:
    """The last time up to which no miss has passed TRUSTED_MISS, or the start if the first one has."""
    trusted_samples = np.logical_and.accumulate(misses <= TRUSTED_MISS).sum()
    return float(time[max(0, trusted_samples - 1)])
