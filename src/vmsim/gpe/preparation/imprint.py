"""Fields with given vortices, and so the right topology: first guesses, and what a phase mask makes."""

from collections.abc import Sequence

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.placement import Vortex
from vmsim.gpe.domains import ConfinedDomain, Domain


def field_count(condensate: Condensate, domain: Domain, positions: Real) -> int:
    """For a molecule: 1 where ψ₂(r) = −ψ₁(−r) holds for good, and otherwise 2."""
    return 1 if condensate.is_equal and domain.has_inversion and not positions.sum(axis=0).any() else 2


def imprint_molecule(condensate: Condensate, domain: Domain, positions: Real, components: int) -> Complex:
    """A guess with a vortex of charge +1 at each of the two `positions`. One component means a centred molecule."""
    vortices, amplitudes = [complex(x, y) for x, y in positions], np.sqrt(condensate.densities)
    return np.array(
        [amplitudes[i] * domain.vortex_field(condensate, vortices[i], vortices[1 - i]) for i in range(components)]
    )


def imprint(domain: ConfinedDomain, amplitudes: Real, vortices: Sequence[Vortex], *, cores: bool) -> Complex:
    """Both `amplitudes`, times z/|z| for each of their vortices, or z/√(|z|² + 1) with `cores`."""
    fields = amplitudes.astype(complex)
    for component, charge, x, y in vortices:
        flow, distance = domain._flow_round(complex(x, y)), domain._distance_to(complex(x, y))
        fields[component - 1] *= (flow if charge > 0 else flow.conj()) * (
            distance / np.hypot(distance, 1) if cores else 1
        )
    if domain.has_walls:
        # A channel's flows have phases of their own, which must not part the components along the walls.
        fields[1] *= np.exp(1j * np.angle(np.vdot(fields[1], fields[0])))
    return fields


def with_walls_between(
    fields: Complex, domain: ConfinedDomain, ends: Sequence[tuple[Vortex, Vortex]], thickness: float
) -> Complex:
    """The same vortices, with the relative phase drawn in onto the straight line between each two `ends`."""
    turn = np.zeros(domain.shape)
    for first, second in ends:
        start, span = complex(*first[2:]), complex(*second[2:]) - complex(*first[2:])
        winding = first.charge * (1 if first.component == 1 else -1)
        relative = winding * np.angle(domain._flow_round(start) * domain._flow_round(start + span).conj())
        from_wall = np.abs(domain.z - start - span * np.clip(((domain.z - start) / (span or 1)).real, 0, 1))
        turn += relative * -np.expm1(-from_wall / thickness)
    return fields * np.exp(0.5j * np.multiply.outer([-1, 1], turn))
