"""The energy that a split step conserves.

Strang splitting follows a slightly different Hamiltonian exactly. With T the kinetic and Rabi energy, V the rest, and
dots for the motion that the *other* part alone would cause, it is

    W̃ = T + V + dt² (V̈/12 − T̈/24) + O(dt⁴).

W itself wanders by the dt² term, which at long steps would blunt the checks on a run.
"""

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.statics.free_energy import local_terms
from vmsim.gpe.statics.ground_state import ground_energy
from vmsim.numerics.components import exchanged, partner


def _product(first: Complex, second: Complex) -> Real:
    """Re first* second, cell by cell."""
    return first.real * second.real + first.imag * second.imag


def level_offsets(condensate: Condensate) -> tuple[float, float]:
    """Each component's local energy where n₁ = n₂ = 1, apart from the trap."""
    offset = condensate.self_interaction * condensate.asymmetry + condensate.level_shift
    return offset, -offset


def conserved_energy(condensate: Condensate, domain: ConfinedDomain, fields: Complex, dt: float, cap: float) -> float:
    """W̃, for steps of `dt` with the kinetic energy of each mode held below `cap`."""
    kinetic, rabi = np.minimum(domain.kinetic, cap), condensate.rabi
    own, offsets = (
        np.reshape(pair, (2, 1, 1))[: len(fields)] for pair in (condensate.self_interactions, level_offsets(condensate))
    )

    def linear(values: Complex) -> Complex:
        return domain.apply(kinetic, values) + rabi * (values - partner(values))

    def mean_field(density: Real) -> Real:
        return own * density + condensate.cross_interaction * exchanged(density)

    local = mean_field(_product(fields, fields) - 1) + offsets + (0 if domain.potential is None else domain.potential)
    moved, turned = linear(fields), local * fields
    density_rate = 2 * _product(1j * fields, moved)
    density_acceleration = 2 * (_product(moved, moved) - _product(fields, linear(moved)))
    v_acceleration = np.vdot(local, density_acceleration) + np.vdot(density_rate, mean_field(density_rate))
    t_acceleration = 2 * (np.vdot(turned, linear(turned)) - np.vdot(local * turned, moved)).real
    free_motion = np.vdot(fields, moved).real - rabi * np.vdot(fields, fields - partner(fields)).real
    total = (free_motion + dt**2 * (v_acceleration / 12 - t_acceleration / 24)) * domain.cell_area * 2 / len(fields)
    return float(total) + local_terms(condensate, domain, fields)[0] - ground_energy(condensate, domain)
