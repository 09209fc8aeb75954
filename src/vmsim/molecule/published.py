"""Published numbers that a sweep is checked against."""

import math

from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry

# These are from S. Choudhury and J. Brand, Phys. Rev. A 106, 043319 (2022).
# The side of its box, in ξ.
BOX = 180.0
# The width of its channel, in ξ.
WIDTH = 100.0
# It fits only the distances below this, in ξ.
FIT_LIMIT = 40.0

# Its Tables I and II, by (ν/μ, g₁₂/g).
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

# These are from Fig. 1b of L. Calderaro, A. L. Fetter, P. Massignan and P. Wittek, arXiv:1609.03966, in our units.
# That is for a centred molecule with g₁₂ = 0, in a disc with a hard wall.
# For each ν/μ: the anticlockwise rate of rotation times DISC_TIME, as read from their plot.
DISC_ROTATION = {1e-5: 0.28, 1e-4: 0.08, 1.58e-4: -0.03, 2.51e-4: -0.19, 3.98e-4: -0.40}
# In ħ/(μ+ν).
DISC_TIME = 500.0
# The values in DISC_ROTATION could be read to within this.
DISC_READING_ERROR = 0.01
# The disc's radius, in ξ.
DISC_RADIUS = 43.1
# The distance between the two vortices, in ξ.
DISC_DISTANCE = 22.36

# In ξ: a soft wall acts about ½ ξ further in than a hard one, so our disc may be up to this much larger than theirs.
_EXTRA_RADIUS = 0.6
# In ξ: a seed is theirs if its distance is within this of DISC_DISTANCE.
_DISTANCE_TOLERANCE = 0.02


def table_key(condensate: Condensate) -> tuple[float, float] | None:
    """The key of TABLES that describes this condensate; None if there is none."""
    if not condensate.is_equal:
        return None
    for nu, g12 in TABLES:
        if math.isclose(nu, condensate.nu) and math.isclose(g12, condensate.g12, abs_tol=1e-12):
            return nu, g12
    return None


def disc_rotation(condensate: Condensate, geometry: Geometry) -> float | None:
    """The value in DISC_ROTATION for this condensate and geometry; None unless they are one of that figure's cases."""
    if not (condensate.is_equal and condensate.g12 == 0):
        return None
    if not (geometry.symmetry.round and geometry.is_flat):
        return None
    diameter, _ = geometry.span
    if not 0 <= diameter / 2 - DISC_RADIUS <= _EXTRA_RADIUS:
        return None
    for nu, rate in DISC_ROTATION.items():
        if math.isclose(nu, condensate.nu):
            return rate
    return None


def is_disc_seed(separation_x: float, separation_y: float, *centre: float) -> bool:
    """Whether a seed with this separation and `centre`, in ξ, is the molecule of that figure."""
    distance = math.hypot(separation_x, separation_y)
    return abs(distance - DISC_DISTANCE) < _DISTANCE_TOLERANCE and not any(centre)
