"""The shapes that a config's `trap` can name."""

from collections.abc import Mapping
from typing import Any

from vmsim.geometry import disc, ellipse, harmonic, potential_file, rectangle, stadium
from vmsim.geometry.base import Geometry
from vmsim.geometry.channel import StraightChannel
from vmsim.geometry.trap import TrapGeometry

_REGISTERED: tuple[type[TrapGeometry], ...] = (
    disc.Disc,
    ellipse.Ellipse,
    rectangle.Rectangle,
    stadium.Stadium,
    harmonic.Harmonic,
    potential_file.PotentialFile,
)
SHAPES = {kind.shape: kind for kind in _REGISTERED}


def geometry_from(settings: Mapping[str, Any]) -> Geometry:
    """The geometry whose `Geometry.settings` these are."""
    if "trap" not in settings:
        return StraightChannel(settings["width"], settings.get("length"))
    sizes = dict(settings["trap"])
    shape = sizes.pop("shape")
    return SHAPES[shape](**sizes)
