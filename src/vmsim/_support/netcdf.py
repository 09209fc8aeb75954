"""Open netCDF files on any mount.

HDF5 locks each file that it opens, and some NFS and Cray mounts refuse locks. Ours need none, since each is written
under a scratch name and never changed.
"""

import os
from pathlib import Path
from typing import Any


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


def read_attributes(path: str | Path) -> dict[str, Any]:
    with open_netcdf(path) as dataset:
        return {name: dataset.getncattr(name) for name in dataset.ncattrs()}
