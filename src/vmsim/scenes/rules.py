"""Which sets of vortices can be prepared. Light to import."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import Vortex, winding_of

MAX_VORTICES = 200
PREPARATIONS = ("pinned", "imprinted", "quiet")
# In a channel, a wall must be sent at least this many degrees off the axis, to reach a side.
_LEAST_SLANT = 30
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


def is_straight(wall_length: float, distance: float) -> bool:
    """Whether a wall of this length runs straight between two vortices at this distance, both in ξ."""
    return wall_length < 1.15 * distance + 1


def has_crooked_wall(places: np.ndarray, partners: np.ndarray, lengths: np.ndarray) -> bool:
    """Walls that cross on a saddle are far longer than the distances between their ends, which are x + iy."""
    return not all(
        is_straight(lengths[track], abs(places[track] - places[int(partners[track])]))
        for track in np.flatnonzero(partners >= 0)
    )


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
        if not geometry.clearance(x, y) > 0 or not math.isfinite(x):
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


def walls_to_each_side(vortices: Sequence[Vortex], wall_angles: Mapping[int, float]) -> tuple[int, int]:
    """In a channel: how many of the walls that have no angle must run up to its side, and how many down.

    Each side takes half of the total winding, or a current would be left round the ribbon. A count below 0 means that
    the `wall_angles` rule this out.
    """
    upwards = downwards = sum(map(winding_of, vortices)) // 2
    for index, angle in wall_angles.items():
        if math.sin(math.radians(angle)) > 0:
            upwards -= winding_of(vortices[index])
        else:
            downwards -= winding_of(vortices[index])
    if upwards + downwards < 0:
        return -upwards, -downwards
    return upwards, downwards


def objection_to_walls(
    geometry: Geometry,
    vortices: Sequence[Vortex],
    couples: Sequence[Couple],
    wall_angles: Mapping[int, float],
    preparation: str,
) -> str:
    """Why their walls cannot be laid as they are told; empty if they can."""
    named = [*(index for couple in couples for index in couple), *wall_angles]
    for index in named:
        if index not in range(len(vortices)):
            return f"a wall is told to start at vortex {index}, but the places in its list are 0 to {len(vortices) - 1}"
        if named.count(index) > 1:
            return f"vortex {index} has one wall, which is told twice where to run"
    for first, second in couples:
        if winding_of(vortices[first]) == winding_of(vortices[second]):
            return f"no wall can join vortices {first} and {second}, since they are neither a molecule nor a pair"
    if not all(map(math.isfinite, wall_angles.values())):
        return "a wall_angle must be a finite number of degrees"
    if preparation == "imprinted":
        if len(wall_angles) > 1:
            return "a phase mask has one free phase, so only one `imprinted` vortex can have a wall_angle"
        return ""
    if not math.isfinite(geometry.repeat):
        return ""
    for angle in wall_angles.values():
        if abs(math.remainder(angle, 180)) < _LEAST_SLANT:
            return f"a wall_angle of {angle:g}° runs along the channel; turn it {_LEAST_SLANT}° or more towards a side"
    if min(walls_to_each_side(vortices, wall_angles)) < 0:
        return (
            "its wall_angles would leave a current round the channel; send as much winding to one side as to the other"
        )
    return ""
