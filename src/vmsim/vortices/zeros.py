"""A field's zeros: phase winding round each cell, then Newton's method on a local polynomial."""

import math

import numba
import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel

# The polynomial passes through this many points on either side of the cell.
REACH = 6
_POINTS = 2 * REACH
_STRAIGHTENING = 0.8
_DENOMINATORS = np.array([math.prod(i - j for j in range(_POINTS) if j != i) for i in range(_POINTS)], float)


@numba.njit
def _lagrange(position: float, weights: Real, slopes: Real) -> None:
    for i in range(_POINTS):
        value, slope = 1 / _DENOMINATORS[i], 0.0
        for j in range(_POINTS):
            if j != i:
                factor = position - (j + 1 - REACH)
                value, slope = value * factor, slope * factor + value
        weights[i], slopes[i] = value, slope


@numba.njit
def _straightened(patch: Complex) -> Complex:
    """A positive factor moves no zero. This one undoes most of the core's saturation, which a polynomial fits badly."""
    density = patch.real**2 + patch.imag**2
    return patch / np.sqrt(1 - _STRAIGHTENING * density / max(density.max(), 1e-300))


@numba.njit
def _refine(field: Complex, row: int, column: int) -> tuple[float, float]:
    """The zero's offset from the cell's lower left corner, in cells; the centre if Newton's method strays."""
    u, v = 0.5, 0.5
    basis = np.empty((4, _POINTS))
    patch = _straightened(field[row + 1 - REACH : row + 1 + REACH, column + 1 - REACH : column + 1 + REACH])
    for _ in range(20):
        _lagrange(u, basis[0], basis[1])
        _lagrange(v, basis[2], basis[3])
        value = along = across = 0j
        for i in range(_POINTS):
            for j in range(_POINTS):
                sample = patch[i, j]
                value += basis[2, i] * basis[0, j] * sample
                along += basis[2, i] * basis[1, j] * sample
                across += basis[3, i] * basis[0, j] * sample
        determinant = (along.conjugate() * across).imag
        if determinant == 0:
            break
        du, dv = (
            (across.conjugate() * value).imag / determinant,
            (value.conjugate() * along).imag / determinant,
        )
        size = max(abs(du), abs(dv))
        u, v = u + du / max(1.0, 2 * size), v + dv / max(1.0, 2 * size)
        if size < 1e-10:
            return u, v
        if not max(abs(u - 0.5), abs(v - 0.5)) < 1.5:
            break
    return 0.5, 0.5


@numba.njit
def _turn(start: complex, end: complex) -> float:
    """The phase step along an edge. An exact zero gets a phase, which flips across the seam as any other does."""
    start = start if start != 0 else math.copysign(1e-30, start.real) * (1 + 0.7j)
    end = end if end != 0 else math.copysign(1e-30, end.real) * (1 + 0.7j)
    step = start.conjugate() * end
    return math.atan2(step.imag + 0.0, step.real)


@kernel("float64[:, ::1](complex128[:, ::1], boolean[:, ::1])")
def zeros(field: Complex, searched: np.ndarray) -> Real:
    """(column, row, charge) of the zeros in the `searched` cells of a padded field."""
    found, (rows, columns) = [], searched.shape
    flat = field.view(np.float64)
    suspect = np.empty(columns, np.bool_)
    for row in range(REACH, REACH + rows):
        lower, upper = flat[row, 2 * REACH :], flat[row + 1, 2 * REACH :]
        wanted = searched[row - REACH]
        # A winding needs a corner at a right angle or more to the first. This test vectorises.
        suspects = 0
        for j in range(columns):
            re, im = lower[2 * j], lower[2 * j + 1]
            suspect[j] = wanted[j] & (
                (re * lower[2 * j + 2] + im * lower[2 * j + 3] <= 0)
                | (re * upper[2 * j] + im * upper[2 * j + 1] <= 0)
                | (re * upper[2 * j + 2] + im * upper[2 * j + 3] <= 0)
            )
            suspects += suspect[j]
        for j in range(columns if suspects else 0):
            if suspect[j]:
                column = REACH + j
                a, b = field[row, column], field[row, column + 1]
                c, d = field[row + 1, column + 1], field[row + 1, column]
                # Neighbours take a shared edge in the same direction, so a zero on it counts once.
                winding = (_turn(a, b) + _turn(b, c) - _turn(d, c) - _turn(a, d)) / (2 * math.pi)
                if abs(winding) > 0.5:
                    u, v = _refine(field, row, column)
                    found.append((j + u, row - REACH + v, float(np.rint(winding))))
    result = np.empty((len(found), 3))
    for i, zero in enumerate(found):
        result[i] = zero
    return result
