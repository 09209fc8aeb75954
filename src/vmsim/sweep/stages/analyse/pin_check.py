"""How far V(d) depends on the width of the pins that measured it."""

import math

import numpy as np
import xarray as xr

from vmsim.gpe.domains import TwistedBox
from vmsim.gpe.statics.pins import wide_pin
from vmsim.molecule.statics.pinning import pin_apart
from vmsim.sweep.jobs.kinds import ScanJob
from vmsim.sweep.models.scan_data import scan_potential, usable_points

# Shares of the scan's greatest distance. The strain goes with the force, which is greatest far out or in the core.
_SHARES = (0.5, 0.9)
# A shift of V below this, in W₀, needs no note.
_NEGLIGIBLE = 0.05


def pin_check(job: ScanJob, scan: xr.Dataset) -> dict[str, float | str]:
    """The scan's `pin_width`, and the greatest change of W that a wider one makes at the same measured distance."""
    distance = usable_points(scan)[0]
    if job.method != "pinned" or len(np.unique(distance)) < 4:
        return {}
    condensate, box, potential = job.condensate, TwistedBox(job.box, spacing=job.spacing), scan_potential(scan)
    width = float(scan.attrs["pin_width"])
    other, shifts = max(wide_pin(condensate), round(1.5 * width, 2)), {}
    for apart in 1.3 * condensate.core_size, *(share * distance.max() for share in _SHARES):
        molecule = pin_apart(condensate, box, apart, other)
        if molecule.converged and distance.min() <= molecule.distance <= distance.max():
            shifts[molecule.distance] = molecule.energy - float(potential(molecule.distance))
    worst = max(shifts, key=lambda place: abs(shifts[place]), default=math.nan)
    shift = shifts.get(worst, math.nan)
    note = (
        "V(d) is measured with the vortices held by pins, which strain their cores. Wider pins change it by up to "
        "`pin_sensitivity` in parameters.csv, so trust V(d) and the fit only that far. The GPE runs do not rest on it"
    )
    return {"pin_width": width, "pin_sensitivity": abs(shift), "pin_note": note * (abs(shift) > _NEGLIGIBLE)}
