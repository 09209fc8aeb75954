"""Quiet vortices: ones that move from the first instant as they will go on moving, with no jump and no ringing.

Their fields obey the GPE, δW/δψ* = i ∂ψ/∂t, where ∂ψ/∂t is that of the slow motion alone. So three states along a short
arc of the orbit are solved for at once. Each is a pinned minimum, driven by i ∂ψ/∂t from the parabola through all
three. A force left on a pin means that its speed was wrong, by that force over 2πn. The pins move along the corrected
arc until they feel none, and then their width no longer matters.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.placement import Vortex, molecule_at
from vmsim.gpe.domains import Domain
from vmsim.gpe.preparation.arc import SPEED_AIM, Arc, Round
from vmsim.gpe.preparation.imprint import field_count, imprint_molecule
from vmsim.gpe.preparation.relative_phase import balanced
from vmsim.gpe.statics.free_energy import relative_phase_is_free

# The drive fades out where the turning pattern would move this many times as fast as sound.
NEAR_ZONE = 1.5
_MAX_ROUNDS = 16
# Each guess is mixed from so many earlier ones.
_MEMORY = 5
# In ξ: the search aims to miss the wanted places by less than this.
_MISS_AIM = 1e-3
# If it cannot meet its aims, it accepts this miss, and this relative error of the speed.
_ACCEPTED_MISS = 0.02
_ACCEPTED_SPEED_ERROR = 0.1


@dataclass(frozen=True)
class QuietState:
    """`velocities` are those of the zeros at `positions`, known to the share `speed_error`.

    With a `problem`, it is the closest that was found.
    """

    fields: Complex
    positions: Real
    velocities: Real
    speed_error: float
    problem: str = ""


def _error_of(found: Round) -> float:
    """Below 1 once both aims are met, and infinite if a vortex was lost."""
    if not math.isfinite(found.miss + found.speed_error):
        return math.inf
    return max(found.miss / _MISS_AIM, found.speed_error / SPEED_AIM)


def _anderson(guesses: list[Real], improved: list[Real]) -> Real:
    """The mixture of the `improved` guesses that would itself change least, if all were linear."""
    changes = np.subtract(improved, guesses)
    products = changes @ changes.T
    # Changes that are nearly parallel would make the products singular.
    products = products + 1e-8 * np.diag(np.diag(products))
    weights = np.linalg.solve(products, np.ones(len(guesses)))
    return weights / weights.sum() @ improved


def _best_round(arc: Arc, care: float) -> Round:
    guesses = [arc.first_guess]
    improved: list[Real] = []
    best = None
    for count in range(round(_MAX_ROUNDS * math.sqrt(care))):
        better, found = arc.improve(guesses[-1])
        error = _error_of(found)
        if best is None or error < _error_of(best):
            best = found
        if math.isinf(error):
            break
        # The first round has only switched the drive on.
        if count > 0 and care * error < 1:
            break
        improved.append(better)
        guesses.append(_anderson(guesses, improved))
        if len(guesses) > _MEMORY:
            del guesses[0]
            del improved[0]
    assert best is not None
    return best


def usual_stride(condensate: Condensate) -> float:
    """How far a vortex moves from one state to the next: well within its core, but enough to stand out from noise."""
    return min(0.5, 0.13 + 0.12 * condensate.core_size)


def quiet_molecule(condensate: Condensate, domain: Domain, wanted: Real, **options: Any) -> QuietState:
    """The quiet molecule with its two vortices at `wanted`. The `options` are those of `quiet_state`."""
    start = imprint_molecule(condensate, domain, wanted, field_count(condensate, domain, wanted))
    return quiet_state(condensate, domain, molecule_at(wanted), start, **options)


def quiet_state(
    condensate: Condensate,
    domain: Domain,
    vortices: Sequence[Vortex],
    start: Complex,
    *,
    stride: float | None = None,
    zone: float = NEAR_ZONE,
    care: float = 1.0,
    has_free_wall: bool = False,
) -> QuietState:
    """From the fields `start`, which hold those vortices. Check its `problem`.

    With less `care` than 1, the search aims that much less closely, and gives up sooner. A free wall is one that
    ends on the cloud's edge.
    """
    if stride is None:
        stride = usual_stride(condensate)
    best = _best_round(Arc(condensate, domain, vortices, start, stride, zone, has_free_wall), care)
    fields = balanced(best.fields) if relative_phase_is_free(condensate, domain) else best.fields
    if best.miss < _ACCEPTED_MISS and best.speed_error < _ACCEPTED_SPEED_ERROR:
        problem = ""
    else:
        problem = "no molecule moves quietly there: it is inside a core, at a wall, or too fast"
    return QuietState(fields, best.positions, best.velocities, best.speed_error, problem)
