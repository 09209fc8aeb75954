"""An ensemble's shots one by one: the row that says what became of each, and all their tracks in common arrays."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.molecule.orbits.noisy import noisy_orbit
from vmsim.scenes.drainage import Drainage
from vmsim.scenes.history import History, history_of
from vmsim.scenes.outcomes import outcome_of
from vmsim.scenes.tracks import Tracks, event_variables
from vmsim.sweep.storage.batches import Shot

_COUNTED_EVENTS = ("pair_created", "pair_annihilated", "wall_exit", "partners_swapped")
# A molecule's own two vortices have the first tracks.
_MOLECULE_TRACKS = 2
_NO_ORBIT = {"period": math.nan, "turns": 0}
_NO_FINAL_STATE = dict.fromkeys(("final_angle", "final_distance", "final_centre_x", "final_centre_y"), math.nan)


def histories_of(
    setup: Setup, shots: Sequence[Shot], vortex_count: int, drainage: Drainage | None
) -> list[History | None]:
    """Return each shot's history, or None if it did not finish. Each started with `vortex_count` vortices."""
    return [history_of(shot.tracks, vortex_count, setup.geometry, drainage) if shot.tracks else None for shot in shots]


def orbit_columns(setup: Setup, tracks: Tracks, usual_period: float) -> dict[str, Any]:
    """Return one molecule's regime, period and final state. Its track is smoothed on the scale of `usual_period`."""
    by_component = np.argsort(tracks.component[:_MOLECULE_TRACKS])
    places = tracks.places[by_component]
    vortex_1, vortex_2 = places
    separation = vortex_1 - vortex_2
    has_left = any(event.kind == "wall_exit" and event.tracks[0] < _MOLECULE_TRACKS for event in tracks.events)
    regime, period, turns = noisy_orbit(
        tracks.time, separation, usual_period, setup.geometry.escape_distance, left=has_left
    )

    final_x, final_y = separation[-1]
    centre_x, centre_y = places[:, -1].mean(axis=0).tolist()
    return {
        "regime": regime,
        "period": period,
        "turns": turns,
        "final_angle": math.atan2(final_y, final_x),
        "final_distance": math.hypot(final_x, final_y),
        "final_centre_x": centre_x,
        "final_centre_y": centre_y,
    }


def _unfinished_columns(status: str, is_one_molecule: bool) -> dict[str, Any]:
    columns: dict[str, Any] = {"outcome": status, "outcome_kind": status, "break_time": math.nan}
    columns |= dict.fromkeys(_COUNTED_EVENTS, 0)
    if is_one_molecule:
        columns |= {"regime": status} | _NO_ORBIT | _NO_FINAL_STATE
    return columns


def _finished_columns(setup: Setup, history: History, usual_period: float | None) -> dict[str, Any]:
    outcome = outcome_of(history, setup.geometry, setup.time)
    columns: dict[str, Any] = {"outcome": outcome.words, "outcome_kind": outcome.kind, "break_time": outcome.break_time}
    event_counts = Counter(event.kind for event in history.lasting.events)
    columns |= {kind: event_counts[kind] for kind in _COUNTED_EVENTS}
    if usual_period is None:
        return columns

    columns |= orbit_columns(setup, history.lasting, usual_period)
    if outcome.kind == "wall broke":
        # Once their wall has broken, the two vortices are no molecule.
        columns |= {"regime": "broken"} | _NO_ORBIT
    return columns


def shot_table(
    setup: Setup, shots: Sequence[Shot], histories: Sequence[History | None], usual_period: float | None
) -> pd.DataFrame:
    """Return a row for each shot. `usual_period` is None unless the scene is one molecule, and then it may be NaN."""
    rows = []
    for shot, history in zip(shots, histories, strict=True):
        row: dict[str, Any] = {"status": shot.status}
        row |= {f"jitter_{name}": value for name, value in shot.jitter.items()}
        if history is None:
            row |= _unfinished_columns(shot.status, is_one_molecule=usual_period is not None)
        else:
            row |= _finished_columns(setup, history, usual_period)
        rows.append(row)
    return pd.DataFrame(rows)


def _stride(time: Real, interval: float | None) -> int:
    """Return how many steps of `time` make one `interval`. Without an interval, every time is kept."""
    if interval is None or len(time) <= 1:
        return 1
    step = time[1]
    duration = time[-1]
    return max(1, round(min(interval, duration) / step))


def _event_variables(shots: Sequence[Shot], finished: dict[int, History]) -> dict[str, tuple]:
    """Return all the shots' events one after another, each with the number of its shot."""
    events = []
    shot_numbers = []
    fleeting: list[bool] = []
    for index, history in finished.items():
        events += history.tracks.events
        shot_numbers += [shots[index].number] * len(history.tracks.events)
        fleeting.extend(history.fleeting)
    variables = event_variables(events)
    variables["event_shot"] = ("event", np.array(shot_numbers, int))
    variables["event_fleeting"] = ("event", np.array(fleeting, bool))
    return variables


def track_variables(
    shots: Sequence[Shot], histories: Sequence[History | None], interval: float | None
) -> dict[str, tuple]:
    """Return the tracks on (shot, track, time), thinned to the sample `interval`, and their events.

    Where a shot has fewer tracks than another, the rest are NaN and have the component 0.
    """
    finished = {index: history for index, history in enumerate(histories) if history}
    all_tracks = [history.tracks for history in finished.values()]
    time = all_tracks[0].time if all_tracks else np.zeros(1)
    stride = _stride(time, interval)
    kept_times = time[::stride]
    most_tracks = max((len(tracks.x) for tracks in all_tracks), default=0)

    shape = (len(shots), most_tracks)
    sample_shape = (*shape, len(kept_times))
    per_sample = {name: np.full(sample_shape, np.nan, "float32") for name in ("x", "y", "partner", "wall_length")}
    per_track = {name: np.zeros(shape, "int8") for name in ("component", "charge")}
    is_visitor = np.zeros(shape, bool)
    for index, history in finished.items():
        tracks = history.tracks.thinned(stride)
        for name, values in (per_sample | per_track).items():
            values[index, : len(tracks.x)] = getattr(tracks, name)
        is_visitor[index, : len(history.visitors)] = history.visitors

    variables: dict[str, tuple] = {name: (("shot", "track", "time"), values) for name, values in per_sample.items()}
    variables |= {name: (("shot", "track"), values) for name, values in per_track.items()}
    variables["visitor"] = (("shot", "track"), is_visitor)
    variables |= _event_variables(shots, finished)
    variables["time"] = ("time", kept_times)
    variables["track"] = ("track", np.arange(most_tracks))
    return variables
