"""Vortex molecules in two Rabi-coupled Bose-Einstein condensates.

Units throughout: ħ = m = 1, μ + ν = 1 and n₀ = 1, so lengths are in ξ, energies in W₀ and times in ħ/(μ+ν).
The public names are in `__all__` of this package and of `geometry`, `gpe`, `vortices`, `pointvortex` and `results`.
"""

from typing import TYPE_CHECKING

# This comes first, to note the state of the source files before any other is loaded.
from vmsim._support import sources  # noqa: F401
from vmsim._support.exports import on_demand

if TYPE_CHECKING:
    from vmsim.condensate import Condensate

__version__ = "0.4.0"
__all__ = ["Condensate", "__version__"]
# Each job starts `vmsim job`, which must not wait for NumPy.
__getattr__, __dir__ = on_demand(globals(), {"vmsim.condensate": ("Condensate",)}, ("condensate", "geometry"))
