"""How many atoms a trap holds, and the density at which it holds a given number."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vmsim.condensate import Condensate
from vmsim.condensate.laboratory import Laboratory, Scales, rounded
from vmsim.geometry.base import Geometry
from vmsim.geometry.files.scaling import Scaled
from vmsim.geometry.trap import DEFAULT_SPACING
from vmsim.numerics.resolution import resolved_spacing

# The edge of a cloud with more cells than this matters too little to be worth solving for.
_MOST_CELLS = 2**20
# A rough estimate samples the trap at so many points along each axis.
_ROUGH_POINTS = 400

# The search for n₀ takes at most so many rounds with rough estimates, and then with ground states.
_ROUGH_ROUNDS = 12
_EXACT_ROUNDS = 8
# It stops once the number of atoms is this close, and fails if it ends further off than the second share.
_CLOSE_ENOUGH = 1e-3
_GREATEST_MISS = 0.01
# The atoms grow as a power of n₀. An estimate of that power is kept within these bounds.
_LEAST_POWER = 0.8
_GREATEST_POWER = 4
_DENSITY_DIGITS = 4

# For a potential file, the first guess takes so many rounds, and finds the power by raising n₀ by this factor.
_GUESS_ROUNDS = 8
_PROBE = 1.1
# The floor of a file's potential is this quantile of its lower values, so that a few deep pixels do not set it.
_FLOOR_QUANTILE = 0.1


def rough_cloud_size(condensate: Condensate, geometry: Geometry) -> float:
    """The atoms in units of n₀ξ², by the Thomas–Fermi rule, over the part of the trap that can hold a vortex."""
    length, width = geometry.span
    centres = np.arange(_ROUGH_POINTS) - (_ROUGH_POINTS - 1) / 2
    x, y = np.meshgrid(centres * length / _ROUGH_POINTS, centres * width / _ROUGH_POINTS)
    share_inside = np.clip(0.5 + geometry.clearance(x, y) * _ROUGH_POINTS / min(length, width), 0, 1)
    filling = np.mean(geometry.local_density(x, y) * share_inside)
    return float(sum(condensate.densities) * filling * length * width)


@lru_cache(maxsize=256)
def cloud_size(condensate: Condensate, geometry: Geometry) -> float:
    """The atoms in units of n₀ξ², as ∫ n₁ + n₂ of the ground state. A channel or a huge trap gets the rough value."""
    spacing = resolved_spacing(condensate, DEFAULT_SPACING, geometry)
    if not geometry.is_enclosed or np.prod(geometry.grid_shape(spacing)) > _MOST_CELLS:
        return rough_cloud_size(condensate, geometry)
    # The solver takes a second to load, which only a config that counts atoms should pay.
    from vmsim.gpe import ground_state, particle_number
    from vmsim.gpe.domains import domain_of

    trap = domain_of(geometry, spacing=min(spacing, geometry.coarsest_spacing))
    return particle_number(trap, ground_state(condensate, trap))


class _Estimate(NamedTuple):
    """`n0` is in 1/µm². Near it the atoms grow as n₀ to this `power`, which is 1 in a box and 2 in a harmonic trap."""

    n0: float
    power: float


def _atoms_in_file(laboratory: Laboratory, file: Scaled, n0: float) -> float:
    """How many atoms a file's potential holds at this `n0`, by the Thomas–Fermi rule."""
    condensate, scales = laboratory.at(n0)
    x, y, potential = file.bare(scales.xi_um, scales.time_ms)
    rim = np.median(potential[[0, -1]])
    lower_values = potential[potential <= (potential.min() + rim) / 2]
    floor = np.quantile(lower_values, _FLOOR_QUANTILE)
    relative_density = (1 + floor - potential).clip(0)
    cell_areas = np.outer(np.gradient(y), np.gradient(x)) * scales.xi_um**2
    return float(n0 * sum(condensate.densities) * np.sum(relative_density * cell_areas))


def _guess_from_file(laboratory: Laboratory, atoms: float, file: Scaled) -> _Estimate:
    x_um, y_um, _ = file.bare(1.0, 1.0)
    n0 = float(2 * atoms / (np.ptp(x_um) * np.ptp(y_um)))
    for _ in range(_GUESS_ROUNDS):
        held = _atoms_in_file(laboratory, file, n0)
        growth = _atoms_in_file(laboratory, file, _PROBE * n0) / held
        power = max(1.0, math.log(growth, _PROBE))
        n0 *= (atoms / held) ** (1 / power)
    return _Estimate(n0, power)


def _improved(
    estimate: _Estimate, shortfall: Callable[[float], float], rounds: int, *, fit_power: bool
) -> tuple[_Estimate, float]:
    """A better estimate, and the last shortfall: the atoms that are wanted, over those that a given n₀ holds."""
    n0, power = estimate
    previous = None
    for _ in range(rounds):
        factor = shortfall(n0)
        if fit_power and previous is not None:
            previous_n0, previous_factor = previous
            slope = math.log(previous_factor / factor) / math.log(n0 / previous_n0)
            power = float(np.clip(slope, _LEAST_POWER, _GREATEST_POWER))
        previous = (n0, factor)
        n0 *= factor ** (1 / power)
        if abs(factor - 1) < _CLOSE_ENOUGH:
            break
    return _Estimate(n0, power), factor


def with_atoms(
    laboratory: Laboratory, atoms: float, geometry_at: Callable[[Scales], Geometry], extent: float | Scaled
) -> tuple[Condensate, Scales]:
    """The mixture and the scales at the density at which the trap holds so many `atoms`.

    The density sets ξ, and so the trap's size in ξ, which `geometry_at` gives. The search starts from the `extent`,
    which is the trap's least size in µm, or its potential file. Raises a ValueError if no density is found.
    """
    wanted = atoms / laboratory.atoms_per_unit

    def rough_shortfall(n0: float) -> float:
        condensate, scales = laboratory.at(n0)
        return wanted / rough_cloud_size(condensate, geometry_at(scales))

    def exact_shortfall(n0: float) -> float:
        condensate, scales = laboratory.at(n0)
        return wanted / cloud_size(condensate, geometry_at(scales))

    if isinstance(extent, Scaled):
        estimate = _guess_from_file(laboratory, atoms, extent)
    else:
        estimate = _Estimate(n0=atoms / extent**2, power=1)
        estimate, _ = _improved(estimate, rough_shortfall, _ROUGH_ROUNDS, fit_power=False)
    estimate, shortfall = _improved(estimate, exact_shortfall, _EXACT_ROUNDS, fit_power=isinstance(extent, Scaled))
    if abs(shortfall - 1) > _GREATEST_MISS:
        raise ValueError(f"no density was found at which its trap holds {atoms:g} atoms; give a density instead")
    return laboratory.at(rounded(estimate.n0, _DENSITY_DIGITS))
