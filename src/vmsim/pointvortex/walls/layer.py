"""Where a soft wall acts: as far inside its outline as the depth that the missing atoms would fill."""

import numpy as np
from scipy.integrate import solve_bvp

from vmsim._support.arrays import Real
from vmsim.geometry.walls import WalledTrap


def wall_layer(trap: WalledTrap) -> float:
    """∫ (1 − n) across a straight stretch of the wall, less what lies beyond it: 1.494 for the default wall.

    For unequal components it is the same to about 0.002.
    """
    inner, outer = -8 * (1 + trap.wall_softness), 2 * trap.margin

    def curvature(place: Real, state: Real) -> Real:
        return np.array([state[1], 2 * (state[0] ** 2 + trap.wall_potential(place) - 1) * state[0]])

    places = np.linspace(inner, outer, 400)
    guess = np.sqrt(np.maximum(1 - trap.wall_potential(places), 0))
    state = np.array([guess, np.gradient(guess, places)])
    profile = solve_bvp(
        curvature, lambda first, last: [first[0] - 1, last[0]], places, state, tol=1e-5, max_nodes=10**4
    )
    if not profile.success:
        raise ValueError(f"the density at the wall was not found: {profile.message}")
    fine = np.linspace(inner, outer, 8001)
    return float(-inner - np.trapezoid(profile.sol(fine)[0] ** 2, fine))
