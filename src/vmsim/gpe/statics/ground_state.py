"""The state without vortices, from which a trap's energies are measured."""

from functools import lru_cache

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain, Trap
from vmsim.gpe.statics.free_energy import energy_and_gradient
from vmsim.gpe.statics.minimise import Minimum, minimise


@lru_cache(maxsize=4)
def _ground_state(condensate: Condensate, trap: Domain) -> Minimum:
    if not isinstance(trap, Trap):
        raise ValueError("only a Trap has a ground state without vortices; the channel and the box are twisted")
    trap.geometry.check_holds(condensate.fill_level)
    guess = np.multiply.outer(np.sqrt(condensate.densities) + 0j, trap.amplitude)
    return minimise(condensate, trap, guess, tolerance=1e-10)


def ground_state(condensate: Condensate, trap: Domain) -> Complex:
    """(ψ₁, ψ₂) of least energy in a trap, at the fixed chemical potential μ."""
    return _ground_state(condensate, trap).fields.copy()


def ground_energy(condensate: Condensate, domain: Domain) -> float:
    """What `FreeEnergy` gives for the state that energies are measured from."""
    return _ground_state(condensate, domain).energy if isinstance(domain, Trap) else 0.0


def energy(condensate: Condensate, domain: Domain, fields: Complex) -> float:
    """W of both components, in W₀. It is measured from the uniform state, or in a trap from its ground state."""
    return energy_and_gradient(condensate, domain, fields)[0] - ground_energy(condensate, domain)
