"""Result files. Each is written whole or not at all."""

import json
import warnings
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

from vmsim import __version__
from vmsim._support.atomic import replacing
from vmsim._support.checksums import CHECKSUMS, add_checksums, contents_match
from vmsim._support.heaps import guard_heaps
from vmsim._support.netcdf import DamagedFileError, reading
from vmsim.condensate.setup import Setup
from vmsim.sweep.storage.formats import FORMAT_VERSION, QUANTITIES
from vmsim.sweep.storage.migrations import current_dataset

File = str | Path
_TRACKS = ("x", "y", "partner", "wall_length")
# HDF5's own checksum, which every reader checks, costs a variable some 2 kB. Ours cover the smaller ones too.
_WORTH_FLETCHER_BYTES = 4096


def _encoding(name: str, variable: xr.Variable) -> dict[str, Any]:
    encoding: dict[str, Any] = {}
    if variable.dtype.kind in "fiu" and variable.nbytes >= _WORTH_FLETCHER_BYTES:
        encoding["fletcher32"] = True
    # Tracks of unequal length are mostly padding.
    if name in _TRACKS and variable.dims != (name,) and variable.size:
        encoding |= {"zlib": True, "complevel": 1}
    return encoding


def write_dataset(dataset: xr.Dataset, path: File, settings: Mapping[str, Any]) -> None:
    dataset = dataset.assign_attrs(
        settings=json.dumps(settings, ensure_ascii=False),
        vmsim_version=__version__,
        format_version=FORMAT_VERSION,
        numpy_version=np.__version__,
    )
    for name, variable in dataset.variables.items():
        # A protocol's values have the user's names, and bring their own meanings.
        if "long_name" not in variable.attrs or name in QUANTITIES:
            variable.attrs["units"], variable.attrs["long_name"] = QUANTITIES[str(name).removeprefix("noiseless_")]
    # It is added to later, so it must stay out of the checksums.
    dataset.attrs.pop("accepted_edits", None)
    encoding = {name: own for name, variable in dataset.variables.items() if (own := _encoding(str(name), variable))}
    with replacing(path) as scratch:
        dataset.to_netcdf(scratch, engine="netcdf4", encoding=encoding)
        with netCDF4.Dataset(scratch, "a") as file:
            add_checksums(file)
        guard_heaps(scratch)


def read_dataset(path: File, *, fields: bool = True, may_be_edited: bool = False) -> xr.Dataset:
    """The whole file in memory; without `fields`, all but its snapshots.

    What is read must match its checksums. For a user's own copy, which `may_be_edited`, a warning says if it does not.
    """
    with reading(path) as file:
        if (version := file.format_version) > FORMAT_VERSION:
            raise ValueError(f"{path} has format {version}, from a newer vmsim; this one reads up to {FORMAT_VERSION}")
        dropped = [] if fields else ["psi_real", "psi_imag"]
        if not contents_match(file, apart_from=dropped):
            if not may_be_edited:
                raise DamagedFileError(path)
            warnings.warn(f"{path} is not as vmsim wrote it: it has been edited or damaged", stacklevel=3)
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), drop_variables=dropped).load()
    dataset.set_close(None)
    dataset.attrs.pop(CHECKSUMS, None)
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
