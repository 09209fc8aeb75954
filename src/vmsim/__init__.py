"""Vortex molecules in two Rabi-coupled Bose-Einstein condensates.

Units throughout: ħ = m = 1, μ + ν = 1 and n₀ = 1, so lengths are in ξ, energies in W₀ and times in ħ/(μ+ν).
The public names are in `__all__` of this package and of `gpe`, `vortices`, `pointvortex` and `results`.
"""

from vmsim.condensate import Condensate

__version__ = "0.2.0"
__all__ = ["Condensate", "__version__"]
