"""Which sets of vortices can be prepared. Light to import."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import Vortex, positions_of_vortices, winding_of
from vmsim.geometry.seam import shorter_way

MAX_VORTICES = 200
PREPARATIONS = ("pinned", "imprinted", "quiet")
# In a channel, a wall must be sent at least this many degrees off the axis, to reach a side.
_LEAST_SLANT = 30
# A wall counts as straight while it is shorter than this many times the distance between its ends, plus the slack in ξ.
_STRAIGHT_RATIO = 1.15
_STRAIGHT_SLACK = 1

# Two vortices that a domain wall joins, by their places in the list.
Couple = tuple[int, int]


def total_charge(vortices: Sequence[Vortex], component: int) -> int:
    """The sum of the charges in component 1 or 2."""
    return sum(vortex.charge for vortex in vortices if vortex.component == component)


def total_winding(vortices: Sequence[Vortex]) -> int:
    """The winding of the relative phase round all the vortices. At least so many walls must run to the edge."""
    return sum(winding_of(vortex) for vortex in vortices)


def is_twisted(vortices: Sequence[Vortex]) -> bool:
    """Whether they need a twisted channel. Along a ribbon, each unit of a component's charge twists its phase by π."""
    return total_charge(vortices, component=1) % 2 == 1


def is_one_molecule(vortices: Sequence[Vortex]) -> bool:
    """Whether there is just one vortex in each component, and the two have the same charge."""
    if len(vortices) != 2:
        return False
    first, second = vortices
    return first.component != second.component and first.charge == second.charge


def is_straight(wall_length: float, distance: float) -> bool:
    """Whether a wall of this length runs straight between two vortices at this distance, both in ξ."""
    return wall_length < _STRAIGHT_RATIO * distance + _STRAIGHT_SLACK


def has_crooked_wall(places: np.ndarray, partners: np.ndarray, lengths: np.ndarray) -> bool:
    """Whether some wall is far longer than the distance between its two vortices, as when walls cross on a saddle.

    Args:
        places: x + iy of each vortex, in ξ.
        partners: the index of the vortex at the other end of each one's wall; negative or NaN if there is none.
        lengths: the length of each one's wall, in ξ.
    """
    for track in np.flatnonzero(partners >= 0):
        distance = abs(places[track] - places[int(partners[track])])
        if not is_straight(lengths[track], distance):
            return True
    return False


def _objection_to_one(geometry: Geometry, vortex: Vortex) -> str:
    component, charge, x, y = vortex
    where = f"the vortex at ({x:g}, {y:g})"
    if component not in (1, 2):
        return f"{where} has component {component}; it must be 1 or 2"
    if charge not in (1, -1):
        return f"{where} has charge {charge}; it must be 1 or -1, since any other splits up at once"
    is_inside = geometry.clearance(x, y) > 0 and math.isfinite(x)
    if not is_inside:
        length, width = geometry.span
        size = f"{length:.3g} × {width:.3g}"
        return geometry.advice or f"{where} lies outside the cloud or in its thin edge; the cloud is {size} ξ"
    return ""


def _objection_to_overlap(condensate: Condensate, geometry: Geometry, vortices: Sequence[Vortex]) -> str:
    x, y = positions_of_vortices(vortices).T
    distances = np.hypot(shorter_way(x[:, None] - x, geometry.repeat), y[:, None] - y)
    least = 2 * condensate.sharpest_core
    for i, j in np.argwhere(distances < least):
        vortex = vortices[i]
        if i < j and vortex.component == vortices[j].component:
            return (
                f"two vortices of component {vortex.component}, near ({vortex.x:g}, {vortex.y:g}), are "
                f"{distances[i, j]:.2g} ξ apart, which is closer than their cores; "
                f"keep them {least:.2g} ξ apart or more"
            )
    return ""


def objection(condensate: Condensate, geometry: Geometry, vortices: Sequence[Vortex]) -> str:
    """Why these vortices cannot be prepared; empty if they can. Lengths in the message are in ξ."""
    if len(vortices) > MAX_VORTICES:
        return f"it has {len(vortices)} vortices, past the limit of {MAX_VORTICES}"
    for vortex in vortices:
        if problem := _objection_to_one(geometry, vortex):
            return problem
    if problem := _objection_to_overlap(condensate, geometry, vortices):
        return problem

    first = total_charge(vortices, component=1)
    second = total_charge(vortices, component=2)
    if math.isfinite(geometry.repeat) and first % 2 != second % 2:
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
    half_the_winding = total_winding(vortices) // 2
    upwards = half_the_winding
    downwards = half_the_winding
    for index, angle in wall_angles.items():
        if math.sin(math.radians(angle)) > 0:
            upwards -= winding_of(vortices[index])
        else:
            downwards -= winding_of(vortices[index])
    if upwards + downwards < 0:
        # The walls that are left start on vortices of negative winding.
        return -upwards, -downwards
    return upwards, downwards


def _objection_to_wall_ends(
    vortices: Sequence[Vortex], couples: Sequence[Couple], wall_angles: Mapping[int, float]
) -> str:
    named = list(itertools.chain(*couples, wall_angles))
    for index in named:
        if index not in range(len(vortices)):
            return f"a wall is told to start at vortex {index}, but the places in its list are 0 to {len(vortices) - 1}"
        if named.count(index) > 1:
            return f"vortex {index} has one wall, which is told twice where to run"
    for first, second in couples:
        if winding_of(vortices[first]) == winding_of(vortices[second]):
            return f"no wall can join vortices {first} and {second}, since they are neither a molecule nor a pair"
    return ""


def _objection_to_angles_in_a_channel(vortices: Sequence[Vortex], wall_angles: Mapping[int, float]) -> str:
    for angle in wall_angles.values():
        if abs(math.remainder(angle, 180)) < _LEAST_SLANT:
            return f"a wall_angle of {angle:g}° runs along the channel; turn it {_LEAST_SLANT}° or more towards a side"
    if min(walls_to_each_side(vortices, wall_angles)) < 0:
        return (
            "its wall_angles would leave a current round the channel; send as much winding to one side as to the other"
        )
    return ""


def objection_to_walls(
    geometry: Geometry,
    vortices: Sequence[Vortex],
    couples: Sequence[Couple],
    wall_angles: Mapping[int, float],
    preparation: str,
) -> str:
    """Why the walls cannot be laid as they are told; empty if they can. The arguments are as for `prepare_scene`."""
    if problem := _objection_to_wall_ends(vortices, couples, wall_angles):
        return problem
    if not all(math.isfinite(angle) for angle in wall_angles.values()):
        return "a wall_angle must be a finite number of degrees"
    if preparation == "imprinted":
        if len(wall_angles) > 1:
            return "a phase mask has one free phase, so only one `imprinted` vortex can have a wall_angle"
        return ""
    if math.isfinite(geometry.repeat):
        return _objection_to_angles_in_a_channel(vortices, wall_angles)
    return ""
