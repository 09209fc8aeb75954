"""The mixture and its closed forms."""

from vmsim.condensate.mixture import (
    WALL_LAYER,
    Condensate,
    simple_vortex_energy,
    vortex_energy,
    vortex_mass,
    vortex_speed,
    vortex_speed_in_ribbon,
)

__all__ = [
    "WALL_LAYER",
    "Condensate",
    "simple_vortex_energy",
    "vortex_energy",
    "vortex_mass",
    "vortex_speed",
    "vortex_speed_in_ribbon",
]
