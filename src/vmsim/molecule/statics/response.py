"""How a seeded molecule will move, from static fields alone.

On any family of states ψ(q), the GPE reduces to Ω dΔx/dt = ∂H/∂Δy and Ω dΔy/dt = −∂H/∂Δx, where H is their energy and
Ω = 2 Im ∫ ∂ₓψ* ∂ᵧψ their Berry curvature. Point vortices have Ω = π. The reduction is exact for a family that the GPE
never leaves. We start from the settled states that runs start from, and relax each in all directions that carry no
momentum along the family. That takes out the energy of the fast ringing, and so accounts for the cores' inertia.
The tangents change as the states do, so for a tight molecule this is done twice.
"""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.statics.free_energy import energy_and_gradient
from vmsim.gpe.statics.ground_state import energy
from vmsim.gpe.statics.minimise import minimise
from vmsim.molecule.statics.pinning import locate_molecule, pin_molecule
from vmsim.molecule.statics.settling import settle

_STEP = 0.1
# Relaxing against this share of the force keeps the response linear, and the state from sliding to another valley.
_PROBE = 0.05
_MAX_EVALUATIONS = 200
# In core sizes. Further apart, a second pass changes Ω by about 0.1 % and H by under 1e-4 W₀.
_TIGHT = 4


@dataclass(frozen=True)
class Response:
    """H and Ω/π of the molecule that settles at `separation`."""

    separation: Real
    energy: float
    momentum_factor: float


def _tangents(domain: ConfinedDomain, fields: Complex, *neighbours: Complex) -> list[Complex]:
    """Steps to the neighbours, less any along ψ itself: a run keeps its norm, and does not feel its global phase."""
    number = domain.overlap(fields, fields)
    return [other * (number / domain.overlap(fields, other)) - fields for other in neighbours]


def _relaxed(condensate: Condensate, domain: ConfinedDomain, fields: Complex, *neighbours: Complex) -> Complex:
    """The fields once all that carries no momentum towards the neighbours has relaxed; NaN if that fails."""
    held = [(1j * direction).view(float).ravel() for direction in (*_tangents(domain, fields, *neighbours), fields)]
    basis = np.ascontiguousarray(np.linalg.qr(np.transpose(held))[0].T)

    def project(change: Complex) -> Complex:
        reals = change.view(float).ravel()
        reals -= (basis @ reals) @ basis
        return change

    drive = (1 - _PROBE) * energy_and_gradient(condensate, domain, fields)[1]

    def driven(changed: Complex, gradient: Complex) -> float:
        gradient -= drive
        return work_at_start - 2 * domain.overlap(drive, changed).real

    work_at_start = 2 * domain.overlap(drive, fields).real
    best = minimise(
        condensate,
        domain,
        fields,
        project=project,
        extra=driven,
        tolerance=1e-10,
        max_evaluations=_MAX_EVALUATIONS,
    )
    return fields + (best.fields - fields) / _PROBE * (1 if best.converged else np.nan)


def berry_response(
    condensate: Condensate, domain: ConfinedDomain, pins: tuple[float, float], pinned: Complex, settle_time: float
) -> Response | None:
    """The response of the molecule `pinned` at `pins`, or None where settling or the expansion breaks down."""
    tight = np.hypot(*pins) < _TIGHT / np.sqrt(min(1, condensate.spin_stiffness))
    corners = [(0, 0), (1, 0), (0, 1)]
    states, places = {}, {}
    for i, j in corners + [(2, 0), (1, 1), (0, 2)] * int(tight):
        moved = (pins[0] + i * _STEP, pins[1] + j * _STEP)
        molecule = pin_molecule(condensate, domain, moved, start=pinned, max_evaluations=_MAX_EVALUATIONS)
        states[i, j] = settle(condensate, domain, molecule.fields, settle_time)
        places[i, j] = 2 * locate_molecule(domain, states[i, j])[0]
        if not molecule.converged or np.isnan(places[i, j]).any():
            return None
    area = np.linalg.det([places[1, 0] - places[0, 0], places[0, 1] - places[0, 0]])
    # Settling has crushed the neighbours together, or is throwing them at a wall.
    if not 0.35 < area / _STEP**2 < 5:
        return None
    triangle = [states[corner] for corner in corners]
    if tight:
        triangle = [_relaxed(condensate, domain, states[i, j], states[i + 1, j], states[i, j + 1]) for i, j in corners]
    factor = 2 * domain.overlap(*_tangents(domain, *triangle)).imag / (np.pi * area)
    if not 0.5 < factor / domain.local_density(places[0, 0][None] / 2)[0] < 2:
        return None
    before, after = (
        energy(condensate, domain, state) for state in (triangle[0], _relaxed(condensate, domain, *triangle))
    )
    # The expansion holds only while its last correction is modest.
    return Response(places[0, 0], after, float(factor)) if -1e-6 < before - after < 0.2 else None
