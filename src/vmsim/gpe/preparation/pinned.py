"""The least energy with a pin on each of a list of vortices, and where the vortices of a state really are."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.placement import Vortex
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.minimise import Minimum, minimise
from vmsim.gpe.statics.pins import Pins
from vmsim.vortices.detect import find_vortices

# In W₀. Less than this left to gain moves no vortex by 0.01 ξ.
_TOLERANCE = 1e-6


def locate(domain: Domain, fields: Complex, vortices: Sequence[Vortex]) -> Real:
    """(x, y) of the zero that stands for each of `vortices`; NaN unless the fields hold just as many of each kind.

    One field stands for two that are each other's image in the origin.
    """
    found = [find_vortices(domain, field) for field in fields]
    found += [found[0] * [-1, -1, 1]] * (len(found) == 1)
    wanted, positions = np.reshape(vortices, (-1, 4)), np.full((len(vortices), 2), np.nan)
    for component, charge in (1, 1), (1, -1), (2, 1), (2, -1):
        own = np.flatnonzero((wanted[:, 0] == component) & (wanted[:, 1] == charge))
        zeros = found[component - 1][found[component - 1][:, 2] == charge, :2]
        if len(zeros) != len(own):
            return positions * np.nan
        offsets = zeros - wanted[own, None, 2:]
        offsets[..., 0] -= domain.has_walls * domain.length * np.round(offsets[..., 0] / domain.length)
        rows, columns = linear_sum_assignment((offsets**2).sum(axis=-1))
        positions[own] = wanted[own, 2:] + offsets[rows, columns]
    return positions


def pinned_minimum(
    condensate: Condensate, domain: Domain, start: Complex, vortices: Sequence[Vortex], width: float
) -> Minimum:
    table = np.reshape(vortices, (-1, 4))
    pins = Pins(domain, table[:, 2:], width, table[:, 0].astype(int) - 1)
    return minimise(condensate, domain, pins.project(start.copy()), project=pins.project, tolerance=_TOLERANCE)
