"""Checksums of a netCDF file's variables and texts, kept in one of its attributes.

HDF5's own checksums cover neither strings nor a chunk that is zeroed whole, since the checksum of zeros is zero.
"""

import json
import zlib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

CHECKSUMS = "checksums"
# As in netCDF's own notation, a colon sets a global attribute's name apart from a variable's.
_ATTRIBUTE = ":"
_BLOCK_BYTES = 2**24


def _of_bytes(content: Any) -> str:
    return f"{zlib.crc32(content):08x}"


def _of_variable(variable: Any) -> str:
    variable.set_auto_maskandscale(False)
    values = np.asarray(variable[...])
    is_text = values.dtype.kind in "OU"
    if is_text:
        return _of_bytes(json.dumps(values.tolist()).encode())
    little_endian = values.dtype.newbyteorder("<")
    return _of_bytes(np.ascontiguousarray(values, little_endian))


def of_file(path: str | Path) -> str:
    """Return the checksum of all the bytes of any file."""
    checksum = 0
    with Path(path).open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            checksum = zlib.crc32(block, checksum)
    return f"{checksum:08x}"


def add_checksums(file: Any) -> None:
    """Add them to a netCDF4.Dataset that is open for appending. HDF5 itself guards attributes that are numbers."""
    found = {name: _of_variable(variable) for name, variable in file.variables.items()}
    for name in file.ncattrs():
        value = file.getncattr(name)
        if isinstance(value, str) and name != CHECKSUMS:
            found[_ATTRIBUTE + name] = _of_bytes(value.encode())
    file.setncattr(CHECKSUMS, json.dumps(found, separators=(",", ":")))


def attributes_match(attributes: Mapping[str, Any]) -> bool:
    """Whether the texts among a file's attributes are as they were written. A file without checksums passes."""
    try:
        expected = json.loads(attributes.get(CHECKSUMS, "{}"))
    except ValueError:
        return False
    for name, checksum in expected.items():
        if name.startswith(_ATTRIBUTE):
            text = str(attributes.get(name.removeprefix(_ATTRIBUTE)))
            if _of_bytes(text.encode()) != checksum:
                return False
    return True


def contents_match(file: Any, *, apart_from: Collection[str] = ()) -> bool:
    """Whether an open netCDF4.Dataset is as it was written, `apart_from` some variables, which are not read."""
    attributes = {name: file.getncattr(name) for name in file.ncattrs()}
    if not attributes_match(attributes):
        return False
    expected = json.loads(attributes.get(CHECKSUMS, "{}"))
    for name, checksum in expected.items():
        if name.startswith(_ATTRIBUTE) or name in apart_from:
            continue
        if name not in file.variables or _of_variable(file.variables[name]) != checksum:
            return False
    return True
