"""Gradient flow, ∂ψ/∂τ = −δW/δψ*."""

import math

import numpy as np

from vmsim.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain
from vmsim.gpe.energy import local_terms


def flow(condensate: Condensate, domain: Domain, fields: Complex, duration: float) -> Complex:
    """Advance by `duration` with first-order exponential differencing, whose fixed points are exact.

    The stiffness is moved into the exponential, which keeps steps of dτ = 1/stiffness stable.
    """
    shift = condensate.stiffness
    steps = math.ceil(duration * shift - 1e-9)
    rate = domain.kinetic + shift
    gain = -np.expm1(-rate * duration / max(steps, 1)) / rate
    decay = 1 - gain * domain.kinetic
    modes = domain.to_modes(fields)
    for _ in range(steps):
        force = domain.to_modes(local_terms(condensate, domain, fields)[1])
        force *= gain
        modes *= decay
        modes -= force
        fields = domain.from_modes(modes)
    return fields
