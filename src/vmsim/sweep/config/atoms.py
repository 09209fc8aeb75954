"""How many atoms a geometry holds, in n₀ξ²."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from vmsim.condensate import Condensate
from vmsim.condensate.laboratory import Laboratory, Scales, rounded
from vmsim.geometry.base import Geometry
from vmsim.geometry.files.scaling import Scaled
from vmsim.geometry.trap import DEFAULT_SPACING
from vmsim.numerics.resolution import resolved_spacing

# A larger cloud's edge matters too little to be worth solving for.
_MOST_CELLS = 2**20


def rough_cloud_size(condensate: Condensate, geometry: Geometry) -> float:
    """By Thomas and Fermi's rule, where the cloud can hold a vortex. A channel counts as its ribbon."""
    x, y = np.meshgrid(*(np.arange(-199.5, 200) * span / 400 for span in geometry.span))
    share = np.mean(
        geometry.local_density(x, y) * np.clip(0.5 + geometry.clearance(x, y) * 400 / min(geometry.span), 0, 1)
    )
    return float(sum(condensate.densities) * share * geometry.span[0] * geometry.span[1])


@lru_cache(maxsize=256)
def cloud_size(condensate: Condensate, geometry: Geometry) -> float:
    """∫ n₁ + n₂ of the ground state."""
    spacing = resolved_spacing(condensate, DEFAULT_SPACING, geometry)
    if not geometry.is_enclosed or np.prod(geometry.grid_shape(spacing)) > _MOST_CELLS:
        return rough_cloud_size(condensate, geometry)
    # The solver takes a second to load, which only a config that counts atoms should pay.
    from vmsim.gpe import ground_state, particle_number
    from vmsim.gpe.domains import domain_of

    trap = domain_of(geometry, spacing=min(spacing, geometry.coarsest_spacing))
    return particle_number(trap, ground_state(condensate, trap))


def _guess_from_file(laboratory: Laboratory, atoms: float, file: Scaled) -> tuple[float, float]:
    """n₀ by Thomas and Fermi's rule, and the power of n₀ with which the atoms grow: from 1 in a box to 2 in a bowl."""

    def held(n0: float) -> float:
        condensate, scales = laboratory.at(n0)
        x, y, values = file.bare(scales.xi_um, scales.time_ms)
        floor = np.quantile(values[values <= (values.min() + np.median(values[[0, -1]])) / 2], 0.1)
        area = np.outer(np.gradient(y), np.gradient(x)) * scales.xi_um**2
        return float(n0 * sum(condensate.densities) * np.sum((1 + floor - values).clip(0) * area))

    x, y, _ = file.bare(1.0, 1.0)
    n0 = float(2 * atoms / (np.ptp(x) * np.ptp(y)))
    for _ in range(8):
        power = max(1.0, math.log(held(1.1 * n0) / held(n0), 1.1))
        n0 *= (atoms / held(n0)) ** (1 / power)
    return n0, power


def with_atoms(
    laboratory: Laboratory, atoms: float, geometry_at: Callable[[Scales], Geometry], extent: float | Scaled
) -> tuple[Condensate, Scales]:
    """In units of ξ the cloud grows about as a power of n₀, so each estimate of its size corrects n₀ by a factor."""
    wanted, from_file = atoms / laboratory.atoms_per_unit, isinstance(extent, Scaled)
    n0, power = _guess_from_file(laboratory, atoms, extent) if isinstance(extent, Scaled) else (atoms / extent**2, 1)
    for size, rounds in (rough_cloud_size, 0 if from_file else 12), (cloud_size, 8):
        last = None
        for _ in range(rounds):
            condensate, scales = laboratory.at(n0)
            factor = wanted / size(condensate, geometry_at(scales))
            if from_file and last:
                power = float(np.clip(math.log(last[1] / factor) / math.log(n0 / last[0]), 0.8, 4))
            last, n0 = (n0, factor), n0 * factor ** (1 / power)
            if abs(factor - 1) < 1e-3:
                break
    if abs(factor - 1) > 0.01:
        raise ValueError(f"no density was found at which its trap holds {atoms:g} atoms; give a density instead")
    return laboratory.at(rounded(n0, 4))
