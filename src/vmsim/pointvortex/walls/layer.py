"""Where a soft wall acts on a vortex: at the place of the sharp edge that would leave the cloud as many atoms."""

import numpy as np
from scipy.integrate import solve_bvp

from vmsim._support.arrays import Real
from vmsim.geometry.walls import WalledTrap


def wall_layer(trap: WalledTrap) -> float:
    """Return how far inside the trap's outline its wall acts, in ξ: 1.494 for the default wall.

    It comes from the density across a straight stretch of the wall, as the atoms missing inside the outline less those
    beyond it. For unequal components it is the same to about 0.002.
    """
    # Places are distances outside the outline. These two are deep in the cloud and well beyond it.
    inner = -8 * (1 + trap.wall_softness)
    outer = 2 * trap.margin

    def stationary_gpe(place: Real, state: Real) -> Real:
        psi, slope = state
        return np.array([slope, 2 * (psi**2 + trap.wall_potential(place) - 1) * psi])

    def boundary_misses(inner_state: Real, outer_state: Real) -> list[float]:
        inner_psi, _ = inner_state
        outer_psi, _ = outer_state
        return [inner_psi - 1, outer_psi]

    places = np.linspace(inner, outer, 400)
    thomas_fermi = np.sqrt(np.maximum(1 - trap.wall_potential(places), 0))
    guess = np.array([thomas_fermi, np.gradient(thomas_fermi, places)])
    profile = solve_bvp(stationary_gpe, boundary_misses, places, guess, tol=1e-5, max_nodes=10**4)
    if not profile.success:
        raise ValueError(f"the density at the wall was not found: {profile.message}")

    fine_places = np.linspace(inner, outer, 8001)
    psi, _ = profile.sol(fine_places)
    return float(-inner - np.trapezoid(psi**2, fine_places))
