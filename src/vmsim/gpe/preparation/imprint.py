"""Fields with given vortices, and so the right topology: first guesses, and what a phase mask makes."""

import math
from collections.abc import Sequence

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.placement import Vortex, winding_of
from vmsim.gpe.domains import ConfinedDomain, Domain
from vmsim.gpe.preparation.relative_phase import in_phase, turned_by
from vmsim.gpe.statics.free_energy import one_field_serves


def field_count(condensate: Condensate, domain: Domain, positions: Real) -> int:
    """For a molecule: 1 where ψ₂(r) = −ψ₁(−r) holds for good, and otherwise 2."""
    is_centred = not positions.sum(axis=0).any()
    return 1 if is_centred and one_field_serves(condensate, domain) else 2


def imprint_molecule(condensate: Condensate, domain: Domain, positions: Real, components: int) -> Complex:
    """A guess with a vortex of charge +1 at each of the two `positions`. One component means a centred molecule."""
    first, second = (complex(x, y) for x, y in positions)
    first_amplitude, second_amplitude = np.sqrt(condensate.densities)
    fields = [first_amplitude * domain.vortex_field(condensate, first, second)]
    if components == 2:
        fields.append(second_amplitude * domain.vortex_field(condensate, second, first))
    return np.array(fields)


def bare_imprint(domain: ConfinedDomain, amplitudes: Real, vortices: Sequence[Vortex], *, cores: bool) -> Complex:
    """Both `amplitudes`, times z/|z| for each of their vortices, or z/√(|z|² + 1) with `cores`."""
    fields = amplitudes.astype(complex)
    for component, charge, x, y in vortices:
        flow = domain._flow_round(complex(x, y))
        fields[component - 1] *= flow if charge > 0 else flow.conj()
        if cores:
            distance = domain._distance_to(complex(x, y))
            fields[component - 1] *= distance / np.hypot(distance, 1)
    return fields


def imprint(domain: ConfinedDomain, amplitudes: Real, vortices: Sequence[Vortex], *, cores: bool) -> Complex:
    """The `bare_imprint`, with the two components in phase.

    In a channel, each vortex's flow comes with a constant phase. That would put the components out of phase along the
    walls, so it is removed.
    """
    fields = bare_imprint(domain, amplitudes, vortices, cores=cores)
    return in_phase(fields) if domain.has_walls else fields


def aimed_imprint(
    domain: ConfinedDomain, amplitudes: Real, vortices: Sequence[Vortex], index: int, degrees: float
) -> Complex:
    """A phase mask's fields, in which the wall leaves the vortex at this `index` in the direction `degrees`."""
    aimed = vortices[index]
    # The relative phase beside that vortex in that direction, which is to be π.
    phase = winding_of(aimed) * math.radians(degrees)
    for other in (*vortices[:index], *vortices[index + 1 :]):
        offset = np.array([complex(aimed.x - other.x, aimed.y - other.y)])
        phase += winding_of(other) * np.angle(domain._flow_at(offset, complex(other.x, other.y))).item()
    return turned_by(bare_imprint(domain, amplitudes, vortices, cores=False), math.pi - phase)
