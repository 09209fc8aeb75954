"""The sweep's tables of single molecules, gathered over its cases."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim.condensate.setup import Setup
from vmsim.sweep.models import PREDICTIVE
from vmsim.sweep.storage.files import File, read_dataset, read_table, settings_of

_FIXED_POINT_COLUMNS = ["case", "model", "separation_x", "separation_y", "kind", "energy", "period", "note"]
_SUMMARY_COLUMNS = [
    "case",
    "model",
    "seeds",
    "compared",
    "regimes_right",
    "closed_in_gpe",
    "closed_in_both",
    "median_period_error",
    "max_period_error",
    "median_orbit_distance",
]
# The columns that cases.csv takes from a case's fit.
_FIT_COLUMNS = ["d_eq", "tension", "tension_distance", "josephson_tension", "wall_tension", "pin_sensitivity"]
# The columns that cases.csv begins with.
_FIRST_COLUMNS = [
    "case",
    "nu",
    "g12",
    "width",
    "d_eq",
    "tension",
    "tension_distance",
    "josephson_tension",
    "escape_separation",
    "pendulum_exists",
    "pendulum_separation",
    "pendulum_period",
    "gpe_pendulum_period",
]


def _stacked(tables: Iterable[pd.DataFrame], columns_if_empty: Sequence[str]) -> pd.DataFrame:
    filled = [table for table in tables if len(table)]
    if not filled:
        return pd.DataFrame(columns=columns_if_empty)
    return pd.concat(filled, ignore_index=True)


def on_dimension(dataset: xr.Dataset, dimension: str) -> pd.DataFrame:
    """A table of those of the dataset's variables that have this `dimension` and no other."""
    return pd.DataFrame({name: data.values for name, data in dataset.data_vars.items() if data.dims == (dimension,)})


def _rows(path: File, dimension: str, settings: Sequence[str], first: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """A table of the `first` columns, then the file's `settings` of these names, then its variables on `dimension`."""
    dataset = read_dataset(path)
    stored_settings = settings_of(dataset)
    columns = dict(first or {})
    columns |= {name: stored_settings[name] for name in settings}
    columns |= dict(on_dimension(dataset, dimension))
    return pd.DataFrame(columns)


def energies(cases: Sequence[str], scans: Sequence[File]) -> pd.DataFrame:
    """A row for each point of the `scans`. `cases` names the case of each scan."""
    tables = []
    for case, path in zip(cases, scans, strict=True):
        tables.append(_rows(path, "point", settings=["method", "box"], first={"case": case}))
    return _stacked(tables, columns_if_empty=[]).astype({"converged": bool})


def fixed_points(portraits: Sequence[File]) -> pd.DataFrame:
    """A row for each fixed point in these files of phase portraits."""
    tables = [_rows(path, "fixed_point", settings=["case", "model"]) for path in portraits]
    return _stacked(tables, _FIXED_POINT_COLUMNS)


def orbits(trajectories: Sequence[File]) -> pd.DataFrame:
    """A row for each seed in these files of trajectories."""
    tables = [_rows(path, "seed", settings=["case"]) for path in trajectories]
    return pd.concat(tables).astype({"half_period": bool})


def joined(paths: Sequence[File]) -> pd.DataFrame:
    """The rows of these CSV files, one file after another."""
    tables = [read_table(path) for path in paths]
    return _stacked(tables, tables[0].columns)


def summary(comparison: pd.DataFrame) -> pd.DataFrame:
    """A row for each case and model. The period errors are absolute values, over the orbits that closed in both."""
    rows = []
    for (case, model), seeds in comparison.groupby(["case", "model"], sort=False):
        agrees = seeds["regime_agrees"].dropna().astype(bool)
        period_errors = seeds["period_error"].dropna().abs()
        rows.append(
            {
                "case": case,
                "model": model,
                "seeds": len(seeds),
                "compared": len(agrees),
                "regimes_right": agrees.sum(),
                "closed_in_gpe": seeds["gpe_period"].count(),
                "closed_in_both": len(period_errors),
                "median_period_error": period_errors.median(),
                "max_period_error": period_errors.max(),
                "median_orbit_distance": seeds["orbit_distance"].dropna().median(),
            }
        )
    return pd.DataFrame(rows, columns=_SUMMARY_COLUMNS)


def escape_separation(points: pd.DataFrame, *, tall: bool = False) -> float:
    """The separation in ξ of the outermost saddle that lies across the geometry, among one model's fixed `points`.

    Across means along y, or along x in a `tall` geometry. It is NaN if there is no such saddle.
    """
    along = "separation_y" if tall else "separation_x"
    across = "separation_x" if tall else "separation_y"
    is_saddle_across = (points["kind"] == "saddle") & (points[along] == 0)
    return float(points.loc[is_saddle_across, across].max())


def _predictions(points: pd.DataFrame, *, tall: bool) -> dict[str, Any]:
    """The columns of cases.csv that come from the best model among one case's fixed `points`."""
    available = set(points["model"])
    model = next((name for name in PREDICTIVE if name in available), None)
    points = points[points["model"] == model]
    points = points.assign(
        distance=np.hypot(points["separation_x"].astype(float), points["separation_y"].astype(float))
    )
    off_origin = points[points["distance"] > 0]
    # A molecule swings as a pendulum about a minimum that lies off the origin.
    minima = off_origin[off_origin["kind"] == "minimum"]

    if model is None:
        note = "no model with a portrait predicts this case"
    elif len(minima):
        note = _distinct_notes(minima)
    else:
        outermost = off_origin[off_origin["distance"] == off_origin["distance"].max()]
        note = _distinct_notes(outermost)

    return {
        "escape_separation": escape_separation(points, tall=tall),
        "pendulum_exists": np.nan if model is None else len(minima) > 0,
        "pendulum_separation": minima["distance"].min(),
        "pendulum_period": minima["period"].min(),
        "model": model,
        "note": note,
    }


def _distinct_notes(points: pd.DataFrame) -> str:
    return "; ".join(dict.fromkeys(note for note in points["note"] if note))


def _rows_of_each_case(table: pd.DataFrame, setups: Sequence[Setup]) -> dict[str, pd.DataFrame]:
    """The table's rows, by the name of their case. A case that has none gets an empty table."""
    no_rows = table.iloc[:0]
    rows = {setup.name: no_rows for setup in setups}
    for name, group in table.groupby("case"):
        rows[name] = group
    return rows


def _quickest_centred_pendulum(runs: pd.DataFrame) -> float:
    is_centred = (runs["centre_x"] == 0) & (runs["centre_y"] == 0)
    return runs.loc[is_centred & (runs["regime"] == "pendulum"), "period"].min()


def across_cases(
    setups: Sequence[Setup], parameters: pd.DataFrame, points: pd.DataFrame, runs: pd.DataFrame
) -> pd.DataFrame:
    """A row for each case, with its parameters and main results.

    `parameters`, `points` and `runs` are the tables parameters.csv, fixed_points.csv and orbits.csv.
    """
    fits = parameters.set_index("case")
    points_of_case = _rows_of_each_case(points, setups)
    runs_of_case = _rows_of_each_case(runs, setups)

    rows = []
    for setup in setups:
        row = dict(setup.columns)
        row |= dict(fits.loc[setup.name][_FIT_COLUMNS])
        row |= _predictions(points_of_case[setup.name], tall=setup.geometry.is_tall)
        row["gpe_pendulum_period"] = _quickest_centred_pendulum(runs_of_case[setup.name])
        row["polarisation"] = setup.condensate.polarisation
        rows.append(row)

    table = pd.DataFrame(rows)
    other_columns = table.columns.drop(_FIRST_COLUMNS)
    return table[[*_FIRST_COLUMNS, *other_columns]]
