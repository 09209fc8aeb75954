"""Published numbers that a sweep is checked against."""

import math

from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry

# S. Choudhury and J. Brand, Phys. Rev. A 106, 043319 (2022). Its Tables I and II are keyed by (ν/μ, g₁₂/g).
BOX = 180.0
WIDTH = 100.0
# The paper fits only the distances below this.
FIT_LIMIT = 40.0

TABLES: dict[tuple[float, float], dict[str, float]] = {
    (2e-4, 0.9): {"d_eq": 14.83, "beta": 53.8687, "gamma": 0.0614, "delta": 22.3328},
    (2e-3, 0.9): {"d_eq": 8.83, "beta": 26.9334, "gamma": 0.2824, "delta": 25.1213},
    (2e-4, 0.0): {"a": 1.0227, "l_a": 17.81416077, "b": -0.96324, "l_b": 17.81416075, "c": 33.3192},
    (2e-3, 0.0): {"a": 1.1218, "l_a": 10.0701960, "b": -0.8672, "l_b": 10.0701959, "c": 33.3336},
}
# How many fixed points of each kind Figs. 3 and 4 show, at D = WIDTH.
FIXED_POINTS = {
    (2e-4, 0.0): {"minimum": 1, "maximum": 0, "saddle": 2},
    (2e-4, 0.9): {"minimum": 2, "maximum": 1, "saddle": 4},
}


def table_key(condensate: Condensate) -> tuple[float, float] | None:
    """The paper's parameter set that equals this one, if any."""
    for nu, g12 in TABLES if condensate.is_equal else ():
        if math.isclose(nu, condensate.nu) and math.isclose(g12, condensate.g12, abs_tol=1e-12):
            return nu, g12
    return None


# Fig. 1b of L. Calderaro, A. L. Fetter, P. Massignan and P. Wittek, arXiv:1609.03966, in our units: for each ν/μ, the
# anticlockwise rate of rotation times DISC_TIME. It is read from their plot, for g₁₂ = 0 in a disc with a hard wall.
DISC_ROTATION = {1e-5: 0.28, 1e-4: 0.08, 1.58e-4: -0.03, 2.51e-4: -0.19, 3.98e-4: -0.40}
DISC_TIME, DISC_READING_ERROR, DISC_RADIUS, DISC_DISTANCE = 500.0, 0.01, 43.1, 22.36


def disc_rotation(condensate: Condensate, geometry: Geometry) -> float | None:
    """Their rate, if this is one of their cases. A soft wall acts about ½ ξ further in than a hard one."""
    theirs = condensate.is_equal and not condensate.g12 and geometry.symmetry.round and geometry.is_flat
    if not (theirs and 0 <= geometry.span[0] / 2 - DISC_RADIUS <= 0.6):
        return None
    return next((rate for nu, rate in DISC_ROTATION.items() if math.isclose(nu, condensate.nu)), None)


def is_disc_seed(separation_x: float, separation_y: float, *centre: float) -> bool:
    return abs(math.hypot(separation_x, separation_y) - DISC_DISTANCE) < 0.02 and not any(centre)
