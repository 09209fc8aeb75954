"""V(d) from the files that scans and fits write."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.pointvortex.box_share import box_share
from vmsim.pointvortex.hamiltonians import NotApplicableError
from vmsim.pointvortex.potentials import GaussianLinear, LogCosh, SplinePotential
from vmsim.sweep.storage.files import File, read_dataset

DEGENERATE = "the data determine one log-cosh only, so b is set to 0 and a stands for a + b"
# In W₀ and in ξ.
_POOR_FIT, _AT_ORIGIN = 0.2, 0.01


def usable_points(scan: xr.Dataset) -> tuple[Real, Real]:
    """The distances and energies that converged."""
    kept = scan["converged"].values == 1
    return scan["distance"].values[kept], scan["energy"].values[kept]


def scan_potential(scan: xr.Dataset) -> SplinePotential:
    return SplinePotential(*usable_points(scan))


def fitted_potential(row: Mapping[str, Any]) -> LogCosh | GaussianLinear | None:
    """The form that a row of the parameter table describes, if it has one."""
    form = {"logcosh": LogCosh, "gaussian": GaussianLinear}.get(row["form"])
    return form(*(float(row[field.name]) for field in fields(form))) if form else None


def whole_potential(path: File) -> SplinePotential:
    """The scan's V(d), for a model that needs it from d = 0."""
    scan = read_dataset(path)
    if len(distance := usable_points(scan)[0]) < 4 or distance.min() > _AT_ORIGIN:
        raise NotApplicableError("it needs a scan of 4 points or more, from d = 0")
    return scan_potential(scan)


def potential_in_the_plane(scan: xr.Dataset, condensate: Condensate, box: float) -> SplinePotential:
    """The scan's V(d) less what the edge of its box adds, which matters once ξ_J or d is a fair part of the box."""
    distance, energy = usable_points(scan)
    return SplinePotential(distance, energy - box_share(condensate, box, distance))


def misfit(row: Mapping[str, Any]) -> str:
    """What a row of the parameter table has against its own fit."""
    if row["note"] and not row["note"].startswith(DEGENERATE):
        return f"its fit is poor: {row['note'].split(';')[0]}"
    return f"its fit misses the scan by up to {row['residual_max']:.2g} W₀" if row["residual_max"] > _POOR_FIT else ""
