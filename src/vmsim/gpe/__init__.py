"""Fields: domains, energies, pinned minima, seeds and real-time runs."""

from vmsim.components import both_components
from vmsim.gpe.domains import Channel, Trap, TwistedBox
from vmsim.gpe.dynamics.run import BlowUpError, Run, RunOptions
from vmsim.gpe.dynamics.stepper import Stepper
from vmsim.gpe.free_energy import particle_number
from vmsim.gpe.statics.ground_state import energy, ground_state
from vmsim.gpe.statics.pinning import pin_molecule
from vmsim.gpe.statics.relaxation import Relaxation
from vmsim.gpe.statics.seeding import prepare_seed

__all__ = [
    "BlowUpError",
    "Channel",
    "Relaxation",
    "Run",
    "RunOptions",
    "Stepper",
    "Trap",
    "TwistedBox",
    "both_components",
    "energy",
    "ground_state",
    "particle_number",
    "pin_molecule",
    "prepare_seed",
]
