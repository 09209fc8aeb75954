"""Gradient flow, ∂ψ/∂τ = −δW/δψ*."""

import math

from scipy.special import exprel

from vmsim.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain
from vmsim.gpe.free_energy import local_terms


def flow(condensate: Condensate, domain: Domain, fields: Complex, duration: float, *, step: float = 1.0) -> Complex:
    """Advance by `duration` with first-order exponential differencing, whose fixed points are exact.

    `step` is the largest dτ; it is cut to stay below the limit of stability, 1/stiffness.
    """
    steps = math.ceil(duration / min(step, 0.9 / condensate.stiffness) - 1e-9)
    step = duration / max(steps, 1)
    gain = step * exprel(-step * domain.kinetic)
    decay = 1 - gain * domain.kinetic
    modes = domain.to_modes(fields)
    for _ in range(steps):
        force = domain.to_modes(local_terms(condensate, domain, fields)[1])
        force *= gain
        modes *= decay
        modes -= force
        fields = domain.from_modes(modes)
    return fields
