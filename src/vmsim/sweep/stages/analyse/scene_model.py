"""The screened point-vortex model's paths, beside those of a scene."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.pointvortex.hamiltonians import NotApplicableError
from vmsim.scenes.tracks import Tracks
from vmsim.sweep.models import load_model

# From this size of g₁₂/g on, the cores of a pair differ noticeably from those of a molecule.
_UNLIKE_CORES = 0.1


class Modelled(NamedTuple):
    """`paths` are on (track, time, xy), and NaN where the model says nothing. `columns` are for the scene's row."""

    paths: Real
    columns: dict[str, Any]


def _couples(tracks: Tracks, own: int) -> list[tuple[int, int]]:
    """The two tracks of each wall at the start. The relative phase θ₁ − θ₂ rises anticlockwise round the first."""
    couples = []
    for track in range(own):
        charge = tracks.charge[track]
        winding = charge if tracks.component[track] == 1 else -charge
        partner = tracks.partner[track, 0]
        if winding > 0 and partner >= 0:
            couples.append((track, int(partner)))
    return couples


def _has_only_molecules(tracks: Tracks, own: int, couples: list[tuple[int, int]]) -> bool:
    molecules = [(first, second) for first, second in couples if tracks.component[first] != tracks.component[second]]
    return own <= 2 * len(molecules)


def modelled(setup: Setup, tracks: Tracks, own: int, files: Sequence[str]) -> Modelled:
    """The model's paths of the first `own` tracks, up to the first event, which it cannot describe.

    `files` are the simulations that the model is built from. Raises NotApplicableError, which says why.
    """
    from vmsim.pointvortex.many import ScreenedScene

    of_one_molecule: Any = load_model("screened", setup, files)
    at_the_start = tracks.exists[:, 0]
    if own == 0 or not at_the_start[:own].all() or at_the_start[own:].any():
        raise NotApplicableError("it needs just the scene's own vortices at the start")
    couples = _couples(tracks, own)
    model = ScreenedScene(of_one_molecule, setup.condensate, tracks.component[:own], tracks.charge[:own], couples)

    first_event_time = tracks.events[0].time if tracks.events else math.inf
    uneventful = tracks.time < first_event_time
    own_paths, why_it_stops = model.paths(tracks.places[:own, 0], tracks.time[uneventful])
    if tracks.events and not why_it_stops:
        why_it_stops = f"the GPE has an event that it cannot describe, {tracks.events[0].kind}"
    paths = np.full(tracks.places.shape, np.nan)
    paths[:own, uneventful] = own_paths
    is_modelled = np.isfinite(paths[0]).all(axis=-1)
    until = float(tracks.time[is_modelled][-1])

    notes = []
    if why_it_stops:
        notes.append(f"it stops at t = {setup.time(until)}, where {why_it_stops}")
    if of_one_molecule.caveat:
        notes.append(of_one_molecule.caveat)
    if abs(setup.condensate.g12) >= _UNLIKE_CORES and not _has_only_molecules(tracks, own, couples):
        notes.append("its pairs have a molecule's cores, which at this g12 they do not")

    miss = float(np.nanmax(np.linalg.norm(paths - tracks.places, axis=-1)))
    return Modelled(paths, {"model_miss": miss, "model_until": until, "model_note": "; ".join(notes)})
