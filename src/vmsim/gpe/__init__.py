"""Fields: domains, energies, pinned minima, seeds and real-time runs."""

from typing import TYPE_CHECKING

from vmsim._support.exports import on_demand
from vmsim.condensate.equation.beam import Beam
from vmsim.condensate.protocol import Protocol
from vmsim.gpe.domains import Channel, Trap, TwistedBox
from vmsim.gpe.dynamics.ledger import BlowUpError
from vmsim.gpe.dynamics.stepper import Stepper
from vmsim.gpe.preparation.noise import add_noise
from vmsim.gpe.statics.free_energy import particle_number
from vmsim.gpe.statics.ground_state import energy, ground_state
from vmsim.numerics.components import both_components

if TYPE_CHECKING:
    from vmsim.molecule.running.run import Run, RunOptions
    from vmsim.molecule.running.seeding import prepare_seed
    from vmsim.molecule.statics.pinning import pin_molecule
    from vmsim.molecule.statics.relaxation import Relaxation

__all__ = [
    "Beam",
    "BlowUpError",
    "Channel",
    "Protocol",
    "Relaxation",
    "Run",
    "RunOptions",
    "Stepper",
    "Trap",
    "TwistedBox",
    "add_noise",
    "both_components",
    "energy",
    "ground_state",
    "particle_number",
    "pin_molecule",
    "prepare_seed",
]
__getattr__, __dir__ = on_demand(
    globals(),
    {
        "vmsim.molecule.running.run": ("Run", "RunOptions"),
        "vmsim.molecule.running.seeding": ("prepare_seed",),
        "vmsim.molecule.statics.pinning": ("pin_molecule",),
        "vmsim.molecule.statics.relaxation": ("Relaxation",),
    },
)
