"""A batch of shots as a few long arrays, in a file or a checkpoint."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.scenes.tracks import HISTORIES, LABELS, Tracks, event_variables, events_in

# The last fields of an ensemble's first so many shots are kept.
KEPT_FIELDS = 3
_JITTER = "jitter_"


class Shot(NamedTuple):
    """Its `status` is finished, unreachable or blow-up, and only a finished one has `tracks`.

    `jitter` has the random changes of its settings, by name.
    """

    number: int
    status: str
    jitter: dict[str, float]
    tracks: Tracks | None


@dataclass
class Batch:
    """`density` is the sum of its finished shots' last densities, and `fields` has a few shots' last fields."""

    shots: list[Shot] = field(default_factory=list)
    density: Real | None = None
    fields: dict[int, np.ndarray] = field(default_factory=dict)

    def add(self, other: "Batch") -> None:
        self.shots += other.shots
        self.fields |= other.fields
        if other.density is None:
            return
        if self.density is None:
            self.density = other.density
        else:
            self.density = self.density + other.density


def _shot_variables(shots: Sequence[Shot]) -> dict[str, tuple]:
    track_counts = [len(shot.tracks.x) if shot.tracks else 0 for shot in shots]
    event_counts = [len(shot.tracks.events) if shot.tracks else 0 for shot in shots]
    variables: dict[str, tuple] = {
        "shot": ("shot", np.array([shot.number for shot in shots], int)),
        "status": ("shot", np.array([shot.status for shot in shots], str)),
        "track_count": ("shot", np.array(track_counts, int)),
        "event_count": ("shot", np.array(event_counts, int)),
    }
    if shots:
        for name in shots[0].jitter:
            variables[_JITTER + name] = ("shot", np.array([shot.jitter[name] for shot in shots]))
    return variables


def _track_variables(of_each_shot: Sequence[Tracks]) -> dict[str, tuple]:
    variables: dict[str, tuple] = {}
    for name in LABELS:
        variables[name] = ("row", np.concatenate([getattr(tracks, name) for tracks in of_each_shot]))
    for name in HISTORIES:
        histories = [getattr(tracks, name) for tracks in of_each_shot]
        variables[name] = (("row", "time"), np.concatenate(histories, dtype="float32"))
    events = [event for tracks in of_each_shot for event in tracks.events]
    return variables | event_variables(events)


def _field_variables(fields: Mapping[int, np.ndarray]) -> dict[str, tuple]:
    stacked = np.array(list(fields.values()), "complex64")
    dimensions = ("kept_shot", "field", "grid_y", "grid_x")
    return {
        "kept_shot": ("kept_shot", np.array(list(fields))),
        "psi_real": (dimensions, stacked.real),
        "psi_imag": (dimensions, stacked.imag),
    }


def packed(batch: Batch) -> dict[str, tuple]:
    """Each variable with its dimensions. All the shots' tracks follow each other along `row`."""
    variables = _shot_variables(batch.shots)
    finished = [shot.tracks for shot in batch.shots if shot.tracks]
    if finished:
        variables["time"] = ("time", finished[0].time)
        variables["density_sum"] = (("field", "grid_y", "grid_x"), batch.density)
        variables |= _track_variables(finished)
    if batch.fields:
        variables |= _field_variables(batch.fields)
    return variables


def _stretches(counts: np.ndarray) -> list[slice]:
    """Slices of these lengths, which follow each other."""
    ends = np.cumsum(counts)
    return [slice(end - count, end) for count, end in zip(counts, ends, strict=True)]


def _shots(arrays: Mapping[str, np.ndarray]) -> list[Shot]:
    jitters = {name.removeprefix(_JITTER): values for name, values in arrays.items() if name.startswith(_JITTER)}
    # If no shot finished, there are neither times nor events.
    events = events_in(arrays) if "time" in arrays else []
    rows_of_shot = _stretches(arrays["track_count"])
    events_of_shot = _stretches(arrays["event_count"])

    shots = []
    for index, number in enumerate(arrays["shot"].tolist()):
        status = str(arrays["status"][index])
        jitter = {name: float(values[index]) for name, values in jitters.items()}
        tracks = None
        if status == "finished":
            own = {name: arrays[name][rows_of_shot[index]] for name in (*LABELS, *HISTORIES)}
            tracks = Tracks(time=arrays["time"], events=events[events_of_shot[index]], **own)
        shots.append(Shot(number, status, jitter, tracks))
    return shots


def unpacked(variables: Mapping[Any, Any]) -> Batch:
    """The reverse of `packed`, from the variables of a file or the arrays of a checkpoint."""
    arrays = {str(name): np.asarray(values) for name, values in variables.items()}
    fields = {}
    if "psi_real" in arrays:
        stacked = arrays["psi_real"] + 1j * arrays["psi_imag"]
        fields = dict(zip(arrays["kept_shot"].tolist(), stacked, strict=True))
    return Batch(_shots(arrays), arrays.get("density_sum"), fields)
