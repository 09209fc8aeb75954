"""The sweep's tables, gathered over its cases."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim.sweep.files import File, read_dataset, read_table, settings_of


def _stacked(tables: Iterable[pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    filled = [table for table in tables if len(table)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=columns)


def on_dimension(dataset: xr.Dataset, dimension: str) -> pd.DataFrame:
    return pd.DataFrame({name: data.values for name, data in dataset.data_vars.items() if data.dims == (dimension,)})


def _rows(path: File, dimension: str, *labels: str, **given: Any) -> pd.DataFrame:
    """The file's variables on `dimension`, after the `given` columns and those of its settings named in `labels`."""
    dataset = read_dataset(path)
    columns = dict(on_dimension(dataset, dimension))
    return pd.DataFrame(given | {label: settings_of(dataset)[label] for label in labels} | columns)


def energies(cases: Sequence[str], scans: Sequence[File]) -> pd.DataFrame:
    """`cases` names the case of each scan."""
    tables = (_rows(path, "point", "method", "box", case=case) for case, path in zip(cases, scans, strict=True))
    return _stacked(tables, []).astype({"converged": bool})


def fixed_points(portraits: Sequence[File]) -> pd.DataFrame:
    tables = (_rows(path, "fixed_point", "case", "model") for path in portraits)
    return _stacked(tables, ["case", "model", "separation_x", "separation_y", "kind", "energy", "period"])


def orbits(trajectories: Sequence[File]) -> pd.DataFrame:
    return pd.concat([_rows(path, "seed", "case") for path in trajectories]).astype({"half_period": bool})


def joined(paths: Sequence[File]) -> pd.DataFrame:
    tables = [read_table(path) for path in paths]
    return _stacked(tables, tables[0].columns)


def summary(comparison: pd.DataFrame) -> pd.DataFrame:
    """For each case and model. Period errors are sizes, over the seeds whose orbit closed in both."""
    columns = ["case", "model", "seeds", "compared", "regimes_right", "closed_in_gpe", "closed_in_both"]
    columns += ["median_period_error", "max_period_error", "median_orbit_distance"]
    rows = []
    for (case, model), seeds in comparison.groupby(["case", "model"], sort=False):
        agrees = seeds["regime_agrees"].dropna().astype(bool)
        errors, distances = seeds["period_error"].dropna().abs(), seeds["orbit_distance"].dropna()
        counts = len(seeds), len(agrees), agrees.sum(), seeds["gpe_period"].count(), len(errors)
        rows.append([case, model, *counts, errors.median(), errors.max(), distances.median()])
    return pd.DataFrame(rows, columns=columns)


def escape_separation(points: pd.DataFrame) -> float:
    """Δy of the outermost saddle on the Δy axis, among one model's fixed points."""
    return float(points.query("kind == 'saddle' and separation_x == 0")["separation_y"].max())


def across_cases(
    cases: Sequence[dict[str, Any]], parameters: pd.DataFrame, points: pd.DataFrame, runs: pd.DataFrame
) -> pd.DataFrame:
    """What a sweep over ν, g₁₂ or D is after. Escape and pendulum come from the `landscape` model."""
    rows = []
    for case in cases:
        fit = parameters[parameters["case"] == case["case"]].iloc[0]
        own = points[(points["case"] == case["case"]) & (points["model"] == "landscape")]
        wells = own.query("kind == 'minimum' and separation_y > 0")
        swings = runs[(runs["case"] == case["case"]) & (runs["regime"] == "pendulum") & (runs["centre_y"] == 0)]
        rows.append(
            case
            | dict(fit[["d_eq", "tension", "tension_distance", "josephson_tension"]])
            | {
                "escape_separation": escape_separation(own),
                "pendulum_exists": len(wells) > 0 if len(own) else np.nan,
                "pendulum_separation": wells["separation_y"].min(),
                "pendulum_period": wells["period"].min(),
                "gpe_pendulum_period": swings["period"].min(),
            }
        )
    return pd.DataFrame(rows)
