"""What a file holds, as it holds it: netCDF, NumPy's two formats, CSV, or a greyscale image."""

from collections.abc import Callable
from pathlib import Path

from vmsim.geometry.base import GeometryError
from vmsim.geometry.files.arrays import read_npy, read_npz
from vmsim.geometry.files.content import Choices, Content, UnreadableError
from vmsim.geometry.files.images import read_image
from vmsim.geometry.files.netcdf import read_netcdf
from vmsim.geometry.files.tables import read_table

_NETCDF_STARTS = (b"CDF", b"\x89HDF")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat")
_IMAGE_SUFFIXES = (".png", ".tif", ".tiff", ".bmp", ".jpg", ".jpeg", ".pgm", ".gif")


def _reader_for(path: str) -> Callable[[str, Choices], Content]:
    """A netCDF file is known by its first bytes, and any other by its suffix. An unknown suffix stands for netCDF."""
    with Path(path).open("rb") as file:
        if file.read(4).startswith(_NETCDF_STARTS):
            return read_netcdf
    suffix = Path(path).suffix.lower()
    if suffix == ".npy":
        return read_npy
    if suffix == ".npz":
        return read_npz
    if suffix in _TABLE_SUFFIXES:
        return read_table
    if suffix in _IMAGE_SUFFIXES:
        return read_image
    return read_netcdf


def read_content(path: str, choices: Choices) -> Content:
    """The potential in a file of any format, in the file's own units.

    Raises:
        GeometryError: if a key of the trap must decide how to read it, or disagrees with it.
        UnreadableError: if the file itself is at fault.
    """
    reader = _reader_for(path)
    try:
        return reader(path, choices)
    except (UnreadableError, GeometryError):
        raise
    except Exception as error:  # A damaged file fails in many ways.
        cause = getattr(error, "strerror", None) or error
        kinds = "netCDF, .npy, .npz, CSV or a greyscale image"
        raise UnreadableError(f"cannot be read ({cause}); save it as {kinds}") from None
