"""Any number of vortices: prepare them, run them, and get their tracks, partners and events."""

from typing import TYPE_CHECKING

from vmsim._support.exports import on_demand
from vmsim.geometry.placement import Vortex

if TYPE_CHECKING:
    from vmsim.scenes.preparation import prepare_scene
    from vmsim.scenes.run import run_scene

__all__ = ["Vortex", "prepare_scene", "run_scene"]
# Checking a config imports this package for its `rules`, so the solver is imported only when it is asked for.
__getattr__, __dir__ = on_demand(
    globals(), {"vmsim.scenes.preparation": ("prepare_scene",), "vmsim.scenes.run": ("run_scene",)}
)
