"""How far the grid's own ripple can move a period.

A vortex's energy varies a little with its place in a cell. That matters where the true force is weak: a small
orbit at g₁₂ ≈ 0 and small ν can be several per cent off at a spacing that is ample for a large one.
"""

import math

import numpy as np

from vmsim.arrays import Real
from vmsim.components import both_components
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Channel
from vmsim.gpe.free_energy import energy
from vmsim.gpe.statics.pinning import pin_molecule


def ripple_speed(condensate: Condensate, spacing: float, distance: float) -> float:
    """The greatest speed that the ripple gives the separation, from the cost of moving a molecule by half a cell."""
    rows = 2 * max(4, math.ceil(9 / spacing))
    probe = Channel(rows * spacing, shape=(rows, 2 * rows))
    fields = both_components(pin_molecule(condensate, probe, (0, min(distance, 6))).fields)
    shifted = probe.from_modes(np.exp(0.5j * spacing * probe.kx) * probe.to_modes(fields))
    return abs(energy(condensate, probe, shifted) - energy(condensate, probe, fields)) / (2 * spacing)


def grid_error(condensate: Condensate, spacing: float, time: Real, separation: Real) -> float:
    """An estimate, on the high side, of the period's relative error. It is 0 where symmetry keeps d at 0.

    The constants are an envelope of errors measured against finer grids, for orbits from 1 to 45 ξ in size.
    """
    known = np.isfinite(separation).all(axis=1)
    time, separation = time[known], separation[known]
    if len(time) < 2 or (size := float(np.hypot(*separation.T).mean())) < 0.01:
        return 0.0
    speed = np.hypot(*np.diff(separation, axis=0).T).sum() / (time[-1] - time[0])
    return min(1.0, 0.3 * min(1, 4 / size) * ripple_speed(condensate, spacing, size) / max(speed, 1e-12))
