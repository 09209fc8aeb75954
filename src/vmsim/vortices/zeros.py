"""A field's zeros: phase winding round each cell, then Newton's method on a local polynomial.

The loops are written out, since numba compiles array expressions slowly.
"""

import math

import numba
import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel

# The polynomial passes through this many points on either side of the cell.
REACH = 6
_POINTS = 2 * REACH
# The denominator of each of Lagrange's basis polynomials, for points at whole numbers.
_DENOMINATORS = np.array([math.prod(i - j for j in range(_POINTS) if j != i) for i in range(_POINTS)], float)
# How much of a core's saturation is undone before the polynomial is fitted, from 0 for none to 1 for all.
_STRAIGHTENING = 0.8
# It stands in for the greatest density of an empty patch.
_LEAST_DENSITY = 1e-300

_MOST_NEWTON_STEPS = 20
# In cells: Newton's method has converged after a step this short, and has strayed this far from the cell's centre.
_CONVERGED = 1e-10
_STRAYED = 1.5

# An exact zero has no phase, so it is replaced by this small number times one whose phase is nothing special.
_ALMOST_ZERO = 1e-30
_SOME_PHASE = 1 + 0.7j


@numba.njit
def _lagrange(position: float, weights: Real, slopes: Real) -> None:
    """Fill in each basis polynomial's value and slope at this `position`, which runs from 0 to 1 across the cell."""
    for i in range(_POINTS):
        value = 1 / _DENOMINATORS[i]
        slope = 0.0
        for j in range(_POINTS):
            if j != i:
                factor = position - (j + 1 - REACH)
                slope = slope * factor + value
                value = value * factor
        weights[i] = value
        slopes[i] = slope


@numba.njit(fastmath=False)
def _rounded_square(x: float) -> float:
    """The compiler may fuse one product of a sum with the addition. This settles which, and so the last digit."""
    return x * x


@numba.njit
def _straightened_patch(field: Complex, row: int, column: int) -> Complex:
    """The points round a cell, times a positive factor, which moves no zero.

    The factor undoes most of the saturation of a core's density, which a polynomial fits badly.
    """
    first_row = row + 1 - REACH
    first_column = column + 1 - REACH
    density = np.empty((_POINTS, _POINTS))
    greatest = _LEAST_DENSITY
    for i in range(_POINTS):
        for j in range(_POINTS):
            value = field[first_row + i, first_column + j]
            density[i, j] = _rounded_square(value.real) + value.imag * value.imag
            greatest = max(greatest, density[i, j])

    patch = np.empty((_POINTS, _POINTS), np.complex128)
    for i in range(_POINTS):
        for j in range(_POINTS):
            value = field[first_row + i, first_column + j]
            scale = math.sqrt(1 - _STRAIGHTENING * density[i, j] / greatest)
            patch[i, j] = complex(value.real / scale, value.imag / scale)
    return patch


@numba.njit
def _refine(field: Complex, row: int, column: int) -> tuple[float, float]:
    """The zero's offset (u, v) from the cell's lower left corner, in cells; the centre if Newton's method strays."""
    patch = _straightened_patch(field, row, column)
    weights_u = np.empty(_POINTS)
    slopes_u = np.empty(_POINTS)
    weights_v = np.empty(_POINTS)
    slopes_v = np.empty(_POINTS)
    u = 0.5
    v = 0.5
    for _ in range(_MOST_NEWTON_STEPS):
        _lagrange(u, weights_u, slopes_u)
        _lagrange(v, weights_v, slopes_v)
        psi = 0j
        dpsi_du = 0j
        dpsi_dv = 0j
        for i in range(_POINTS):
            for j in range(_POINTS):
                sample = patch[i, j]
                psi += weights_v[i] * weights_u[j] * sample
                dpsi_du += weights_v[i] * slopes_u[j] * sample
                dpsi_dv += slopes_v[i] * weights_u[j] * sample

        # Cramer's rule solves ψ + du ∂ψ/∂u + dv ∂ψ/∂v = 0 for the real du and dv.
        determinant = (dpsi_du.conjugate() * dpsi_dv).imag
        if determinant == 0:
            break
        du = (dpsi_dv.conjugate() * psi).imag / determinant
        dv = (psi.conjugate() * dpsi_du).imag / determinant

        # No step is longer than half a cell.
        size = max(abs(du), abs(dv))
        shortening = max(1.0, 2 * size)
        u += du / shortening
        v += dv / shortening
        if size < _CONVERGED:
            return u, v
        if not max(abs(u - 0.5), abs(v - 0.5)) < _STRAYED:
            break
    return 0.5, 0.5


@numba.njit
def _with_a_phase(value: complex) -> complex:
    """An exact zero gets a phase. It follows the zero's sign, so it flips across a twisted seam as any other does."""
    if value != 0:
        return value
    return math.copysign(_ALMOST_ZERO, value.real) * _SOME_PHASE


@numba.njit
def _phase_step(start: complex, end: complex) -> float:
    """Along one edge of a cell, between −π and π."""
    step = _with_a_phase(start).conjugate() * _with_a_phase(end)
    # Adding 0.0 turns −0.0 into 0.0, so that a step of exactly π always has the same sign.
    return math.atan2(step.imag + 0.0, step.real)


@numba.njit
def _winding(field: Complex, row: int, column: int) -> float:
    """The turns of the phase, anticlockwise round the cell that has this lower left corner."""
    lower_left = field[row, column]
    lower_right = field[row, column + 1]
    upper_left = field[row + 1, column]
    upper_right = field[row + 1, column + 1]
    # Neighbours take a shared edge in the same direction, so a zero on it counts once.
    bottom = _phase_step(lower_left, lower_right)
    right = _phase_step(lower_right, upper_right)
    top = _phase_step(upper_left, upper_right)
    left = _phase_step(lower_left, upper_left)
    return (bottom + right - top - left) / (2 * math.pi)


@kernel("float64[:, ::1](complex128[:, ::1], boolean[:, ::1])")
def zeros(field: Complex, searched: np.ndarray) -> Real:
    """Rows of (column, row, charge) for the zeros in the `searched` cells of a field that is padded by REACH."""
    rows, columns = searched.shape
    # Real and imaginary parts alternate in each row of this view, which lets the loop over suspects vectorise.
    parts = field.view(np.float64)
    is_suspect = np.empty(columns, np.bool_)
    found = []
    for row in range(rows):
        lower = parts[REACH + row, 2 * REACH :]
        upper = parts[REACH + row + 1, 2 * REACH :]
        is_searched = searched[row]

        # The phase can only wind round a cell if that of some corner is a right angle or more from the lower left's.
        suspects = 0
        for column in range(columns):
            left = 2 * column
            right = 2 * column + 2
            real = lower[left]
            imaginary = lower[left + 1]
            lower_right_opposes = real * lower[right] + imaginary * lower[right + 1] <= 0
            upper_left_opposes = real * upper[left] + imaginary * upper[left + 1] <= 0
            upper_right_opposes = real * upper[right] + imaginary * upper[right + 1] <= 0
            is_suspect[column] = is_searched[column] & (lower_right_opposes | upper_left_opposes | upper_right_opposes)
            suspects += is_suspect[column]
        if suspects == 0:
            continue

        for column in range(columns):
            if not is_suspect[column]:
                continue
            winding = _winding(field, REACH + row, REACH + column)
            if abs(winding) > 0.5:
                u, v = _refine(field, REACH + row, REACH + column)
                found.append(column + u)
                found.append(row + v)
                found.append(np.rint(winding))

    # The list holds three numbers for each zero.
    result = np.empty((len(found) // 3, 3))
    for i in range(len(found)):
        result[i // 3, i % 3] = found[i]
    return result
