"""The tables of scenes, shots and turns, gathered over the cases."""

import json
from collections.abc import Sequence
from typing import Any

import pandas as pd

from vmsim._support.netcdf import read_attributes
from vmsim.condensate.setup import Setup
from vmsim.sweep.stages.analyse.ensembles import without_noise
from vmsim.sweep.stages.analyse.scenes import COLUMNS
from vmsim.sweep.stages.analyse.tables import on_dimension
from vmsim.sweep.storage.files import File, read_dataset, settings_of

_EVENT_COLUMNS = ["case", "scene", "time", "x", "y", "kind", "tracks"]


def row_in(path: File, name: str) -> dict[str, Any]:
    """Its `row` or its `ensemble_row`."""
    return json.loads(read_attributes(path)[name])


def _with_cases(table: pd.DataFrame, setups: Sequence[Setup]) -> pd.DataFrame:
    """Each row with its case's parameters, at the end."""
    cases = pd.DataFrame([{"case": setup.name} | setup.parameters | {"nu": setup.condensate.nu} for setup in setups])
    return table.merge(cases[["case", *cases.columns.difference(table.columns, sort=False)]], on="case", how="left")


def scenes(paths: Sequence[File], setups: Sequence[Setup]) -> pd.DataFrame:
    table = pd.DataFrame([row_in(path, "row") for path in paths])
    return _with_cases(table.reindex(columns=[*table.columns.difference(COLUMNS, sort=False), *COLUMNS]), setups)


def events(paths: Sequence[File]) -> pd.DataFrame:
    rows = []
    for dataset in (without_noise(read_dataset(path, fields=False)) for path in paths):
        row = json.loads(dataset.attrs["row"])
        dataset = dataset.isel(event=~dataset["event_fleeting"].values)
        columns = (dataset[f"event_{name}"].values.tolist() for name in _EVENT_COLUMNS[2:])
        rows += [(row["case"], row["scene"], *values) for values in zip(*columns, strict=True)]
    return pd.DataFrame(rows, columns=_EVENT_COLUMNS)


def ensembles(paths: Sequence[File], setups: Sequence[Setup], swept: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """`swept` has each scene's family and swept values."""
    table = pd.DataFrame([row_in(path, "ensemble_row") | values for path, values in zip(paths, swept, strict=True)])
    return _with_cases(table, setups)


def shots(paths: Sequence[File]) -> pd.DataFrame:
    tables = []
    for dataset in (read_dataset(path, fields=False) for path in paths):
        row = json.loads(dataset.attrs["ensemble_row"])
        first = {"case": row["case"], "scene": row["scene"], "shot": dataset["shot"].values}
        tables.append(pd.DataFrame(first | dict(on_dimension(dataset, "shot"))))
    return pd.concat(tables)


def turns(paths: Sequence[File]) -> pd.DataFrame:
    tables = []
    for dataset in map(read_dataset, paths):
        columns = on_dimension(dataset, "turn").rename(columns=lambda name: name.removeprefix("turn_"))
        tables.append(pd.DataFrame({"case": settings_of(dataset)["case"]} | dict(columns)))
    return pd.concat(tables)
