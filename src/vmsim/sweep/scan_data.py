"""V(d) from the files that scans and fits write."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import xarray as xr

from vmsim.arrays import Real
from vmsim.pointvortex.potentials import GaussianLinear, LogCosh, SplinePotential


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
