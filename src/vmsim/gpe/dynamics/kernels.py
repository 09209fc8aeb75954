"""The two pointwise halves of a real-time step, eight cells at a time.

They work on a tile of the state, whose rows must be contiguous. A row's last eight cells may reach into the zeros
that pad the rows, which stay zero.
"""

from typing import Any

import numba

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.gpe.dynamics import lanes
from vmsim.gpe.dynamics.lanes import WIDTH, below, load, load_mirrored, load_reals, store, store_mirrored

# The real and imaginary parts of eight numbers, or of one.
Parts = tuple[Any, Any]
# g₁, g₂, g₁₂, the two components' offsets, and the potential's factor; each times the step.
Angles = tuple[float, float, float, float, float, float]
_inline = numba.njit(inline="always")
_local_kernel = kernel(
    "void(complex128[:, :], complex128[:, :], float64[:, :], float64[:, ::1], float64, UniTuple(float64, 6))",
    uses=lanes,
)
_kinetic_kernel = kernel("void(complex128[:, :], float64[:, ::1], float64[:, ::1], UniTuple(float64, 2))", uses=lanes)


@_inline
def _times(a: Parts, b: Parts) -> Parts:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@_inline
def _rotated(value: Parts, angle: Any) -> Parts:
    """value · exp(−i angle), by the (4, 4) Padé form: unitary at any angle, and off by 4e-8 angle⁹."""
    re, im = value
    square = angle * angle
    even = 1 + square * (-3 / 28 + square * (1 / 1680))
    odd = angle * (0.5 - square * (1 / 84))
    scale = (odd + odd) / (even * even + odd * odd)
    versine, sine = scale * odd, scale * even
    return re - versine * re + sine * im, im - versine * im - sine * re


@_inline
def _interact(a: Parts, b: Parts, potential: Any, angles: Angles) -> tuple[Parts, Parts]:
    own_a, own_b, cross, offset_a, offset_b, step = angles
    a_excess, b_excess = a[0] * a[0] - 1 + a[1] * a[1], b[0] * b[0] - 1 + b[1] * b[1]
    return (
        _rotated(a, step * potential + offset_a + own_a * a_excess + cross * b_excess),
        _rotated(b, step * potential + offset_b + own_b * b_excess + cross * a_excess),
    )


@_local_kernel
def local_centred(lower: Complex, upper: Complex, potential: Real, twist: Real, tangent: float, angles: Angles) -> None:
    """The Rabi rotation, less its cosine, then the interactions. −r lies in `upper`, in the mirrored column."""
    columns = lower.shape[1]
    twist_re, twist_im = twist[0], twist[1]
    for row in range(len(lower)):
        first, second, felt = lower[row], upper[row], potential[row]
        for i in range(0, columns, WIDTH):
            j = columns - WIDTH - i
            a, b = load(first, i), load_mirrored(second, j)
            re, im = tangent * load_reals(twist_re, i), tangent * load_reals(twist_im, i)
            a, b = (
                (a[0] - re * b[1] - im * b[0], a[1] + re * b[0] - im * b[1]),
                (b[0] - re * a[1] + im * a[0], b[1] + re * a[0] + im * a[1]),
            )
            a, b = _interact(a, b, load_reals(felt, i), angles)
            store(first, i, a)
            store_mirrored(second, j, b)


@_local_kernel
def local_pair(one: Complex, other: Complex, potential: Real, twist: Real, tangent: float, angles: Angles) -> None:
    """The same for two fields, whose twists cancel."""
    for row in range(len(one)):
        first, second, felt = one[row], other[row], potential[row]
        for i in range(0, one.shape[1], WIDTH):
            a, b = load(first, i), load(second, i)
            a, b = (
                (a[0] - tangent * b[1], a[1] + tangent * b[0]),
                (b[0] - tangent * a[1], b[1] + tangent * a[0]),
            )
            a, b = _interact(a, b, load_reals(felt, i), angles)
            store(first, i, a)
            store(second, i, b)


@_inline
def _propagator(along: Parts, energy: Any, across: Parts, room: float, capped: Parts) -> Parts:
    """The product of the two axes' factors, or the `capped` one where the column's `energy` leaves no `room`."""
    re, im = _times(along, across)
    return below(energy, room, re, capped[0]), below(energy, room, im, capped[1])


@_kinetic_kernel
def kinetic_periodic(tile: Complex, along: Real, across: Real, capped: Parts) -> None:
    """Free motion. `along` has the rows (re, im, energy), and each row of `across` is (re, im, room below the cap)."""
    along_re, along_im, energies = along[0], along[1], along[2]
    for k in range(len(tile)):
        row, factor, room = tile[k], (across[k, 0], across[k, 1]), across[k, 2]
        for i in range(0, tile.shape[1], WIDTH):
            column = load_reals(along_re, i), load_reals(along_im, i)
            store(row, i, _times(load(row, i), _propagator(column, load_reals(energies, i), factor, room, capped)))


@_kinetic_kernel
def kinetic_between_walls(tile: Complex, along: Real, across: Real, capped: Parts) -> None:
    """The same where rows k and N − k hold two sine modes, as their sum and difference once the second is shifted.

    A row of `across` is that shift, then the above for each of the two modes. Rows 0 and N/2 hold one mode each, and
    share the first.
    """
    rows, columns = tile.shape
    along_re, along_im, energies = along[0], along[1], along[2]
    for k in range(rows // 2):
        first, second, m = tile[k], tile[rows - k if k else rows // 2], across[k]
        shift, back, of_sum, of_difference = (m[0], m[1]), (m[0], -m[1]), (m[2], m[3]), (m[5], m[6])
        sum_room, difference_room = m[4], m[7]
        for i in range(0, columns, WIDTH):
            a, b = load(first, i), _times(load(second, i), shift)
            if k:
                a, b = (0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])), (0.5 * (a[0] - b[0]), 0.5 * (a[1] - b[1]))
            column, energy = (load_reals(along_re, i), load_reals(along_im, i)), load_reals(energies, i)
            a = _times(a, _propagator(column, energy, of_sum, sum_room, capped))
            b = _times(b, _propagator(column, energy, of_difference, difference_room, capped))
            if k:
                a, b = (a[0] + b[0], a[1] + b[1]), (a[0] - b[0], a[1] - b[1])
            store(first, i, a)
            store(second, i, _times(b, back))
