"""Tables I and II of S. Choudhury and J. Brand, Phys. Rev. A 106, 043319 (2022), keyed by (ν/μ, g₁₂/g)."""

import math

from vmsim.condensate import Condensate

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
    for nu, g12 in TABLES:
        if math.isclose(nu, condensate.nu) and math.isclose(g12, condensate.g12, abs_tol=1e-12):
            return nu, g12
    return None
