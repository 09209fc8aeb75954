"""Open netCDF files on any mount.

HDF5 locks each file that it opens, and some NFS and Cray mounts refuse locks. Ours need none, since each is written
under a scratch name and never changed.
"""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vmsim._support.checksums import attributes_match
from vmsim._support.heaps import heaps_match

_BLOCK_BYTES = 2**24


def switch_off_locks() -> None:
    """Tell HDF5 to lock no file. This takes effect only before HDF5 is first used."""
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"


def open_netcdf(path: str | Path) -> Any:
    """Return the file as a netCDF4.Dataset, open for reading."""
    # It is imported only here, since most jobs that parse the Snakefile open no file.
    import netCDF4

    try:
        return netCDF4.Dataset(path)
    except OSError:
        # A notebook may have loaded HDF5 with its locks on. A copy in memory takes none.
        content = Path(path).read_bytes()
        # An empty file must fail as any other damaged one does, so it is given one byte.
        return netCDF4.Dataset(f"{Path(path).name} in memory", memory=content or b" ")


class DamagedFileError(OSError):
    """The file's bytes could be read, but they are not what was written."""

    def __init__(self, path: str | Path) -> None:
        super().__init__(f"{path} is truncated or damaged")
        self.path = Path(path)


def _read_to_the_end(path: str | Path) -> None:
    """If the file system is at fault, this raises its own error."""
    with Path(path).open("rb") as file:
        while file.read(_BLOCK_BYTES):
            pass


def _is_from_the_system(error: Exception) -> bool:
    """netCDF's own error numbers are negative, but it also gives EPERM and EINVAL for a damaged file."""
    number = getattr(error, "errno", None)
    return number is not None and number > 0 and number not in (errno.EPERM, errno.EINVAL)


@contextmanager
def reading(path: str | Path) -> Iterator[Any]:
    """Open a file that vmsim wrote, and raise a DamagedFileError if it cannot be made sense of.

    A fault of the file system stays an OSError of its own, since it may pass.
    """
    if not heaps_match(path):
        raise DamagedFileError(path)
    try:
        with open_netcdf(path) as dataset:
            # Every file of ours has this attribute.
            dataset.getncattr("format_version")
            yield dataset
    except DamagedFileError:
        raise
    except (OSError, RuntimeError, AttributeError, IndexError, UnicodeError) as error:
        _read_to_the_end(path)
        if _is_from_the_system(error):
            raise
        raise DamagedFileError(path) from error


def read_attributes(path: str | Path) -> dict[str, Any]:
    """Return the global attributes of a file that vmsim wrote, after checking them against their checksums."""
    with reading(path) as dataset:
        attributes = {name: dataset.getncattr(name) for name in dataset.ncattrs()}
    if not attributes_match(attributes):
        raise DamagedFileError(path)
    return attributes
