"""How far V(d) depends on the width of the pins that measured it."""

import math

import numpy as np
import xarray as xr

from vmsim.gpe.domains import TwistedBox
from vmsim.gpe.statics.pins import wide_pin
from vmsim.molecule.statics.pinning import pin_apart
from vmsim.sweep.jobs.kinds import ScanJob
from vmsim.sweep.models.scan_data import scan_potential, usable_points

# The pins strain the cores most where the force is greatest, which is in the core and far out. So the check is made
# at this many core sizes, and at these shares of the scan's greatest distance.
_NEAR_CORE_SIZES = 1.3
_FAR_SHARES = (0.5, 0.9)
# The check's pins are at least this many times as wide as the scan's.
_WIDENING = 1.5
# With fewer points than this, a scan cannot be interpolated.
_FEWEST_POINTS = 4
# A shift of V below this, in W₀, needs no note.
_NEGLIGIBLE_SHIFT = 0.05
_NOTE = (
    "V(d) is measured with the vortices held by pins, which strain their cores. Wider pins change it by up to "
    "`pin_sensitivity` in parameters.csv, so trust V(d) and the fit only that far. The GPE runs do not rest on it"
)


def pin_check(job: ScanJob, scan: xr.Dataset) -> dict[str, float | str]:
    """Pin a few of the scan's molecules again with wider pins, and compare W at the same measured distance.

    Return the columns `pin_width`, `pin_sensitivity` and `pin_note`, or none for a scan that cannot be checked.
    """
    distances, _ = usable_points(scan)
    if job.method != "pinned" or len(np.unique(distances)) < _FEWEST_POINTS:
        return {}
    condensate = job.condensate
    box = TwistedBox(job.box, spacing=job.spacing)
    potential = scan_potential(scan)
    pin_width = float(scan.attrs["pin_width"])
    wider = max(wide_pin(condensate), round(_WIDENING * pin_width, 2))

    pin_distances = [_NEAR_CORE_SIZES * condensate.core_size]
    pin_distances += [share * distances.max() for share in _FAR_SHARES]
    shifts = []
    for pin_distance in pin_distances:
        molecule = pin_apart(condensate, box, pin_distance, wider)
        if molecule.converged and distances.min() <= molecule.distance <= distances.max():
            shifts.append(abs(molecule.energy - float(potential(molecule.distance))))

    sensitivity = max(shifts, default=math.nan)
    note = _NOTE if sensitivity > _NEGLIGIBLE_SHIFT else ""
    return {"pin_width": pin_width, "pin_sensitivity": sensitivity, "pin_note": note}
