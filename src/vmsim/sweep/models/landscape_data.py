"""The landscape model from the points that surveys write."""

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.geometry.base import Geometry
from vmsim.geometry.shapes import geometry_from
from vmsim.pointvortex.landscape import Corrections, Landscape
from vmsim.sweep.storage.files import File, read_dataset, settings_of


def _usable(points: xr.Dataset, *names: str) -> xr.Dataset:
    """These variables at the points where all are finite. Probes are left out, since they test the interpolation."""
    usable = points["probe"].values == 0
    for name in names:
        usable &= np.isfinite(points[name].values)
    (dimension,) = points["probe"].dims
    return points[list(names)].isel({dimension: usable})


def _vectors(points: xr.Dataset, name: str) -> Real:
    """The variables `name`_x and `name`_y, on (point, xy)."""
    return np.column_stack([points[f"{name}_x"].values, points[f"{name}_y"].values])


def _corrections(points: xr.Dataset) -> Corrections:
    """What was measured on free molecules: the velocities of quiet ones, or else the momenta of settled ones."""
    if "velocity_x" in points and points["velocity_x"].count() > 0:
        quiet = _usable(points, "settled_x", "settled_y", "drift_energy", "velocity_x", "velocity_y")
        return Corrections(
            _vectors(quiet, "settled"), quiet["drift_energy"].values, velocities=_vectors(quiet, "velocity")
        )
    settled = _usable(points, "settled_x", "settled_y", "drift_energy", "momentum_factor")
    return Corrections(
        _vectors(settled, "settled"), settled["drift_energy"].values, momentum_factors=settled["momentum_factor"].values
    )


def landscape_model(points: xr.Dataset, geometry: Geometry, *, corrected: bool) -> Landscape:
    """The model through the surveyed `points`. Unless it is `corrected`, it has only their pinned energies."""
    pinned = _usable(points, "separation_x", "separation_y", "energy")
    corrections = _corrections(points) if corrected else None
    return Landscape(_vectors(pinned, "separation"), pinned["energy"].values, geometry, corrections=corrections)


def stored_landscape(points: xr.Dataset, geometry: Geometry) -> Landscape:
    """The model from a case's landscape.nc, which says itself whether it is corrected."""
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
