"""Choose the method for the walls that suits a geometry."""

import math

from vmsim.geometry.base import Geometry
from vmsim.geometry.channel import WALL_LAYER
from vmsim.geometry.walls import WalledTrap
from vmsim.pointvortex.walls.base import Walls
from vmsim.pointvortex.walls.images import ChannelWalls
from vmsim.pointvortex.walls.layer import wall_layer
from vmsim.pointvortex.walls.sources import TrapWalls


def walls_of(geometry: Geometry, screening: float, layer: float | None, *, ribbon: bool) -> Walls:
    """Return the walls of a trap or of the channel.

    Args:
        geometry: the channel, or a trap with a flat bottom.
        screening: the length λ over which the relative phase dies away, in ξ.
        layer: how far inside its outline a wall acts, in ξ. None finds it from the geometry.
        ribbon: whether a channel closes on itself, or is endless.
    """
    if isinstance(geometry, WalledTrap):
        if layer is None:
            layer = wall_layer(geometry)
        return TrapWalls(geometry, layer, screening)

    if layer is None:
        layer = WALL_LAYER
    _, width = geometry.span
    repeat = geometry.repeat if ribbon else math.inf
    return ChannelWalls(width - 2 * layer, screening, repeat)
