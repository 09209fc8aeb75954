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
# A fit is poor if it misses the scan by more than this, in W₀.
_POOR_FIT = 0.2
# A scan starts from d = 0 if it has a point within this distance, in ξ.
_AT_ORIGIN = 0.01
# A cubic spline needs this many points.
_LEAST_POINTS = 4
_FORMS: dict[str, type[LogCosh | GaussianLinear]] = {"logcosh": LogCosh, "gaussian": GaussianLinear}


def usable_points(scan: xr.Dataset) -> tuple[Real, Real]:
    """The distances, in ξ, and the energies, in W₀, of the scan's points that converged."""
    kept = scan["converged"].values == 1
    return scan["distance"].values[kept], scan["energy"].values[kept]


def scan_potential(scan: xr.Dataset) -> SplinePotential:
    """V(d) as a spline through the scan's usable points."""
    return SplinePotential(*usable_points(scan))


def fitted_potential(row: Mapping[str, Any]) -> LogCosh | GaussianLinear | None:
    """The V(d) that a row of the parameter table describes; None if its scan could not be fitted."""
    form = _FORMS.get(row["form"])
    if form is None:
        return None
    parameters = [float(row[field.name]) for field in fields(form)]
    return form(*parameters)


def potential_from_origin(path: File) -> SplinePotential:
    """The V(d) of a scan's file, for a model that needs it from d = 0. Raises NotApplicableError if it falls short."""
    scan = read_dataset(path)
    distances, _ = usable_points(scan)
    if len(distances) < _LEAST_POINTS or distances.min() > _AT_ORIGIN:
        raise NotApplicableError(f"it needs a scan of {_LEAST_POINTS} points or more, from d = 0")
    return scan_potential(scan)


def potential_in_the_plane(scan: xr.Dataset, condensate: Condensate, box: float) -> SplinePotential:
    """The scan's V(d) less what the edge of its box adds, which matters once ξ_J or d is a fair part of the box."""
    distance, energy = usable_points(scan)
    return SplinePotential(distance, energy - box_share(condensate, box, distance))


def misfit(row: Mapping[str, Any]) -> str:
    """Why the fit in a row of the parameter table is poor; empty if it is good."""
    note = row["note"]
    if note and not note.startswith(DEGENERATE):
        # What follows a semicolon is advice.
        problem, _, _ = note.partition(";")
        return f"its fit is poor: {problem}"
    if row["residual_max"] > _POOR_FIT:
        return f"its fit misses the scan by up to {row['residual_max']:.2g} W₀"
    return ""
