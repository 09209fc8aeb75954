"""How a molecule in the box looks from afar, beside a pair of point vortices at its zeros."""

import math

import numpy as np
from scipy.ndimage import correlate1d, map_coordinates
from scipy.special import iv, kv

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import TwistedBox
from vmsim.numerics.components import both_components

# The phases are read at these angles, on two rings round the molecule.
_ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)
# The radii of the two rings, as shares of the outer one's.
_RINGS = np.array([0.85, 1.0])
# The outer ring lies beyond the vortices by this many times the wall's thickness plus the core's size.
_RING_DISTANCE = 3
# Its radius is at most this share of the box's side.
_LARGEST_RING = 0.45
# The line between two point vortices is summed in this many pieces.
_PIECES = 200
# The weights of a first derivative of eighth order.
_STENCIL = np.array([1 / 280, -4 / 105, 1 / 5, -4 / 5, 0, 4 / 5, -1 / 5, 4 / 105, -1 / 280])


def _phase_on_rings(box: TwistedBox, field: Complex, radii: Real) -> Real:
    """One component's phase on (ring, angle), less the winding about the origin. Without that, it is smooth there."""
    points = np.multiply.outer(radii, np.exp(1j * _ANGLES))
    rows = (points.imag - box.y[0]) / box.dy
    columns = (points.real - box.x[0]) / box.dx
    unwound = map_coordinates(field * box.z.conj(), (rows, columns), mode="nearest")
    return np.unwrap(np.angle(unwound))


def _falling_part(phase: Real, order: int, falling: Real, rising: Real) -> float:
    """The weight of the solution that falls off outwards, in the phase's term with sin(order · θ).

    The solution that rises outwards is the box's own reflection. Both are given on two rings, which tells them apart.
    """
    harmonic = 2 * np.mean(phase * np.sin(order * _ANGLES), axis=1)
    falling_weight, _ = np.linalg.solve(np.transpose([falling, rising]), harmonic)
    return float(falling_weight)


def _dipole_of_point_vortices(places: Real, screening: float) -> float:
    """The weight of K₁(r/λ) sin θ in the relative phase of two point vortices, where λ is the `screening` length."""
    x1, x2 = places
    # A piece dx of the line between the two adds (2 dx/x) I₁(x/λ) to it.
    shares = (np.arange(_PIECES) + 0.5) / _PIECES
    x_over_lambda = (x2 + shares * (x1 - x2)) / screening
    return 2 * (x1 - x2) / screening * np.mean(iv(1, x_over_lambda) / x_over_lambda)


def far_field(condensate: Condensate, box: TwistedBox, fields: Complex, places: Real) -> tuple[float, float]:
    """Compare the phases far from a molecule with those of point vortices.

    Args:
        condensate: the mixture.
        box: the grid.
        fields: of a molecule whose vortices lie on the x axis.
        places: the x of its two vortices, in ξ.

    Returns:
        The spread and the strength, which are both 1 for point vortices. The total phase is that of vortices `spread`
        times as far apart, and the relative phase is `strength` times that of point vortices.
    """
    screening = condensate.josephson_length
    wanted_radius = np.abs(places).max() + _RING_DISTANCE * (screening + condensate.core_size)
    radii = _RINGS * min(_LARGEST_RING * box.width, wanted_radius)
    phase_1, phase_2 = (_phase_on_rings(box, field, radii) for field in both_components(fields))

    weights = np.array(condensate.densities) / sum(condensate.densities)
    weight_1, weight_2 = weights
    total_phase = weight_1 * phase_1 + weight_2 * phase_2
    quadrupole = _falling_part(total_phase, order=2, falling=radii**-2, rising=radii**2)
    # A point vortex at x adds (x²/2r²) sin 2θ to its phase.
    point_quadrupole = weights @ places**2 / 2
    spread = math.sqrt(max(quadrupole, 0) / point_quadrupole)

    dipole = _falling_part(
        phase_1 - phase_2, order=1, falling=kv(1, radii / screening), rising=iv(1, radii / screening)
    )
    strength = float(dipole / _dipole_of_point_vortices(places, screening))
    return spread, strength


def angular_momentum_deficit(box: TwistedBox, fields: Complex) -> float:
    """N − L, the atom number less the angular momentum. For point vortices it is π Σ nᵢ rᵢ², plus a constant."""
    reach = len(_STENCIL) // 2
    inside = slice(reach, -reach)
    total = 0.0
    for field in fields:
        padded = box.padded(field, reach)
        by_y = correlate1d(padded, _STENCIL, axis=0)[inside, inside] / box.dy
        by_x = correlate1d(padded, _STENCIL, axis=1)[inside, inside] / box.dx
        by_angle = box.x * by_y - box.y[:, None] * by_x
        total += np.vdot(field, field + 1j * by_angle).real
    # One field that stands for both components counts twice.
    return float(total) * box.cell_area * 2 / len(fields)
