"""A sweep's results as objects of the library."""

from pathlib import Path

from vmsim.pointvortex.landscape import Landscape
from vmsim.sweep.files import read_dataset, settings_of
from vmsim.sweep.models import landscape_model

__all__ = ["open_landscape"]


def open_landscape(path: str | Path) -> Landscape:
    """The `landscape` model in a case's landscape.nc, for `orbit`, `fixed_points` and `separatrices`.

    Its `energy` is the one that the motion conserves, and `pinned_energy` the same without the corrections.
    """
    points = read_dataset(path)
    if "corrected" not in points.attrs:
        raise ValueError(f"{path} is not a landscape; give a case's landscape.nc")
    return landscape_model(points, settings_of(points)["width"], corrected=bool(points.attrs["corrected"]))
