"""Which sets of vortices can be prepared. Light to import."""

import math
from collections.abc import Sequence

import numpy as np

from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import Vortex

MAX_VORTICES = 200
PREPARATIONS = ("pinned", "imprinted", "quiet")
# Two vortices that a domain wall joins, by their places in the list.
Couple = tuple[int, int]


def total_charges(vortices: Sequence[Vortex]) -> tuple[int, int]:
    first, second = (sum(vortex.charge for vortex in vortices if vortex.component == own) for own in (1, 2))
    return first, second


def is_twisted(vortices: Sequence[Vortex]) -> bool:
    """Along a ribbon, each unit of a component's charge twists its phase by π."""
    return total_charges(vortices)[0] % 2 == 1


def is_one_molecule(vortices: Sequence[Vortex]) -> bool:
    return len(vortices) == 2 and vortices[0].component != vortices[1].component and vortices[0][1] == vortices[1][1]


def objection(condensate: Condensate, geometry: Geometry, vortices: Sequence[Vortex]) -> str:
    """Why they cannot be prepared; empty if they can. Lengths in it are in ξ."""
    if len(vortices) > MAX_VORTICES:
        return f"it has {len(vortices)} vortices, past the limit of {MAX_VORTICES}"
    for component, charge, x, y in vortices:
        where = f"the vortex at ({x:g}, {y:g})"
        if component not in (1, 2):
            return f"{where} has component {component}; it must be 1 or 2"
        if charge not in (1, -1):
            return f"{where} has charge {charge}; it must be 1 or -1, since any other splits up at once"
        if not geometry.clearance(x, y) > 0 or not abs(x) <= geometry.repeat / 2:
            size = "{:.3g} × {:.3g}".format(*geometry.span)
            return geometry.advice or f"{where} lies outside the cloud or in its thin edge; the cloud is {size} ξ"
    table = np.reshape(vortices, (-1, 4)).astype(float)
    along, across = (table[:, None, axis] - table[:, axis] for axis in (2, 3))
    along -= geometry.repeat * np.round(along / geometry.repeat) if math.isfinite(geometry.repeat) else 0
    least, distances = 2 * condensate.sharpest_core, np.hypot(along, across)
    for i, j in np.argwhere(np.triu((distances < least) & (table[:, None, 0] == table[:, 0]), 1)):
        return (
            f"two vortices of component {vortices[i].component}, near ({vortices[i].x:g}, {vortices[i].y:g}), are "
            f"{distances[i, j]:.2g} ξ apart, which is closer than their cores; keep them {least:.2g} ξ apart or more"
        )
    first, second = total_charges(vortices)
    if math.isfinite(geometry.repeat) and (first - second) % 2:
        return (
            f"its components have total charges of {first} and {second}, but the channel holds them only if both are "
            "odd or both even; add a vortex, or use a trap"
        )
    return ""
