"""What a row must say of a model's number that is known to be poor."""

import math
from typing import TYPE_CHECKING

from vmsim.condensate import Condensate

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian

# Cores overlap within this many of their sizes, and always within this distance.
_OVERLAP, _LEAST = 1.25, 2.0
# A molecule that turns at this share of the slowest spin wave's frequency drags a wide cloud along.
_FAST = 0.5


def doubts(condensate: Condensate, model: "Hamiltonian", least_distance: float, rate: float = 0.0) -> list[str]:
    """For a fixed point, or an orbit whose vortices come as close as `least_distance` and turn at the mean `rate`."""
    # Without a cross interaction, the cores pass through each other unchanged.
    inside = abs(condensate.g12) >= 0.1 and least_distance < max(_LEAST, _OVERLAP * condensate.core_size)
    fast = condensate.is_equal and abs(rate) > _FAST * 2 * math.sqrt(condensate.rabi * condensate.spin_stiffness)
    core = "inside a core, where a point-vortex period is good only to a factor of a few"
    waves = "it turns fast enough to stir spin waves, which no model has, and may be 3 % off or more"
    return [doubt for doubt in (model.caveat, core if inside else "", waves if fast else "") if doubt]
