"""The solver that suits a geometry."""

import math

from vmsim.geometry.base import Geometry
from vmsim.geometry.channel import WALL_LAYER
from vmsim.geometry.walls import WalledTrap
from vmsim.pointvortex.walls.base import Walls
from vmsim.pointvortex.walls.images import ChannelWalls
from vmsim.pointvortex.walls.layer import wall_layer
from vmsim.pointvortex.walls.sources import TrapWalls


def walls_of(geometry: Geometry, screening: float, layer: float | None, *, ribbon: bool) -> Walls:
    if isinstance(geometry, WalledTrap):
        return TrapWalls(geometry, wall_layer(geometry) if layer is None else layer, screening)
    open_width = geometry.span[1] - 2 * (WALL_LAYER if layer is None else layer)
    return ChannelWalls(open_width, screening, geometry.repeat if ribbon else math.inf)
