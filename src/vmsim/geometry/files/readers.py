"""What a file holds, as it holds it: netCDF, NumPy's two formats, CSV, or a greyscale image."""

from collections.abc import Callable
from pathlib import Path

from vmsim.geometry.base import GeometryError
from vmsim.geometry.files.arrays import read_npy, read_npz
from vmsim.geometry.files.content import Choices, Content, UnreadableError
from vmsim.geometry.files.images import read_image
from vmsim.geometry.files.netcdf import read_netcdf
from vmsim.geometry.files.tables import read_table

_READERS: dict[str, Callable[[str, Choices], Content]] = {".npy": read_npy, ".npz": read_npz}
_READERS |= dict.fromkeys((".csv", ".tsv", ".txt", ".dat"), read_table)
_READERS |= dict.fromkeys((".png", ".tif", ".tiff", ".bmp", ".jpg", ".jpeg", ".pgm", ".gif"), read_image)


def read_content(path: str, choices: Choices) -> Content:
    """Raises a GeometryError if a key must decide, or else an UnreadableError. An unknown suffix stands for netCDF."""
    with Path(path).open("rb") as file:
        is_netcdf = file.read(4).startswith((b"CDF", b"\x89HDF"))
    reader = read_netcdf if is_netcdf else _READERS.get(Path(path).suffix.lower(), read_netcdf)
    try:
        return reader(path, choices)
    except (UnreadableError, GeometryError):
        raise
    except Exception as error:  # A damaged file fails in many ways.
        cause = getattr(error, "strerror", None) or error
        kinds = "netCDF, .npy, .npz, CSV or a greyscale image"
        raise UnreadableError(f"cannot be read ({cause}); save it as {kinds}") from None
