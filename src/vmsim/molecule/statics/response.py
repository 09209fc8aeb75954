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

# In ξ: the states of the family that are compared lie on a square lattice of pins with this step.
_STEP = 0.1
# A state and its neighbours along Δx and Δy, in steps of that lattice.
_TRIANGLE = ((0, 0), (1, 0), (0, 1))
# The further states that give each of those three its own two neighbours.
_NEXT_NEIGHBOURS = ((2, 0), (1, 1), (0, 2))
# In core sizes: a molecule smaller than this is relaxed twice. Further apart, a second pass changes Ω by about 0.1 %
# and H by under 1e-4 W₀.
_TIGHT = 4

# Relaxing against this share of the force keeps the response linear, and the state from sliding to another valley.
_FORCE_SHARE = 0.05
# In W₀: the relaxation is that small, so its energy must be found this closely.
_TOLERANCE = 1e-10
_MAX_EVALUATIONS = 200

# The area between the settled states must lie within these multiples of that between their pins. Otherwise settling
# has crushed them together, or is throwing them at a wall.
_LEAST_AREA = 0.35
_GREATEST_AREA = 5
# Ω/π must lie within these multiples of the local density, which is its value for point vortices.
_LEAST_FACTOR = 0.5
_GREATEST_FACTOR = 2
# In W₀: the expansion holds only while the last relaxation lowers the energy by an amount between these.
_LEAST_GAIN = -1e-6
_GREATEST_GAIN = 0.2


@dataclass(frozen=True)
class Response:
    """H and Ω/π of the molecule that settles at `separation`."""

    separation: Real
    energy: float
    momentum_factor: float


def _tangents(domain: ConfinedDomain, fields: Complex, *neighbours: Complex) -> list[Complex]:
    """Steps to the neighbours, less any along ψ itself: a run keeps its norm, and does not feel its global phase."""
    atoms = domain.overlap(fields, fields)
    return [other * (atoms / domain.overlap(fields, other)) - fields for other in neighbours]


def _relaxed(condensate: Condensate, domain: ConfinedDomain, fields: Complex, *neighbours: Complex) -> Complex:
    """The fields once all that carries no momentum towards the neighbours has relaxed; NaN if that fails."""
    # A change along i times a direction carries momentum in that direction, so those changes are ruled out.
    directions = [*_tangents(domain, fields, *neighbours), fields]
    ruled_out = [(1j * direction).view(float).ravel() for direction in directions]
    orthonormal, _ = np.linalg.qr(np.transpose(ruled_out))
    basis = np.ascontiguousarray(orthonormal.T)

    def project(change: Complex) -> Complex:
        reals = change.view(float).ravel()
        reals -= (basis @ reals) @ basis
        return change

    # A constant force cancels all but a small share of the energy's own.
    _, first_gradient = energy_and_gradient(condensate, domain, fields)
    counterforce = (1 - _FORCE_SHARE) * first_gradient
    work_at_start = 2 * domain.overlap(counterforce, fields).real

    def add_counterforce(changed: Complex, gradient: Complex) -> float:
        gradient -= counterforce
        return work_at_start - 2 * domain.overlap(counterforce, changed).real

    best = minimise(
        condensate,
        domain,
        fields,
        project=project,
        extra=add_counterforce,
        tolerance=_TOLERANCE,
        max_evaluations=_MAX_EVALUATIONS,
    )
    if not best.converged:
        return np.full_like(fields, complex(np.nan, np.nan))
    return fields + (best.fields - fields) / _FORCE_SHARE


def berry_response(
    condensate: Condensate, domain: ConfinedDomain, pins: tuple[float, float], pinned: Complex, settle_time: float
) -> Response | None:
    """H and Ω of the centred molecule that settles from a pinned one.

    Args:
        condensate: the mixture.
        domain: a `Channel` or a `Trap`.
        pins: the separation (Δx, Δy) of the pins, in ξ.
        pinned: the fields of least energy with those pins.
        settle_time: the imaginary time for which a seed settles, in ħ/(μ+ν).

    Returns:
        The response, or None where settling or the expansion breaks down.
    """
    pin_x, pin_y = pins
    is_tight = np.hypot(pin_x, pin_y) < _TIGHT / np.sqrt(min(1, condensate.spin_stiffness))
    lattice = _TRIANGLE + _NEXT_NEIGHBOURS if is_tight else _TRIANGLE

    states = {}
    separations = {}
    for i, j in lattice:
        moved = (pin_x + i * _STEP, pin_y + j * _STEP)
        molecule = pin_molecule(condensate, domain, moved, start=pinned, max_evaluations=_MAX_EVALUATIONS)
        states[i, j] = settle(condensate, domain, molecule.fields, settle_time)
        first_vortex, _ = locate_molecule(domain, states[i, j])
        separations[i, j] = 2 * first_vortex
        if not molecule.converged or np.isnan(first_vortex).any():
            return None

    separation = separations[0, 0]
    area = np.linalg.det([separations[1, 0] - separation, separations[0, 1] - separation])
    if not _LEAST_AREA < area / _STEP**2 < _GREATEST_AREA:
        return None

    if is_tight:
        triangle = [
            _relaxed(condensate, domain, states[i, j], states[i + 1, j], states[i, j + 1]) for i, j in _TRIANGLE
        ]
    else:
        triangle = [states[i, j] for i, j in _TRIANGLE]
    state, *neighbours = triangle

    along_x, along_y = _tangents(domain, state, *neighbours)
    momentum_factor = 2 * domain.overlap(along_x, along_y).imag / (np.pi * area)
    [density] = domain.local_density(np.array([separation / 2]))
    if not _LEAST_FACTOR < momentum_factor / density < _GREATEST_FACTOR:
        return None

    relaxed_energy = energy(condensate, domain, _relaxed(condensate, domain, state, *neighbours))
    gain = energy(condensate, domain, state) - relaxed_energy
    if not _LEAST_GAIN < gain < _GREATEST_GAIN:
        return None
    return Response(separation, relaxed_energy, float(momentum_factor))
