"""A sweep's results as objects of the library."""

from pathlib import Path

from vmsim.pointvortex.hamiltonians import Hamiltonian
from vmsim.sweep.files import read_dataset, settings_of
from vmsim.sweep.models import load_model

__all__ = ["open_landscape"]


def open_landscape(path: str | Path) -> Hamiltonian:
    """The `landscape` model in a case's landscape.nc, for `orbit`, `fixed_points` and `separatrices`."""
    points = read_dataset(path)
    if "corrected" not in points.attrs:
        raise ValueError(f"{path} is not a landscape; give a case's landscape.nc")
    return load_model("landscape", settings_of(points), path)
