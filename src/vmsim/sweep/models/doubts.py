"""The notes that go beside a model's result where it is known to be poor."""

import math
from typing import TYPE_CHECKING

from vmsim.condensate import Condensate

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian

# Cores overlap within this many of their sizes.
_OVERLAP_SIZES = 1.25
# They always overlap within this distance, in ξ.
_OVERLAP_DISTANCE = 2.0
# With a weaker cross interaction than this, the cores pass through each other almost unchanged.
_LEAST_G12 = 0.1
# A molecule that turns at this share of the slowest spin wave's frequency drags a wide cloud along.
_FAST = 0.5


def doubts(condensate: Condensate, model: "Hamiltonian", least_distance: float, rate: float = 0.0) -> list[str]:
    """The reasons to doubt what a model gives for an orbit or a fixed point.

    Args:
        condensate: the mixture.
        model: its own caveat comes first, if it has one.
        least_distance: how close the two vortices come, in ξ.
        rate: the mean angular speed at which the molecule turns, in (μ+ν)/ħ.
    """
    notes = []
    if model.caveat:
        notes.append(model.caveat)

    overlap_distance = max(_OVERLAP_DISTANCE, _OVERLAP_SIZES * condensate.core_size)
    if abs(condensate.g12) >= _LEAST_G12 and least_distance < overlap_distance:
        notes.append("inside a core, where a point-vortex period is good only to a factor of a few")

    if condensate.is_equal:
        spin_wave_frequency = 2 * math.sqrt(condensate.rabi * condensate.spin_stiffness)
        if abs(rate) > _FAST * spin_wave_frequency:
            notes.append("it turns fast enough to stir spin waves, which no model has, and may be 3 % off or more")
    return notes
