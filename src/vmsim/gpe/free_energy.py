"""The free energy, measured from the uniform state, and its gradient.

W = ∫ ½|∇ψ₁|² + ½|∇ψ₂|² + (g/2)[(n₁−1)² + (n₂−1)²] + g₁₂(n₁−1)(n₂−1) + ν|ψ₁−ψ₂|²
"""

import numpy as np

from vmsim.arrays import Complex
from vmsim.components import exchanged, partner
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain


def local_terms(condensate: Condensate, domain: Domain, fields: Complex) -> tuple[float, Complex]:
    """W and δW/δψ*, both without their kinetic part."""
    excess = fields.real**2 + fields.imag**2 - 1
    potential = condensate.self_interaction * excess + condensate.cross_interaction * exchanged(excess)
    difference = fields - partner(fields)
    total = np.vdot(excess, potential) + condensate.rabi * np.vdot(difference, difference).real
    difference *= condensate.rabi
    difference += potential * fields
    return float(total) * domain.cell_area / len(fields), difference


def energy_and_gradient(condensate: Condensate, domain: Domain, fields: Complex) -> tuple[float, Complex]:
    """W, and δW/δψ*, which is the right-hand side of the GPE i ∂ψ/∂t = δW/δψ*."""
    local_energy, gradient = local_terms(condensate, domain, fields)
    kinetic = domain.apply(domain.kinetic, fields)
    gradient += kinetic
    return local_energy + domain.overlap(fields, kinetic).real, gradient


def energy(condensate: Condensate, domain: Domain, fields: Complex) -> float:
    """W of both components, in W₀."""
    modes = domain.to_modes(fields)
    return local_terms(condensate, domain, fields)[0] + domain.overlap(modes, domain.kinetic * modes).real


def particle_number(domain: Domain, fields: Complex) -> float:
    """∫ n₁ + n₂, in n₀ξ²."""
    return domain.overlap(fields, fields).real
