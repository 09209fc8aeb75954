"""First guesses at a molecule's fields, with the right topology."""

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain


def field_count(condensate: Condensate, domain: Domain, positions: Real) -> int:
    """1 where ψ₂(r) = −ψ₁(−r) holds for good, and otherwise 2."""
    return 1 if condensate.is_equal and domain.has_inversion and not positions.sum(axis=0).any() else 2


def imprint(condensate: Condensate, domain: Domain, positions: Real, components: int) -> Complex:
    """Fields with a vortex of charge +1 at each of the two `positions`. One component means a centred molecule."""
    vortices, amplitudes = [complex(x, y) for x, y in positions], np.sqrt(condensate.densities)
    return np.array(
        [amplitudes[i] * domain.vortex_field(condensate, vortices[i], vortices[1 - i]) for i in range(components)]
    )
