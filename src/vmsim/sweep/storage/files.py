"""Result files. Each is written whole or not at all."""

import json
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim import __version__
from vmsim._support.atomic import replacing
from vmsim._support.netcdf import reading
from vmsim.condensate.setup import Setup
from vmsim.sweep.storage.formats import FORMAT_VERSION, QUANTITIES
from vmsim.sweep.storage.migrations import current_dataset

File = str | Path
_TRACKS = ("x", "y", "partner", "wall_length")


def write_dataset(dataset: xr.Dataset, path: File, settings: Mapping[str, Any]) -> None:
    dataset = dataset.assign_attrs(
        settings=json.dumps(settings, ensure_ascii=False),
        vmsim_version=__version__,
        format_version=FORMAT_VERSION,
    )
    for name, variable in dataset.variables.items():
        # A protocol's values have the user's names, and bring their own meanings.
        if "long_name" not in variable.attrs or name in QUANTITIES:
            variable.attrs["units"], variable.attrs["long_name"] = QUANTITIES[str(name).removeprefix("noiseless_")]
    # Tracks of unequal length are mostly padding.
    encoding = {
        name: {"zlib": True, "complevel": 1} for name in _TRACKS if name in dataset.data_vars and dataset[name].size
    }
    with replacing(path) as scratch:
        dataset.to_netcdf(scratch, engine="netcdf4", encoding=encoding)


def read_dataset(path: File, *, fields: bool = True) -> xr.Dataset:
    """The whole file in memory; without `fields`, all but its snapshots."""
    with reading(path) as file:
        if (version := file.format_version) > FORMAT_VERSION:
            raise ValueError(f"{path} has format {version}, from a newer vmsim; this one reads up to {FORMAT_VERSION}")
        dropped = [] if fields else ["psi_real", "psi_imag"]
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), drop_variables=dropped).load()
    dataset.set_close(None)
    return current_dataset(dataset)


def settings_of(dataset: xr.Dataset, *, without: Collection[str] = ()) -> dict[str, Any]:
    return {key: value for key, value in json.loads(dataset.attrs["settings"]).items() if key not in without}


def as_parts(name: str, dimensions: tuple[str, ...], fields: np.ndarray) -> dict[str, tuple]:
    """A complex array as two real variables, which open with no special option."""
    parts = {"real": fields.real, "imag": fields.imag}
    return {f"{name}_{part}": (dimensions, values.astype(np.float32, copy=False)) for part, values in parts.items()}


def as_variables(dimension: str, rows: Iterable[Mapping[str, Any]], kinds: Mapping[str, type]) -> dict[str, tuple]:
    """Rows as a variable for each column of `kinds`. A missing number is NaN, and missing text is empty."""
    rows, missing = list(rows), {float: np.nan, int: 0, str: ""}
    return {
        name: (dimension, np.array([row.get(name, missing[kind]) for row in rows], dtype=kind))
        for name, kind in kinds.items()
    }


def write_table(table: pd.DataFrame, path: File) -> None:
    with replacing(path) as scratch:
        table.to_csv(scratch, index=False, float_format="%.12g")


def read_table(path: File) -> pd.DataFrame:
    """A case called NA or 1e3 stays text."""
    text = ("case", "note", "pin_note", "scene", "family", "tracks", "model_note", "story")
    missing = {column: [] if column in text else [""] for column in pd.read_csv(path, nrows=0)}
    return pd.read_csv(path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=missing)


def write_for_case(dataset: xr.Dataset, path: File, setup: Setup, settings: Mapping[str, Any]) -> None:
    """With the case among its settings, and a laboratory's scales among its attributes."""
    write_dataset(
        dataset.assign_attrs(setup.scales.attributes if setup.scales else {}),
        path,
        {**setup.settings, **settings, **setup.geometry.settings},
    )
