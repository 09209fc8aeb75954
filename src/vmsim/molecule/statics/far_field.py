"""How a molecule in the box looks from afar, beside a pair of point vortices at its zeros."""

import math

import numpy as np
from scipy.ndimage import correlate1d, map_coordinates
from scipy.special import iv, kv

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import TwistedBox
from vmsim.numerics.components import both_components

_ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)
# The two rings, as shares of the outer one, which keeps within this share of the box's side from the centre.
_RINGS, _FURTHEST = np.array([0.85, 1.0]), 0.45
# A derivative of eighth order.
_STENCIL = np.array([1 / 280, -4 / 105, 1 / 5, -4 / 5, 0, 4 / 5, -1 / 5, 4 / 105, -1 / 280])


def _falling_part(phase: Real, order: int, falling: Real, rising: Real) -> float:
    """The weight of the solution that falls off outwards. Two rings tell it from the box's own reflection."""
    harmonic = 2 * np.mean(phase * np.sin(order * _ANGLES), axis=1)
    return float(np.linalg.solve(np.transpose([falling, rising]), harmonic)[0])


def far_field(condensate: Condensate, box: TwistedBox, fields: Complex, places: Real) -> tuple[float, float]:
    """The spread and the strength (see `Cores`) of a molecule whose vortices lie on the x axis at `places`."""
    screening, weights = condensate.josephson_length, np.array(condensate.densities) / sum(condensate.densities)
    radii = _RINGS * min(_FURTHEST * box.width, np.abs(places).max() + 3 * (screening + condensate.core_size))
    points = np.multiply.outer(radii, np.exp(1j * _ANGLES))
    cells = (points.imag - box.y[0]) / box.dy, (points.real - box.x[0]) / box.dx
    # Less the winding that they share, the fields are smooth out there.
    unwound = (map_coordinates(field * box.z.conj(), cells, mode="nearest") for field in both_components(fields))
    first, second = (np.unwrap(np.angle(values)) for values in unwound)
    # A point vortex at x adds (x²/2r²) sin 2θ to its phase.
    # A piece dx of the line between the two adds (2 dx/x) I₁(x/λ) K₁(r/λ) sin θ to φ.
    quadrupole = _falling_part(weights[0] * first + weights[1] * second, 2, radii**-2, radii**2)
    dipole = _falling_part(first - second, 1, kv(1, radii / screening), iv(1, radii / screening))
    along = (places[1] + (np.arange(200) + 0.5) / 200 * (places[0] - places[1])) / screening
    point_dipole = 2 * (places[0] - places[1]) / screening * np.mean(iv(1, along) / along)
    return math.sqrt(max(quadrupole, 0) / (weights @ places**2 / 2)), float(dipole / point_dipole)


def angular_momentum_deficit(box: TwistedBox, fields: Complex) -> float:
    """N − L, which is π Σ nᵢ rᵢ² for point vortices, plus a constant."""
    total, reach = 0.0, len(_STENCIL) // 2
    for field in fields:
        wide = box.padded(field, reach)
        by_y, by_x = (correlate1d(wide, _STENCIL, axis)[reach:-reach, reach:-reach] / box.dx for axis in (0, 1))
        total += np.vdot(field, field + 1j * (box.x * by_y - box.y[:, None] * by_x)).real
    return float(total) * box.cell_area * 2 / len(fields)
