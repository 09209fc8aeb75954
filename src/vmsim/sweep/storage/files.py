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
# HDF5's own checksum, which every reader checks, adds about 2 kB to a variable. Smaller ones have only our checksums.
_WORTH_FLETCHER_BYTES = 4096
_MISSING_VALUES = {float: np.nan, int: 0, str: ""}
_TEXT_COLUMNS = ("case", "note", "pin_note", "scene", "family", "tracks", "model_note", "orbit_note", "story")


def _encoding(name: str, variable: xr.Variable) -> dict[str, Any]:
    encoding: dict[str, Any] = {}
    if variable.dtype.kind in "fiu" and variable.nbytes >= _WORTH_FLETCHER_BYTES:
        encoding["fletcher32"] = True
    # Tracks of unequal length are mostly padding, which compresses well. A grid's coordinates are also called x and y.
    is_coordinate = variable.dims == (name,)
    if name in _TRACKS and not is_coordinate and variable.size:
        encoding |= {"zlib": True, "complevel": 1}
    return encoding


def write_dataset(dataset: xr.Dataset, path: File, settings: Mapping[str, Any]) -> None:
    """Write a netCDF file, with the `settings` that made it, each variable's units, and checksums."""
    dataset = dataset.assign_attrs(
        settings=json.dumps(settings, ensure_ascii=False),
        vmsim_version=__version__,
        format_version=FORMAT_VERSION,
        numpy_version=np.__version__,
    )
    # This attribute is added to later, so it must stay out of the checksums.
    dataset.attrs.pop("accepted_edits", None)

    encodings = {}
    for name, variable in dataset.variables.items():
        # A protocol's values have the user's names, and bring their own meanings.
        if "long_name" not in variable.attrs or name in QUANTITIES:
            units, long_name = QUANTITIES[str(name).removeprefix("noiseless_")]
            variable.attrs.update(units=units, long_name=long_name)
        if encoding := _encoding(str(name), variable):
            encodings[name] = encoding

    with replacing(path) as scratch:
        dataset.to_netcdf(scratch, engine="netcdf4", encoding=encodings)
        with netCDF4.Dataset(scratch, "a") as file:
            add_checksums(file)
        guard_heaps(scratch)


def read_dataset(path: File, *, fields: bool = True, may_be_edited: bool = False) -> xr.Dataset:
    """Read a file into memory, in today's form. Raises a DamagedFileError if it does not match its checksums.

    Args:
        path: a file that `write_dataset` wrote, in any release.
        fields: whether to read its snapshots too, which are most of its size.
        may_be_edited: whether it is a user's own copy, for which a wrong checksum gives only a warning.
    """
    with reading(path) as file:
        version = file.format_version
        if version > FORMAT_VERSION:
            raise ValueError(f"{path} has format {version}, from a newer vmsim; this one reads up to {FORMAT_VERSION}")
        dropped = [] if fields else ["psi_real", "psi_imag"]
        if not contents_match(file, apart_from=dropped):
            if not may_be_edited:
                raise DamagedFileError(path)
            warnings.warn(f"{path} is not as vmsim wrote it: it has been edited or damaged", stacklevel=3)
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), drop_variables=dropped).load()
    # The file is closed already, so the dataset must not close it again.
    dataset.set_close(None)
    dataset.attrs.pop(CHECKSUMS, None)
    return current_dataset(dataset)


def settings_of(dataset: xr.Dataset, *, without: Collection[str] = ()) -> dict[str, Any]:
    """Return the settings that the dataset was written with."""
    return {key: value for key, value in json.loads(dataset.attrs["settings"]).items() if key not in without}


def as_parts(name: str, dimensions: tuple[str, ...], fields: np.ndarray) -> dict[str, tuple]:
    """Return a complex array as two real variables, which open with no special option."""
    parts = {"real": fields.real, "imag": fields.imag}
    return {f"{name}_{part}": (dimensions, values.astype(np.float32, copy=False)) for part, values in parts.items()}


def as_variables(dimension: str, rows: Iterable[Mapping[str, Any]], kinds: Mapping[str, type]) -> dict[str, tuple]:
    """Return a variable for each column that `kinds` names. A missing number is NaN, and missing text is empty."""
    rows = list(rows)
    variables: dict[str, tuple] = {}
    for name, kind in kinds.items():
        values = [row.get(name, _MISSING_VALUES[kind]) for row in rows]
        variables[name] = dimension, np.array(values, dtype=kind)
    return variables


def write_table(table: pd.DataFrame, path: File) -> None:
    with replacing(path) as scratch:
        table.to_csv(scratch, index=False, float_format="%.12g")


def read_table(path: File) -> pd.DataFrame:
    """Read a CSV file. Only an empty cell is a missing number, and a case called NA or 1e3 stays text."""
    columns = pd.read_csv(path, nrows=0).columns
    missing = {column: [] if column in _TEXT_COLUMNS else [""] for column in columns}
    return pd.read_csv(path, dtype=dict.fromkeys(_TEXT_COLUMNS, str), keep_default_na=False, na_values=missing)


def write_for_case(dataset: xr.Dataset, path: File, setup: Setup, settings: Mapping[str, Any]) -> None:
    """Write a dataset with the case among its settings, and with any laboratory's scales among its attributes."""
    if setup.scales:
        dataset = dataset.assign_attrs(setup.scales.attributes)
    write_dataset(dataset, path, {**setup.settings, **settings, **setup.geometry.settings})
