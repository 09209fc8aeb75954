"""The least energy with a pin on each of a list of vortices, and where the vortices of a state really are."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.placement import Vortex, positions_of_vortices
from vmsim.geometry.seam import shorter_way
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.minimise import Minimum, minimise
from vmsim.gpe.statics.pins import Pins
from vmsim.vortices.detect import find_vortices

# In W₀. Less than this left to gain moves no vortex by 0.01 ξ.
_TOLERANCE = 1e-6
# It takes a row of (x, y, charge) to that of its image in the origin.
_INVERSION = np.array([-1, -1, 1])


def fields_holding(vortices: Sequence[Vortex]) -> np.ndarray:
    """The index of each one's component among the fields."""
    return np.array([vortex.component - 1 for vortex in vortices], int)


def vortices_of_each_component(domain: Domain, fields: Complex) -> tuple[Real, Real]:
    """Rows of (x, y, charge). One field stands for two that are each other's image in the origin."""
    first = find_vortices(domain, fields[0])
    if len(fields) == 1:
        return first, first * _INVERSION
    return first, find_vortices(domain, fields[1])


def locate(domain: Domain, fields: Complex, vortices: Sequence[Vortex]) -> Real:
    """(x, y) of the zero that stands for each of `vortices`; NaN unless the fields hold just as many of each kind."""
    found = vortices_of_each_component(domain, fields)
    wanted = positions_of_vortices(vortices)
    positions = np.empty_like(wanted)
    for component, charge in itertools.product([1, 2], [1, -1]):
        own = [i for i, vortex in enumerate(vortices) if vortex.component == component and vortex.charge == charge]
        x, y, charges = found[component - 1].T
        zeros = np.column_stack([x, y])[charges == charge]
        if len(zeros) != len(own):
            return np.full_like(wanted, np.nan)

        # These are on (wanted vortex, zero, xy).
        offsets = zeros - wanted[own, None]
        if domain.has_walls:
            offsets[..., 0] = shorter_way(offsets[..., 0], domain.length)
        rows, columns = linear_sum_assignment((offsets**2).sum(axis=-1))
        positions[own] = wanted[own] + offsets[rows, columns]
    return positions


def pinned_minimum(
    condensate: Condensate, domain: Domain, start: Complex, vortices: Sequence[Vortex], width: float
) -> Minimum:
    pins = Pins(domain, positions_of_vortices(vortices), width, fields_holding(vortices))
    return minimise(condensate, domain, pins.project(start.copy()), project=pins.project, tolerance=_TOLERANCE)
