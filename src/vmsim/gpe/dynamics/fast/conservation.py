"""The energy that the fast steps conserve when there is no protocol.

Strang splitting follows a slightly different Hamiltonian exactly. With T the kinetic and Rabi energy, V the rest, and
dots for the motion that the *other* part alone would cause, it is

    W̃ = T + V + dt² (V̈/12 − T̈/24) + O(dt⁴).

W itself wanders by the dt² term, which at long steps would blunt the checks on a run.
"""

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.fast.driver import angles_of
from vmsim.gpe.statics.free_energy import local_terms
from vmsim.gpe.statics.ground_state import ground_energy
from vmsim.numerics.components import exchanged, partner


def _real_product(first: Complex, second: Complex) -> Real:
    """Re first* second, cell by cell."""
    return first.real * second.real + first.imag * second.imag


def conserved_energy(condensate: Condensate, domain: ConfinedDomain, fields: Complex, dt: float, cap: float) -> float:
    """W̃, for steps of `dt` with the kinetic energy of each mode held below `cap`. The fields may be one or two."""
    kinetic = np.minimum(domain.kinetic, cap)
    rates = angles_of(condensate, condensate.level_shift, duration=1.0)
    own_interactions = np.reshape([rates.g1, rates.g2], (2, 1, 1))[: len(fields)]
    offsets = np.reshape([rates.offset1, rates.offset2], (2, 1, 1))[: len(fields)]

    def apply_t(values: Complex) -> Complex:
        return domain.apply(kinetic, values) + condensate.rabi * (values - partner(values))

    def mean_field(density: Real) -> Real:
        return own_interactions * density + rates.g12 * exchanged(density)

    potential = mean_field(_real_product(fields, fields) - 1) + offsets
    if domain.potential is not None:
        potential = potential + domain.potential
    t_force = apply_t(fields)
    v_force = potential * fields

    density_rate = 2 * _real_product(1j * fields, t_force)
    density_acceleration = 2 * (_real_product(t_force, t_force) - _real_product(fields, apply_t(t_force)))
    v_acceleration = np.vdot(potential, density_acceleration) + np.vdot(density_rate, mean_field(density_rate))
    t_acceleration = 2 * (np.vdot(v_force, apply_t(v_force)) - np.vdot(potential * v_force, t_force)).real
    correction = dt**2 * (v_acceleration / 12 - t_acceleration / 24)

    # The Rabi energy is among the local terms, so it is taken out of T.
    capped_kinetic = np.vdot(fields, t_force).real - condensate.rabi * np.vdot(fields, fields - partner(fields)).real
    local_energy, _ = local_terms(condensate, domain, fields)
    rest = (capped_kinetic + correction) * domain.cell_area * 2 / len(fields)
    return float(rest) + local_energy - ground_energy(condensate, domain)
