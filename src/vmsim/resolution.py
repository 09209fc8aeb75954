"""How fine a grid and a time step must be. Light to import, so that a config can be checked at once."""

import math

from vmsim.condensate import Condensate

DEFAULT_SPACING = 0.78
SETTLE_TIME = 30.0
# The share of the stability limit that an automatic time step may use.
STEP_SAFETY = 0.97
# FFTW is quick on these times a power of two.
_ODD_FACTORS = (1, 3, 5, 7, 9, 15)


def cell_count(length: float, spacing: float) -> int:
    """The smallest even, FFT-friendly number of cells that are no larger than `spacing`."""
    if not (0 < length < math.inf and 0 < spacing < math.inf):
        raise ValueError(f"length {length} and spacing {spacing} must be positive and finite")
    needed = max(8, math.ceil(length / spacing - 1e-9))
    return min(odd << max(1, (math.ceil(needed / odd) - 1).bit_length()) for odd in _ODD_FACTORS)


def resolved_spacing(condensate: Condensate, spacing: float) -> float:
    """`spacing`, reduced in step with the vortex core, which shrinks below ξ for g₁₂ < 0."""
    return spacing / math.sqrt(max(1.0, condensate.self_interaction))


def stability_limit(condensate: Condensate, dx: float, dy: float) -> float:
    """The dt at which the fastest Bogoliubov mode turns by π in a step, and Strang splitting resonates."""
    largest_kinetic = 0.5 * ((math.pi / dx) ** 2 + (math.pi / dy) ** 2)
    return math.pi / (largest_kinetic + 2 * condensate.stiffness)


def stepping(limit: float, interval: float, dt: float | None = None) -> tuple[float, int]:
    """dt and the steps between samples: the largest safe dt that divides `interval`, unless one is given."""
    if dt is not None:
        return dt, max(1, round(interval / dt))
    steps = math.ceil(interval / (STEP_SAFETY * limit))
    return interval / steps, steps


def longest_run(width: float) -> float:
    """Where an automatic duration gives up. The slowest ordinary orbits take about 2 D²."""
    return max(4000.0, 8 * width**2)


def sample_interval(condensate: Condensate) -> float:
    """A round time between detections, in which the tightest molecule turns by under a radian."""
    fastest_rotation = 6 * condensate.rabi + 0.8 * max(0.0, -condensate.cross_interaction)
    return next((t for t in (10.0, 5.0, 2.0, 1.0, 0.5, 0.2) if t * fastest_rotation < 1), 0.1)
