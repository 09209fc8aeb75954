"""A batch of shots as a few long arrays, in a file or a checkpoint."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.scenes.tracks import Tracks, event_variables, events_in

STATUSES = ("finished", "unreachable", "blow-up")
_ON_TIME = ("x", "y", "partner", "wall_length")
# The last fields of an ensemble's first so many shots are kept.
KEPT_FIELDS = 3


class Shot(NamedTuple):
    """Only a shot that has `finished` has tracks. `jitter` has its changes, by name."""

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
        if other.density is not None:
            self.density = other.density + (0 if self.density is None else self.density)


def packed(batch: Batch) -> dict[str, tuple]:
    """Each variable with its dimensions. All the shots' tracks follow each other along `row`."""
    shots, tracks = batch.shots, [shot.tracks for shot in batch.shots if shot.tracks]
    found: dict[str, tuple] = {
        "shot": ("shot", np.array([shot.number for shot in shots], int)),
        "status": ("shot", np.array([shot.status for shot in shots], str)),
        "track_count": ("shot", np.array([len(shot.tracks.x) if shot.tracks else 0 for shot in shots], int)),
        "event_count": ("shot", np.array([len(shot.tracks.events) if shot.tracks else 0 for shot in shots], int)),
    }
    found |= {
        f"jitter_{name}": ("shot", np.array([shot.jitter[name] for shot in shots]))
        for name in (shots[0].jitter if shots else ())
    }
    if tracks:
        found |= {"time": ("time", tracks[0].time), "density_sum": (("field", "grid_y", "grid_x"), batch.density)}
        found |= {
            name: ("row", np.concatenate([getattr(each, name) for each in tracks])) for name in ("component", "charge")
        }
        found |= {
            name: (("row", "time"), np.concatenate([getattr(each, name) for each in tracks], dtype="float32"))
            for name in _ON_TIME
        }
        found |= event_variables([event for each in tracks for event in each.events])
    if batch.fields:
        kept, dimensions = (
            np.array(list(batch.fields.values()), "complex64"),
            ("kept_shot", "field", "grid_y", "grid_x"),
        )
        found |= {
            "kept_shot": ("kept_shot", np.array(list(batch.fields))),
            "psi_real": (dimensions, kept.real),
            "psi_imag": (dimensions, kept.imag),
        }
    return found


def _shots(arrays: Mapping[Any, Any]) -> Iterator[Shot]:
    jitters = {str(name).removeprefix("jitter_"): arrays[name] for name in arrays if str(name).startswith("jitter_")}
    events, row, event = events_in(arrays) if "time" in arrays else [], 0, 0
    for i, (number, status) in enumerate(zip(arrays["shot"].tolist(), arrays["status"].tolist(), strict=True)):
        rows, own, tracks = (
            slice(row, row := row + arrays["track_count"][i]),
            slice(event, event := event + arrays["event_count"][i]),
            None,
        )
        if status == "finished":
            x, y, partner, length = (arrays[name][rows] for name in _ON_TIME)
            tracks = Tracks(
                arrays["time"], arrays["component"][rows], arrays["charge"][rows], x, y, partner, length, events[own]
            )
        yield Shot(number, status, {name: float(values[i]) for name, values in jitters.items()}, tracks)


def unpacked(variables: Mapping[Any, Any]) -> Batch:
    arrays = {name: np.asarray(values) for name, values in variables.items()}
    kept = (
        zip(arrays["kept_shot"].tolist(), arrays["psi_real"] + 1j * arrays["psi_imag"], strict=True)
        if "psi_real" in arrays
        else ()
    )
    return Batch(list(_shots(arrays)), arrays.get("density_sum"), dict(kept))
