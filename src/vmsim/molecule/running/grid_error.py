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
# Its slowest speed is a mean over one of so many parts of a period, which evens out the jitter.
_PARTS_OF_A_PERIOD = 30
# It stands in for a speed of 0.
_LEAST_SPEED = 1e-12

# The ripple is measured in a small channel, with at least this half width in ξ and in cells.
_PROBE_HALF_WIDTH = 9
_PROBE_HALF_ROWS = 4
# In ξ: the widest molecule that is put into that channel.
_PROBE_DISTANCE = 6

# In ξ: a molecule that stays smaller than this is held together by symmetry.
_COINCIDENT = 0.01
# These two are an envelope of the errors that were measured against finer grids, for orbits from 1 to 45 ξ in size.
# The error is this share of the ripple's speed over the orbit's, and less for an orbit that is larger than so many ξ.
_ERROR_PER_RIPPLE = 0.3
_SMALL_ORBIT = 4


def _weight_of_the_sharper_core(condensate: Condensate) -> float:
    """The density of the component with the greater g n, whose core makes the ripple."""
    first_g, second_g = condensate.self_interactions
    first_density, second_density = condensate.densities
    return second_density if second_g * second_density > first_g * first_density else first_density


def ripple_speed(condensate: Condensate, spacing: float, distance: float) -> float:
    """The greatest speed that the grid's ripple gives the separation of a molecule of this `distance`, in ξ.

    It comes from the energy that it takes to move the molecule by half a cell.
    """
    rows = 2 * max(_PROBE_HALF_ROWS, math.ceil(_PROBE_HALF_WIDTH / spacing))
    probe = Channel(rows * spacing, shape=(rows, 2 * rows))
    pinned = pin_molecule(condensate, probe, (0, min(distance, _PROBE_DISTANCE)))
    fields = both_components(pinned.fields)
    shifted = probe.from_modes(np.exp(0.5j * spacing * probe.kx) * probe.to_modes(fields))
    ripple = abs(energy(condensate, probe, shifted) - energy(condensate, probe, fields))
    return ripple / (2 * spacing * _weight_of_the_sharper_core(condensate))


def _slowest_speed(time: Real, separation: Real, period: float) -> float:
    samples_per_part = int(np.searchsorted(time, period / _PARTS_OF_A_PERIOD))
    stride = max(1, min(len(time) // 2, samples_per_part))
    moves = np.hypot(*(separation[stride:] - separation[:-stride]).T)
    durations = time[stride:] - time[:-stride]
    return float((moves / durations).min())


def grid_error(condensate: Condensate, spacing: float, time: Real, separation: Real, period: float = math.nan) -> float:
    """An estimate, on the high side, of the period's relative error. It is 0 where symmetry keeps d at 0.

    Args:
        condensate: the mixture.
        spacing: of the grid, in ξ.
        time: of the samples, in ħ/(μ+ν).
        separation: rows of (Δx, Δy), in ξ.
        period: if it is given, the estimate also allows for an orbit that lingers by a saddle, where a small change
            of energy costs much time.
    """
    known = np.isfinite(separation).all(axis=1)
    time = time[known]
    separation = separation[known]
    if len(time) < 2:
        return 0.0
    size = float(np.hypot(*separation.T).mean())
    if size < _COINCIDENT:
        return 0.0

    path_length = np.hypot(*np.diff(separation, axis=0).T).sum()
    mean_speed = path_length / (time[-1] - time[0])
    ripple = ripple_speed(condensate, spacing, size)
    error = _ERROR_PER_RIPPLE * min(1, _SMALL_ORBIT / size) * ripple / max(mean_speed, _LEAST_SPEED)

    if period > 0:
        slowest = _slowest_speed(time, separation, period)
        if slowest < _LINGERING * mean_speed:
            # Each of a period's two passes by the saddle takes 2 δE/(π v²) longer.
            ripple_energy = 2 * spacing * ripple
            by_the_saddle = 4 * ripple_energy / (np.pi * max(slowest, _LEAST_SPEED) ** 2 * period)
            error = max(error, by_the_saddle)
    return min(1.0, error)
