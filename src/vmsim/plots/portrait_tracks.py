"""The lines of a phase portrait: the orbits of a model and of the GPE, with those that follow by symmetry."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.geometry.placement import separation_of
from vmsim.molecule.orbits.regimes import passage
from vmsim.molecule.orbits.tracks import positions_of

# An orbit starts on an axis if it starts nearer to it than this, in ξ.
_ON_AXIS = 0.01


class Track(NamedTuple):
    """`points` are rows of (Δx, Δy). A `mirrored` track was not computed, but follows from symmetry."""

    regime: str
    points: Real
    mirrored: bool = False


def _known(points: Real) -> Real:
    return points[np.isfinite(points).all(axis=1)]


def _past_of(points: Real) -> Real | None:
    """Return the past of an orbit that starts on an axis, which is its mirror image run backwards. Else None."""
    start = np.abs(points[0])
    coordinate = np.argmin(start)
    if start[coordinate] >= _ON_AXIS:
        return None
    reflection = np.ones(2, int)
    reflection[coordinate] = -1
    return points[::-1] * reflection


def _with_images(regime: str, points: Real, is_tall: bool) -> list[Track]:
    """Return an orbit, and after it those that symmetry gives."""
    points = _known(points)
    if not len(points):
        return []

    images = []
    # Exchanging the components reverses the separation. An orbit round the origin is then its own image.
    if regime not in ("clockwise", "anticlockwise"):
        images.append(-points)
    if regime == "unbound":
        along_and_across = points[:, ::-1] if is_tall else points
        regime = passage(along_and_across) or regime
        past = _past_of(points)
        if past is not None:
            images += [past, -past]
    return [Track(regime, points), *(Track(regime, image, mirrored=True) for image in images)]


def _tracks_of_run(run: xr.Dataset, is_tall: bool) -> list[Track]:
    points = _known(separation_of(positions_of(run)))
    tracks = _with_images(str(run["regime"].item()), points, is_tall)
    turning_time = run["mirrored_from"].item()
    if not np.isfinite(turning_time):
        return tracks

    # The run stopped part of the way round. A mirror gave the rest, from its last point back to its first.
    orbit, *images = tracks
    simulated_count = int(np.searchsorted(run["time"].values, turning_time))
    last_simulated = max(simulated_count - 1, 0)
    rest = np.vstack([points[last_simulated:], points[0]])
    return [Track(orbit.regime, points[:simulated_count]), Track(orbit.regime, rest, mirrored=True), *images]


def gpe_tracks(runs: xr.Dataset, is_tall: bool) -> list[Track]:
    """Return the tracks of the centred runs."""
    is_centred = (runs["centre_y"].values == 0) & (runs["centre_x"].values == 0)
    tracks = []
    for index in np.flatnonzero(is_centred):
        tracks += _tracks_of_run(runs.isel(seed=index), is_tall)
    return tracks


def model_tracks(portrait: xr.Dataset, is_tall: bool) -> list[Track]:
    """Return a model's tracks. Its images are as exact as its orbits, so none is marked as mirrored."""
    if "orbit_x" not in portrait:
        return []
    orbits = np.stack([portrait["orbit_x"].values, portrait["orbit_y"].values], axis=-1)
    tracks = []
    for regime, points in zip(portrait["orbit_regime"].values, orbits, strict=True):
        for track in _with_images(str(regime), points, is_tall):
            tracks.append(track._replace(mirrored=False))
    return tracks
