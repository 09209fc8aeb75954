"""The state without vortices, from which a trap's energies are measured."""

from functools import lru_cache

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Channel, ConfinedDomain, Domain, Trap
from vmsim.gpe.domains.base import with_extra_potential
from vmsim.gpe.statics.free_energy import energy_and_gradient
from vmsim.gpe.statics.minimise import Minimum, minimise

# In W₀. Every energy in a trap is measured from this minimum.
_TOLERANCE = 1e-10


@lru_cache(maxsize=4)
def _ground_state(condensate: Condensate, trap: Domain) -> Minimum:
    if not isinstance(trap, ConfinedDomain) or trap._seam_sign < 0:
        raise ValueError("only a Trap or an untwisted Channel has a ground state without vortices")
    trap.geometry.check_holds(condensate.fill_level)
    guess = np.multiply.outer(np.sqrt(condensate.densities) + 0j, trap.amplitude)
    return minimise(condensate, trap, guess, tolerance=_TOLERANCE)


def ground_state(condensate: Condensate, trap: Domain) -> Complex:
    """The state of least energy without vortices, at the fixed chemical potential μ.

    Args:
        condensate: the mixture.
        trap: a `Trap`, or a `Channel` that is not twisted.

    Returns:
        (ψ₁, ψ₂) on (component, y, x), in √n₀.

    Raises:
        ValueError: for any other domain, or a cloud that would leak out.
    """
    return _ground_state(condensate, trap).fields.copy()


def ground_energy(condensate: Condensate, domain: Domain) -> float:
    """What `FreeEnergy` gives for the state that energies are measured from."""
    return _ground_state(condensate, domain).energy if isinstance(domain, Trap) else 0.0


def energy(condensate: Condensate, domain: Domain, fields: Complex) -> float:
    """The free energy, which for equal components without a trap is

    W = ∫ ½|∇ψ₁|² + ½|∇ψ₂|² + (g/2)[(n₁−1)² + (n₂−1)²] + g₁₂(n₁−1)(n₂−1) + ν|ψ₁−ψ₂|².

    Args:
        condensate: the mixture.
        domain: a `Channel`, `Trap` or `TwistedBox`.
        fields: on (component, y, x), in √n₀. One component stands for a centred molecule.

    Returns:
        W in W₀, measured from the uniform state, or in a trap from its ground state.

    Raises:
        ValueError: if the fields are not on the grid.
    """
    from_the_uniform_state, _ = energy_and_gradient(condensate, domain, fields)
    return from_the_uniform_state - ground_energy(condensate, domain)


@lru_cache(maxsize=4)
def bare_amplitudes(condensate: Condensate, domain: ConfinedDomain) -> Real:
    """|ψ₁| and |ψ₂| without vortices, in a twisted channel too."""
    if isinstance(domain, Channel) and domain._seam_sign < 0:
        untwisted = Channel(domain.width, shape=domain.shape, length=domain.length, twisted=False)
        potential = 0 if domain.potential is None else domain.potential
        domain = with_extra_potential(untwisted, potential, terms=domain._further_terms)
    return np.abs(_ground_state(condensate, domain).fields)
