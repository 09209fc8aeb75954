"""How fine a grid and a time step must be. Light to import, so that a config can be checked at once."""

import math

from vmsim.condensate import Condensate
from vmsim.condensate.equation.extremes import Extremes
from vmsim.geometry.base import Geometry
from vmsim.geometry.trap import POTENTIAL_CEILING

SETTLE_TIME = 30.0
# The share of the stability limit that an automatic time step may use.
STEP_SAFETY = 0.97
# In ħ/(μ+ν): the times between two looks to choose from, longest first.
_ROUND_INTERVALS = (10.0, 5.0, 2.0, 1.0, 0.5, 0.2, 0.1)
_SHORTEST_AUTOMATIC_LIMIT = 4000.0


def resolved_spacing(condensate: Condensate, spacing: float, geometry: Geometry | None = None) -> float:
    """`spacing`, reduced in step with the sharper core, which shrinks below ξ for g₁₂ < 0 or a stiffer component."""
    sharpness = condensate.self_interaction if condensate.is_equal else condensate.sharpest_core**-2
    if geometry is not None:
        sharpness *= geometry.peak_density
    return spacing / math.sqrt(max(1.0, sharpness))


def spacing_under(extremes: Extremes, condensate: Condensate, spacing: float, geometry: Geometry) -> float:
    """The same for the whole of a protocol, in which a detuning or an attractive beam may sharpen the cores."""
    at_first = resolved_spacing(condensate, spacing, geometry)
    at_worst = resolved_spacing(extremes.condensate, spacing, geometry)
    return min(at_first, at_worst) / math.sqrt(1 + extremes.depth)


def kinetic_cap(dx: float, dy: float) -> float:
    """The kinetic energy at the edge of k-space. Its corners lie higher, but hold nothing."""
    return 0.5 * (math.pi / max(dx, dy)) ** 2


def stability_limit(
    condensate: Condensate,
    dx: float,
    dy: float,
    geometry: Geometry | None = None,
    *,
    capped: bool = False,
    extremes: Extremes | None = None,
) -> float:
    """The dt at which the fastest Bogoliubov mode turns by π in a step, and Strang splitting resonates.

    It is longer if the kinetic energy is `capped`. A mode up a trap's wall must not turn by 2π either, or the cloud
    would leak into it.
    """
    if extremes is None:
        extremes = Extremes(condensate, condensate.nu)
    level_shift = abs(extremes.condensate.level_shift)
    peak_density = 1.0
    wall = 0.0
    if geometry is not None:
        peak_density = max(1, geometry.peak_density)
        wall = min(geometry.highest_potential, POTENTIAL_CEILING) + extremes.top + level_shift
    interaction = 2 * extremes.condensate.stiffness * (peak_density + extremes.depth)

    if capped:
        # The capped modes all turn at one rate, so a resonance part of the way up a wall would have time to grow.
        return math.pi / (kinetic_cap(dx, dy) + max(interaction, wall - 1, 2 * level_shift))
    kinetic = 0.5 * ((math.pi / dx) ** 2 + (math.pi / dy) ** 2)
    limit = math.pi / max(kinetic + interaction, (kinetic + wall) / 2)
    return min(limit, extremes.longest_step)


def stepping(limit: float, interval: float, dt: float | None = None) -> tuple[float, int]:
    """dt and the steps between samples: the largest safe dt that divides `interval`, unless one is given."""
    if dt is not None:
        return dt, max(1, round(interval / dt))
    steps = math.ceil(interval / (STEP_SAFETY * limit))
    return interval / steps, steps


def longest_run(geometry: Geometry) -> float:
    """The time at which an automatic duration gives up. The slowest ordinary orbits take about twice `slow_time`."""
    return max(_SHORTEST_AUTOMATIC_LIMIT, 8 * geometry.slow_time)


def fastest_rotation(condensate: Condensate) -> float:
    """A bound on the angular speed of the tightest molecule."""
    by_coupling = 6 * condensate.rabi
    by_attraction = 0.8 * max(0.0, -condensate.cross_interaction)
    by_polarisation = 4 * abs(condensate.polarisation) * condensate.rabi / (1 - condensate.polarisation**2)
    return by_coupling + by_attraction + by_polarisation


def sample_interval(condensate: Condensate) -> float:
    """A round time between detections, in which the tightest molecule turns by under a radian."""
    for interval in _ROUND_INTERVALS:
        if interval * fastest_rotation(condensate) < 1:
            return interval
    return _ROUND_INTERVALS[-1]
