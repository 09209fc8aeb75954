"""A case's scenes and ensembles, as rows of text for the overview."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from vmsim.condensate.setup import Setup
from vmsim.molecule.orbits.noisy import NOISY_REGIMES
from vmsim.sweep.stages.analyse.run_doubts import LEAST_PERIOD_ERROR, RELATIVE_ERRORS
from vmsim.sweep.stages.analyse.scene_tables import ensemble_row_in, scene_row_in
from vmsim.sweep.stages.report.rounding import with_error

# In ħ/(μ+ν): a scene that is trusted until this close to its duration is trusted to the end.
_ROUND_OFF = 1e-6
# Shares of the shots that add up to more than this are all of them.
_ALL = 0.999


class SceneRow(NamedTuple):
    label: str
    kind: str
    outcome: str
    trusted: str
    model: str
    note: str
    path: str


class EnsembleRow(NamedTuple):
    label: str
    shots: str
    broken: str
    regimes: str
    period: str
    note: str
    path: str


def _trusted(setup: Setup, row: Mapping[str, Any]) -> str:
    until = row.get("trusted_until", math.nan)
    if math.isnan(until):
        return "not checked"
    if until >= row["duration"] - _ROUND_OFF:
        return "the end"
    return setup.time(until)


def _model_miss(setup: Setup, row: Mapping[str, Any]) -> str:
    miss = row.get("model_miss", math.nan)
    if not math.isfinite(miss):
        return ""
    return f"{setup.length(miss, '.2g')} by t = {setup.time(row['model_until'])}"


def _period_of_the_orbit(setup: Setup, row: Mapping[str, Any]) -> str:
    """With all of its errors together."""
    shares = [row["period_uncertainty"] / row["period"], LEAST_PERIOD_ERROR]
    shares += [row.get(name, math.nan) for name in RELATIVE_ERRORS]
    factor, unit = setup.time_unit
    period = factor * row["period"]
    error = period * math.sqrt(np.nansum(np.square(shares)))
    return f"{with_error(period, error)} {unit}"


def _motion(setup: Setup, row: Mapping[str, Any]) -> str:
    regime = row["regime"]
    if row["period"] > 0:
        return f"its orbit is {regime}, with a period of {_period_of_the_orbit(setup, row)}"
    if regime == "undecided" and row["orbit_note"]:
        return f"its orbit is undecided: {row['orbit_note']}"
    if regime == "broken":
        # The outcome tells of the break.
        return ""
    if row.get("story"):
        return f"it {row['story']}"
    return f"its orbit is {regime}"


def _size(setup: Setup, row: Mapping[str, Any]) -> str:
    if "start_distance" not in row:
        return ""
    start = setup.length(row["start_distance"])
    # Along a closed orbit the size comes and goes, so its last value would show a change that is none.
    if row["period"] > 0:
        return f"its size at the start is {start}"
    size = f"its size goes from {start} to {setup.length(row['final_distance'])}"
    # Less than a turn gives only a rough time of decay.
    if row.get("decay_time", math.nan) > 0 and row["turns"]:
        size += f"; it decays in {setup.time(row['decay_time'])}"
    return size


def scene_row(setup: Setup, path: str) -> SceneRow:
    """From the scene's file at `path`. The outcome of one molecule also tells its orbit."""
    row = scene_row_in(path)
    outcome = [row["outcome"]]
    notes = [row["note"]]
    if "regime" in row:
        outcome += [_motion(setup, row), _size(setup, row)]
        # A note asks for attention, which a scene that was too short for a turn, or that broke, does not need.
        if row["regime"] not in ("undecided", "broken"):
            notes.append(row["orbit_note"])
    return SceneRow(
        label=row["scene"],
        kind=row["outcome_kind"],
        outcome="; ".join(part for part in outcome if part),
        trusted=_trusted(setup, row),
        model=_model_miss(setup, row),
        note="; ".join(note for note in notes if note),
        path=path,
    )


def _share(row: Mapping[str, Any], name: str) -> str:
    """Such as "25 ± 4 %"."""
    return f"{with_error(100 * row[name], 100 * row[f'{name}_error'])} %"


def _regimes(row: Mapping[str, Any]) -> str:
    """The share of the shots in each regime, and of those that failed."""
    is_of_a_scene = "separation_x" not in row
    none_has_a_regime = row.get("share_undecided", 0) + row["share_broken"] > _ALL
    # A scene need not last for a turn, so it is no news if none of its shots made one.
    regimes = () if is_of_a_scene and none_has_a_regime else NOISY_REGIMES
    parts = []
    for name in (*regimes, "failed"):
        if row.get(f"share_{name}"):
            parts.append(f"{_share(row, f'share_{name}')} {name}")
    return ", ".join(parts)


def _time_with_error(setup: Setup, row: Mapping[str, Any], name: str) -> str:
    """In the case's unit of time; empty if the row lacks it."""
    factor, _ = setup.time_unit
    return with_error(factor * row.get(name, math.nan), factor * row.get(f"{name}_error", math.nan))


def _period(setup: Setup, row: Mapping[str, Any]) -> str:
    _, unit = setup.time_unit
    text = ""
    if mean := _time_with_error(setup, row, "period_mean"):
        text += f"{mean} {unit}"
    if spread := _time_with_error(setup, row, "period_spread"):
        text += f", spread {spread}"
    return text


def ensemble_row(setup: Setup, path: str) -> EnsembleRow:
    """From the ensemble's file at `path`."""
    row = ensemble_row_in(path)
    return EnsembleRow(
        label=row["scene"],
        shots=f"{row['shots']:,}",
        broken=_share(row, "share_broken"),
        regimes=_regimes(row),
        period=_period(setup, row),
        note=row["note"],
        path=path,
    )
