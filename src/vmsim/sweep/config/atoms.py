"""How many atoms a geometry holds, in n₀ξ²."""

from functools import lru_cache

import numpy as np

from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry
from vmsim.numerics.resolution import DEFAULT_SPACING, resolved_spacing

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
    if geometry.endless or np.prod(geometry.grid_shape(spacing)) > _MOST_CELLS:
        return rough_cloud_size(condensate, geometry)
    # The solver takes a second to load, which only a config that counts atoms should pay.
    from vmsim.gpe import ground_state, particle_number
    from vmsim.gpe.domains import domain_of

    trap = domain_of(geometry, spacing=min(spacing, geometry.coarsest_spacing))
    return particle_number(trap, ground_state(condensate, trap))
