"""Each point-vortex model, from the file that it rests on."""

from typing import Any

import numpy as np
import xarray as xr

from vmsim.condensate import Condensate
from vmsim.pointvortex.fitting import published_potential
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError, SumOfVortices
from vmsim.pointvortex.landscape import Corrections, Landscape
from vmsim.sweep.files import File, read_dataset, read_table, settings_of
from vmsim.sweep.scan_data import fitted_potential, scan_potential


def landscape_model(points: xr.Dataset, width: float, *, corrected: bool) -> Landscape:
    def columns(*names: str) -> np.ndarray:
        table = np.transpose([points[name].values for name in names])
        return table[np.isfinite(table).all(axis=1) & (points["probe"].values == 0)]

    pinned = columns("separation_x", "separation_y", "energy")
    settled = columns("settled_x", "settled_y", "drift_energy", "momentum_factor")
    corrections = Corrections(settled[:, :2], settled[:, 2], settled[:, 3]) if corrected else None
    return Landscape(pinned[:, :2], pinned[:, 2], width, corrections=corrections)


def open_landscape(path: File) -> Landscape:
    """The `landscape` model in a case's landscape.nc, for `orbit`, `fixed_points` and `separatrices`.

    Its `energy` is the one that the motion conserves, and `pinned_energy` the same without the corrections.
    """
    points = read_dataset(path)
    if "corrected" not in points.attrs:
        raise ValueError(f"{path} is not a landscape; give a case's landscape.nc")
    return landscape_model(points, settings_of(points)["width"], corrected=bool(points.attrs["corrected"]))


def load_model(name: str, case: dict[str, Any], source: File | None) -> Hamiltonian:
    """`source` is the landscape, the parameter row or the scan. Raises NotApplicableError if it gives no model."""
    if source is None:
        return SumOfVortices(published_potential(Condensate(case["nu"], case["g12"])), case["width"])
    if name == "landscape":
        return open_landscape(source)
    if name == "fitted":
        row = read_table(source).iloc[0]
        if (potential := fitted_potential(row)) is None:
            raise NotApplicableError(row["note"])
        return SumOfVortices(potential, case["width"])
    scan = read_dataset(source)
    if scan["converged"].sum() < 4 or scan["distance"][scan["converged"] == 1].min() > 0:
        raise NotApplicableError("it needs a scan of 4 points or more, from d = 0")
    return SumOfVortices(scan_potential(scan), case["width"])
