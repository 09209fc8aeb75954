"""Every kind of term. A stored job names its terms from this list, and tests/condensate/test_terms.py tries each."""

from vmsim.condensate.equation.beam import BeamPotential
from vmsim.condensate.equation.damping import Damping
from vmsim.condensate.equation.detuning import Detuning
from vmsim.condensate.equation.interactions import Interactions
from vmsim.condensate.equation.kinetic import Kinetic
from vmsim.condensate.equation.rabi import Rabi
from vmsim.condensate.equation.term import Term
from vmsim.condensate.equation.trap import TrapPotential

TERMS: list[type[Term]] = [
    Kinetic,
    Rabi,
    Detuning,
    TrapPotential,
    Interactions,
    BeamPotential,
    Damping,
]
