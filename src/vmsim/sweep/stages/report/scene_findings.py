"""A case's scenes and ensembles, as rows of text for the overview."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from vmsim.condensate.setup import Setup
from vmsim.molecule.orbits.noisy import NOISY_REGIMES
from vmsim.sweep.stages.analyse.scene_tables import row_in
from vmsim.sweep.stages.report.rounding import with_error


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


def scene_row(setup: Setup, path: str) -> SceneRow:
    row = row_in(path, "row")
    until, miss = row.get("trusted_until", math.nan), row.get("model_miss", math.nan)
    trusted = (
        "not checked" if math.isnan(until) else "the end" if until >= row["duration"] - 1e-6 else setup.time(until)
    )
    model = f"{setup.length(miss, '.2g')} by t = {setup.time(row['model_until'])}" if math.isfinite(miss) else ""
    return SceneRow(row["scene"], row["outcome_kind"], row["outcome"], trusted, model, row["note"], path)


def _share(row: Mapping[str, Any], name: str) -> str:
    return f"{with_error(100 * row[name], 100 * row[f'{name}_error'])} %"


def ensemble_row(setup: Setup, path: str) -> EnsembleRow:
    row, (factor, unit) = row_in(path, "ensemble_row"), setup.time_unit
    regimes = ", ".join(
        f"{_share(row, f'share_{regime}')} {regime}" for regime in NOISY_REGIMES if row.get(f"share_{regime}")
    )
    # A scene need not last for a turn.
    regimes = (
        "" if "separation_x" not in row and row.get("share_undecided", 0) + row["share_broken"] > 0.999 else regimes
    )
    regimes = ", ".join(filter(None, [regimes, f"{_share(row, 'share_failed')} failed" * bool(row["share_failed"])]))
    mean, spread = (
        with_error(*(factor * row.get(name + end, math.nan) for end in ("", "_error")))
        for name in ("period_mean", "period_spread")
    )
    period = f"{mean} {unit}" * bool(mean) + f", spread {spread}" * bool(spread)
    return EnsembleRow(
        row["scene"], f"{row['shots']:,}", _share(row, "share_broken"), regimes, period, row["note"], path
    )
