"""The condensate and its grid as a protocol has them at t = 0, in which a state is prepared."""

from dataclasses import replace

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol, beams_at, holes_at
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.domains.base import lit

# A Condensate needs some coupling, and this much is none.
_NO_COUPLING = 1e-12


def beam_factors(domain: ConfinedDomain, beams: Real) -> tuple[Real, Real]:
    """For `beams` on (…, (height, waist, x, y)): each one's factor on y, with its height, and its factor on x."""
    height, waist, x, y = (beams[..., i, None] for i in range(4))
    along = domain.x - x
    if domain.has_walls:
        along -= domain.length * np.round(along / domain.length)
    return height * np.exp(-2 * ((domain.y - y) / waist) ** 2), np.exp(-2 * (along / waist) ** 2)


def beam_potential(protocol: Protocol, domain: ConfinedDomain, time: float) -> Real:
    across, along = beam_factors(domain, beams_at(protocol, time))
    return across.T @ along


def at_the_start(
    protocol: Protocol | None, condensate: Condensate, domain: ConfinedDomain
) -> tuple[Condensate, ConfinedDomain]:
    """A Condensate has μ + ν = 1, so where ν starts at another value, a level potential makes up for its μ."""
    if protocol is None:
        return condensate, domain
    values, mu = protocol.at(0.0, condensate), 1 - condensate.rabi
    first, extra = condensate, beam_potential(protocol, domain, 0.0)
    if (values["nu"], values["detuning"]) != (condensate.nu, condensate.detuning):
        rabi = max(mu * float(values["nu"]), _NO_COUPLING)
        first = replace(condensate, nu=rabi / (1 - rabi), detuning=mu * float(values["detuning"]) / (1 - rabi))
        extra = extra + condensate.rabi - rabi
    return first, lit(domain, np.asarray(extra), holes_at(protocol, domain.geometry, 0.0))
