"""What changes a condensate while it runs, and the equation that the two make. Light to import."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.condensate.equation.beam import Beam, BeamPotential
from vmsim.condensate.equation.damping import Damping
from vmsim.condensate.equation.detuning import Detuning
from vmsim.condensate.equation.equation import Equation
from vmsim.condensate.equation.extremes import Extremes, extremes_within
from vmsim.condensate.equation.interactions import Interactions
from vmsim.condensate.equation.kinetic import Kinetic
from vmsim.condensate.equation.rabi import Rabi
from vmsim.condensate.equation.term import Term
from vmsim.condensate.equation.trap import TrapPotential
from vmsim.condensate.mixture import Condensate
from vmsim.condensate.schedules import Value


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """Ramps, modulations, beams and damping: i ∂ψ/∂t = (1 − iγ)(H(t) − μ)ψ, where μ stays the condensate's.

    Each value is a number, or a function of the time in ħ/(μ+ν). Steps are of second order if it is continuous, or
    if its jumps are listed. Each step takes a function's mean from 32 moments or more, so a pulse that is narrower
    than a step acts with its whole area, and gives a RuntimeWarning. List the ends of any that is under a thirtieth of
    a step among the `jumps`, or it may be missed.

    Args:
        nu: ν/μ, in place of the condensate's.
        detuning: δ/μ, in place of the condensate's.
        beams: each `Beam`, by a name of your choice.
        damping: γ, 0 or more.
        jumps: the times at which any of your functions jumps.
        terms: further terms of the equation, which you have written as docs/code.md explains.
    """

    nu: Value | None = None
    detuning: Value | None = None
    beams: Mapping[str, Beam] = field(default_factory=dict, hash=False)
    damping: Value = 0.0
    jumps: tuple[float, ...] = ()
    terms: tuple[Term, ...] = ()

    def at(self, time: ArrayLike, condensate: Condensate) -> dict[str, Real]:
        """Every value at the given `time` or times, by names such as `nu` and `beam_spoon_x`."""
        return {series.name: series.values for series in equation_of(condensate, self).series(time)}


def _refuse_shared_names(terms: tuple[Term, ...]) -> None:
    names = [term.variable_name(key) for term in terms for key in term.values]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two terms have a value called {name}; give each of them its own `label`")


def equation_of(condensate: Condensate, protocol: Protocol | None = None) -> Equation:
    """The equation of a mixture, under a protocol if there is one. A new term belongs among its `terms`."""
    if protocol is None:
        protocol = Protocol()
    mu = 1 - condensate.rabi
    g1, g2 = condensate.self_interactions
    nu = condensate.nu if protocol.nu is None else protocol.nu
    detuning = condensate.detuning if protocol.detuning is None else protocol.detuning
    beams = [BeamPotential(name=name, **beam._asdict()) for name, beam in protocol.beams.items()]
    # The plain stepper takes the first term in the middle of a step, and the others outwards from there.
    terms = (
        Kinetic(),
        Rabi(nu=nu, mu=mu),
        Detuning(detuning=detuning, mu=mu),
        TrapPotential(),
        Interactions(g1=g1, g2=g2, g12=condensate.cross_interaction, mu=mu),
        *beams,
        *protocol.terms,
        Damping(damping=protocol.damping),
    )
    if protocol.terms:
        _refuse_shared_names(terms)
    return Equation(condensate, terms, tuple(protocol.jumps))


def extremes_of(protocol: Protocol | None, condensate: Condensate, duration: float, *, strict: bool = True) -> Extremes:
    """What the grid and the step must allow for; see `extremes_within`."""
    if protocol is None:
        return Extremes(condensate, condensate.nu)
    return extremes_within(equation_of(condensate, protocol), duration, strict=strict)
