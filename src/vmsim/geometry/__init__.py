"""Where the atoms are held: the channel and the traps. Light to import. docs/traps.md shows how to add a shape."""

from vmsim.geometry.base import Geometry, GeometryError, Symmetry
from vmsim.geometry.channel import StraightChannel
from vmsim.geometry.custom import CustomTrap
from vmsim.geometry.disc import Disc
from vmsim.geometry.ellipse import Ellipse
from vmsim.geometry.harmonic import Harmonic
from vmsim.geometry.potential_file import PotentialFile
from vmsim.geometry.rectangle import Rectangle
from vmsim.geometry.stadium import Stadium
from vmsim.geometry.walls import WalledTrap

__all__ = [
    "CustomTrap",
    "Disc",
    "Ellipse",
    "Geometry",
    "GeometryError",
    "Harmonic",
    "PotentialFile",
    "Rectangle",
    "Stadium",
    "StraightChannel",
    "Symmetry",
    "WalledTrap",
]
