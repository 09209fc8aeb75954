"""How far the grid's own ripple can move a period.

A vortex's energy varies a little with its place in a cell. That matters where the true force is weak: a small
orbit at g₁₂ ≈ 0 and small ν can be several per cent off at a spacing that is ample for a large one.
"""

import math

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Channel
from vmsim.gpe.statics.ground_state import energy
from vmsim.molecule.statics.pinning import pin_molecule
from vmsim.numerics.components import both_components

# An orbit lingers if its speed falls below this share of its mean.
_LINGERING = 0.5


def ripple_speed(condensate: Condensate, spacing: float, distance: float) -> float:
    """The greatest speed that the ripple gives the separation, from the cost of moving a molecule by half a cell."""
    rows = 2 * max(4, math.ceil(9 / spacing))
    probe = Channel(rows * spacing, shape=(rows, 2 * rows))
    fields = both_components(pin_molecule(condensate, probe, (0, min(distance, 6))).fields)
    shifted = probe.from_modes(np.exp(0.5j * spacing * probe.kx) * probe.to_modes(fields))
    ripple = abs(energy(condensate, probe, shifted) - energy(condensate, probe, fields))
    # The sharper core makes the ripple, and it is the weight of its own component that moves it.
    weight = max(zip(condensate.self_interactions, condensate.densities, strict=True), key=math.prod)[1]
    return ripple / (2 * spacing * weight)


def _least_speed(time: Real, separation: Real, period: float) -> float:
    """Over a thirtieth of a period, which evens out the jitter."""
    stride = max(1, min(len(time) // 2, int(np.searchsorted(time, period / 30))))
    moves = np.hypot(*(separation[stride:] - separation[:-stride]).T)
    return float((moves / (time[stride:] - time[:-stride])).min())


def grid_error(condensate: Condensate, spacing: float, time: Real, separation: Real, period: float = math.nan) -> float:
    """An estimate, on the high side, of the period's relative error. It is 0 where symmetry keeps d at 0.

    The constants are an envelope of errors measured against finer grids, for orbits from 1 to 45 ξ in size. Given the
    `period`, it also allows for an orbit that lingers by a saddle, where a small change of energy costs much time.
    """
    known = np.isfinite(separation).all(axis=1)
    time, separation = time[known], separation[known]
    if len(time) < 2 or (size := float(np.hypot(*separation.T).mean())) < 0.01:
        return 0.0
    speed = np.hypot(*np.diff(separation, axis=0).T).sum() / (time[-1] - time[0])
    ripple = ripple_speed(condensate, spacing, size)
    error = 0.3 * min(1, 4 / size) * ripple / max(speed, 1e-12)
    if period > 0 and (slowest := _least_speed(time, separation, period)) < _LINGERING * speed:
        # Each of a period's two passes by the saddle takes 2 δE/(π v²) longer.
        error = max(error, 4 * (2 * spacing * ripple) / (np.pi * max(slowest, 1e-12) ** 2 * period))
    return min(1.0, error)
