"""The sweep's tables, gathered over its cases."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim.condensate.setup import Setup
from vmsim.sweep.models import PREDICTIVE
from vmsim.sweep.storage.files import File, read_dataset, read_table, settings_of

_OF_FIT = ["d_eq", "tension", "tension_distance", "josephson_tension", "wall_tension", "pin_sensitivity"]
_FIRST_COLUMNS = [
    *("case", "nu", "g12", "width", *_OF_FIT[:4], "escape_separation"),
    *("pendulum_exists", "pendulum_separation", "pendulum_period", "gpe_pendulum_period"),
]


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
    return _stacked(tables, ["case", "model", "separation_x", "separation_y", "kind", "energy", "period", "note"])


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


def escape_separation(points: pd.DataFrame, *, tall: bool = False) -> float:
    """The size of the outermost saddle that lies across the geometry, among one model's fixed points."""
    along, across = ("separation_y", "separation_x") if tall else ("separation_x", "separation_y")
    return float(points[across][(points["kind"] == "saddle") & (points[along] == 0)].max())


def _predictions(points: pd.DataFrame, *, tall: bool) -> dict[str, Any]:
    """From the best model that one case has fixed points of."""
    model = next((name for name in PREDICTIVE if name in set(points["model"])), None)
    own = points[points["model"] == model].assign(
        distance=lambda rows: np.hypot(rows["separation_x"].astype(float), rows["separation_y"].astype(float))
    )
    wells = own[(own["kind"] == "minimum") & (own["distance"] > 0)]
    used = wells if len(wells) else own[own["distance"] == own["distance"].max()].query("distance > 0")
    return {
        "escape_separation": escape_separation(own, tall=tall),
        "pendulum_exists": len(wells) > 0 if model else np.nan,
        "pendulum_separation": wells["distance"].min(),
        "pendulum_period": wells["period"].min(),
        "model": model,
        "note": "; ".join(dict.fromkeys(filter(None, used["note"])))
        if model
        else "no model with a portrait predicts this case",
    }


def across_cases(
    setups: Sequence[Setup], parameters: pd.DataFrame, points: pd.DataFrame, runs: pd.DataFrame
) -> pd.DataFrame:
    """What a sweep over the cases' parameters is after."""
    fits, rows = parameters.set_index("case"), []
    points_of, runs_of = (dict(list(table.groupby("case"))) for table in (points, runs))
    for setup in setups:
        fit, own = fits.loc[setup.name], runs_of.get(setup.name, runs[:0])
        swings = own[(own["regime"] == "pendulum") & (own["centre_y"] == 0) & (own["centre_x"] == 0)]
        row = (
            setup.columns
            | dict(fit[_OF_FIT])
            | _predictions(points_of.get(setup.name, points[:0]), tall=setup.geometry.is_tall)
        )
        row |= {"gpe_pendulum_period": swings["period"].min(), "polarisation": setup.condensate.polarisation}
        rows.append(row)
    table = pd.DataFrame(rows)
    return table[[*_FIRST_COLUMNS, *table.columns.drop(_FIRST_COLUMNS)]]
