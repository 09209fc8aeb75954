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


def switch_off_locks() -> None:
    """It takes effect only before HDF5 is first used."""
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"


def open_netcdf(path: str | Path) -> Any:
    """A netCDF4.Dataset to read."""
    # Not at the top, since most jobs that parse the Snakefile open no file.
    import netCDF4

    try:
        return netCDF4.Dataset(path)
    except OSError:
        # A notebook may have loaded HDF5 with its locks on. A copy in memory takes none.
        return netCDF4.Dataset(f"{Path(path).name} in memory", memory=Path(path).read_bytes() or b" ")


class DamagedFileError(OSError):
    """The file's bytes could be read, but they are not what was written."""

    def __init__(self, path: str | Path) -> None:
        super().__init__(f"{path} is truncated or damaged")
        self.path = Path(path)


@contextmanager
def reading(path: str | Path) -> Iterator[Any]:
    """One of our own files, opened. A fault of the file system stays an OSError of its own, since it may pass."""
    if not heaps_match(path):
        raise DamagedFileError(path)
    try:
        with open_netcdf(path) as dataset:
            dataset.getncattr("format_version")
            yield dataset
    except DamagedFileError:
        raise
    except (OSError, RuntimeError, AttributeError, IndexError, UnicodeError) as error:
        with Path(path).open("rb") as file:
            while file.read(2**24):
                pass
        # netCDF's own codes are negative.
        if (code := getattr(error, "errno", None) or 0) > 0 and code not in (errno.EPERM, errno.EINVAL):
            raise
        raise DamagedFileError(path) from error


def read_attributes(path: str | Path) -> dict[str, Any]:
    with reading(path) as dataset:
        attributes = {name: dataset.getncattr(name) for name in dataset.ncattrs()}
    if not attributes_match(attributes):
        raise DamagedFileError(path)
    return attributes
