"""From fields to positions, and from positions to tracks and events, for any number of vortices."""

from typing import TYPE_CHECKING

from vmsim._support.exports import on_demand
from vmsim.vortices.detect import find_vortices
from vmsim.vortices.link import Linker

if TYPE_CHECKING:
    from vmsim.molecule.orbits.regimes import classify
    from vmsim.molecule.orbits.verdict import Verdict

__all__ = ["Linker", "Verdict", "classify", "find_vortices"]
# `classify` and `Verdict` belong to a higher room, so they are imported only when they are asked for.
__getattr__, __dir__ = on_demand(
    globals(), {"vmsim.molecule.orbits.regimes": ("classify",), "vmsim.molecule.orbits.verdict": ("Verdict",)}
)
