"""What a row must say of a model's number that is known to be poor."""

from typing import TYPE_CHECKING

from vmsim.condensate import Condensate

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian

# Cores overlap within this many of their sizes, and always within this distance.
_OVERLAP, _LEAST = 1.25, 2.0


def doubts(condensate: Condensate, model: "Hamiltonian", least_distance: float) -> list[str]:
    """For a fixed point or an orbit whose vortices come as close as `least_distance`."""
    # Without a cross interaction, the cores pass through each other unchanged.
    inside = abs(condensate.g12) >= 0.1 and least_distance < max(_LEAST, _OVERLAP * condensate.core_size)
    core = "inside a core, where a point-vortex period is good only to a factor of a few"
    return [doubt for doubt in (model.caveat, core if inside else "") if doubt]
