"""The landscape model from the points that surveys write."""

import numpy as np
import xarray as xr

from vmsim.geometry.base import Geometry
from vmsim.geometry.shapes import geometry_from
from vmsim.pointvortex.landscape import Corrections, Landscape
from vmsim.sweep.storage.files import File, read_dataset, settings_of


def landscape_model(points: xr.Dataset, geometry: Geometry, *, corrected: bool) -> Landscape:
    def columns(*names: str) -> np.ndarray:
        table = np.transpose([points[name].values for name in names])
        return table[np.isfinite(table).all(axis=1) & (points["probe"].values == 0)]

    pinned, corrections = columns("separation_x", "separation_y", "energy"), None
    if corrected and "velocity_x" in points and points["velocity_x"].count():
        quiet = columns("settled_x", "settled_y", "drift_energy", "velocity_x", "velocity_y")
        corrections = Corrections(quiet[:, :2], quiet[:, 2], velocities=quiet[:, 3:])
    elif corrected:
        settled = columns("settled_x", "settled_y", "drift_energy", "momentum_factor")
        corrections = Corrections(settled[:, :2], settled[:, 2], momentum_factors=settled[:, 3])
    return Landscape(pinned[:, :2], pinned[:, 2], geometry, corrections=corrections)


def stored_landscape(points: xr.Dataset, geometry: Geometry) -> Landscape:
    return landscape_model(points, geometry, corrected=bool(points.attrs["corrected"]))


def open_landscape(path: File) -> Landscape:
    """The `landscape` model that a sweep has computed, for `orbit`, `fixed_points` and `separatrices`.

    Args:
        path: a case's landscape.nc.

    Returns:
        A `Hamiltonian`. Its `energy` is the one that the motion conserves, and `pinned_energy` lacks the corrections.

    Raises:
        ValueError: for any other file.
    """
    points = read_dataset(path, may_be_edited=True)
    if "corrected" not in points.attrs:
        raise ValueError(f"{path} is not a landscape; give a case's landscape.nc")
    return stored_landscape(points, geometry_from(settings_of(points)))
