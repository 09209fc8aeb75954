"""The mixture: its parameters, its closed forms, and the laboratory's units. Light to import."""

from vmsim.condensate.mixture import Condensate, simple_vortex_energy
from vmsim.geometry.channel import WALL_LAYER, vortex_energy, vortex_mass, vortex_speed, vortex_speed_in_ribbon

__all__ = [
    "WALL_LAYER",
    "Condensate",
    "simple_vortex_energy",
    "vortex_energy",
    "vortex_mass",
    "vortex_speed",
    "vortex_speed_in_ribbon",
]
