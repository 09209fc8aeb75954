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

_OF_AN_EVENT = ["time", "x", "y", "kind", "tracks"]


def ensemble_row_in(path: File) -> dict[str, Any]:
    """The statistics of the ensemble in this file."""
    return json.loads(read_attributes(path)["ensemble_row"])


def scene_row_in(path: File) -> dict[str, Any]:
    """A scene's whole row. It has the columns of an orbit only if the scene holds one molecule."""
    attributes = read_attributes(path)
    return json.loads(attributes["row"]) | json.loads(attributes.get("orbit_row", "{}"))


def _with_cases(table: pd.DataFrame, setups: Sequence[Setup]) -> pd.DataFrame:
    """The table with the parameters of each row's case as its last columns, unless it has them already."""
    cases = pd.DataFrame([{"case": setup.name} | setup.parameters | {"nu": setup.condensate.nu} for setup in setups])
    new_columns = cases.columns.difference(table.columns, sort=False)
    return table.merge(cases[["case", *new_columns]], on="case", how="left")


def scenes(paths: Sequence[File], setups: Sequence[Setup]) -> pd.DataFrame:
    """scenes.csv. Each scene's labels and swept values come before the columns that all scenes have."""
    table = pd.DataFrame([scene_row_in(path) for path in paths])
    labels = table.columns.difference(COLUMNS, sort=False)
    return _with_cases(table.reindex(columns=[*labels, *COLUMNS]), setups)


def events(paths: Sequence[File]) -> pd.DataFrame:
    """events.csv, which has the events of the scenes without noise, but not those of visitors."""
    rows = []
    for path in paths:
        dataset = without_noise(read_dataset(path, fields=False))
        scene = json.loads(dataset.attrs["row"])
        listed = dataset.isel(event=~dataset["event_fleeting"].values)
        columns = [listed[f"event_{name}"].values.tolist() for name in _OF_AN_EVENT]
        for values in zip(*columns, strict=True):
            rows.append((scene["case"], scene["scene"], *values))
    return pd.DataFrame(rows, columns=["case", "scene", *_OF_AN_EVENT])


def ensembles(paths: Sequence[File], setups: Sequence[Setup], swept: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """ensembles.csv. For each of the `paths`, `swept` has its scene's family and swept values."""
    rows = [ensemble_row_in(path) | values for path, values in zip(paths, swept, strict=True)]
    return _with_cases(pd.DataFrame(rows), setups)


def shots(paths: Sequence[File]) -> pd.DataFrame:
    """shots.csv, from the files of the ensembles."""
    tables = []
    for path in paths:
        dataset = read_dataset(path, fields=False)
        ensemble = json.loads(dataset.attrs["ensemble_row"])
        labels = {"case": ensemble["case"], "scene": ensemble["scene"], "shot": dataset["shot"].values}
        tables.append(pd.DataFrame(labels | dict(on_dimension(dataset, "shot"))))
    return pd.concat(tables)


def turns(paths: Sequence[File]) -> pd.DataFrame:
    """turns.csv, from the trajectories.nc of the cases that have a protocol."""
    tables = []
    for path in paths:
        dataset = read_dataset(path)
        columns = on_dimension(dataset, "turn").rename(columns=lambda name: name.removeprefix("turn_"))
        tables.append(pd.DataFrame({"case": settings_of(dataset)["case"]} | dict(columns)))
    return pd.concat(tables)
