"""A case's scenes and ensembles, as rows of text for the overview."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from vmsim.condensate.setup import Setup
from vmsim.molecule.orbits.noisy import NOISY_REGIMES
from vmsim.sweep.stages.analyse.scene_tables import row_in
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


def scene_row(setup: Setup, path: str) -> SceneRow:
    """From the scene's file at `path`."""
    row = row_in(path, "row")
    return SceneRow(
        label=row["scene"],
        kind=row["outcome_kind"],
        outcome=row["outcome"],
        trusted=_trusted(setup, row),
        model=_model_miss(setup, row),
        note=row["note"],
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
    row = row_in(path, "ensemble_row")
    return EnsembleRow(
        label=row["scene"],
        shots=f"{row['shots']:,}",
        broken=_share(row, "share_broken"),
        regimes=_regimes(row),
        period=_period(setup, row),
        note=row["note"],
        path=path,
    )
