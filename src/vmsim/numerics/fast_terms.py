"""Which terms the kernels in gpe/dynamics/fast/ know. Light to import, so that a plan can tell how a job will run."""

from vmsim.condensate.equation.beam import BeamPotential
from vmsim.condensate.equation.damping import Damping
from vmsim.condensate.equation.detuning import Detuning
from vmsim.condensate.equation.equation import Equation, KnownTerms
from vmsim.condensate.equation.interactions import Interactions
from vmsim.condensate.equation.kinetic import Kinetic
from vmsim.condensate.equation.rabi import Rabi
from vmsim.condensate.equation.trap import TrapPotential

# An equation with any other term or setting runs on the plain stepper.
KNOWN_TERMS: KnownTerms = {
    Kinetic: (),
    Rabi: ("nu", "mu"),
    Detuning: ("detuning", "mu"),
    TrapPotential: (),
    Interactions: ("g1", "g2", "g12", "mu"),
    BeamPotential: ("name", "height", "waist", "x", "y", "weight_1", "weight_2"),
    Damping: ("damping",),
}


def needs_plain_steps(equation: Equation) -> bool:
    return bool(equation.unknown_to(KNOWN_TERMS))


def plain_steps_note(equation: Equation) -> str:
    """It is empty if the kernels know every term."""
    labels = [term.label for term in equation.unknown_to(KNOWN_TERMS)]
    if not labels:
        return ""
    return f"no fast kernel knows the term {', '.join(labels)}, so it runs on the plain stepper, which is slower"
