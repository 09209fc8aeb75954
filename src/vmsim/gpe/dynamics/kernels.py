"""The two pointwise halves of a real-time step, eight cells at a time.

They work on a tile of the state, whose rows must be contiguous. A row's last eight cells may reach into the zeros
that pad the rows, which stay zero.
"""

from typing import Any

import numba

from vmsim.arrays import Complex, Real
from vmsim.caches import kernel
from vmsim.gpe.dynamics import lanes
from vmsim.gpe.dynamics.lanes import WIDTH, load, load_mirrored, load_reals, store, store_mirrored

# The real and imaginary parts of eight numbers, or of one.
Parts = tuple[Any, Any]
_inline = numba.njit(inline="always")
_local_kernel = kernel("void(complex128[:, :, :], float64, float64[:, ::1], float64, float64)", uses=lanes)


@_inline
def _times(a: Parts, b: Parts) -> Parts:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@_inline
def _plus_times(total: Parts, a: Parts, b: Parts) -> Parts:
    return total[0] + a[0] * b[0] - a[1] * b[1], total[1] + a[0] * b[1] + a[1] * b[0]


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
def _interact(a: Parts, b: Parts, own: float, cross: float) -> tuple[Parts, Parts]:
    a_excess, b_excess = a[0] * a[0] - 1 + a[1] * a[1], b[0] * b[0] - 1 + b[1] * b[1]
    return _rotated(a, own * a_excess + cross * b_excess), _rotated(b, own * b_excess + cross * a_excess)


@_local_kernel
def local_centred(tile: Complex, tangent: float, twist: Real, own: float, cross: float) -> None:
    """The Rabi rotation, less its cosine, then the interactions. −r lies in `tile[1]`, in the mirrored column."""
    columns = tile.shape[2]
    twist_re, twist_im = twist[0], twist[1]
    for row in range(tile.shape[1]):
        first, second = tile[0, row], tile[1, row]
        for i in range(0, columns, WIDTH):
            j = columns - WIDTH - i
            a, b = load(first, i), load_mirrored(second, j)
            re, im = tangent * load_reals(twist_re, i), tangent * load_reals(twist_im, i)
            a, b = (
                (a[0] - re * b[1] - im * b[0], a[1] + re * b[0] - im * b[1]),
                (b[0] - re * a[1] + im * a[0], b[1] + re * a[0] + im * a[1]),
            )
            a, b = _interact(a, b, own, cross)
            store(first, i, a)
            store_mirrored(second, j, b)


@_local_kernel
def local_pair(tile: Complex, tangent: float, twist: Real, own: float, cross: float) -> None:
    """The same for two fields, whose twists cancel."""
    for row in range(tile.shape[1]):
        first, second = tile[0, row], tile[1, row]
        for i in range(0, tile.shape[2], WIDTH):
            a, b = load(first, i), load(second, i)
            a, b = (
                (a[0] - tangent * b[1], a[1] + tangent * b[0]),
                (b[0] - tangent * a[1], b[1] + tangent * a[0]),
            )
            a, b = _interact(a, b, own, cross)
            store(first, i, a)
            store(second, i, b)


@kernel("void(complex128[:, :], float64[:, ::1], float64[:, ::1])", uses=lanes)
def kinetic(tile: Complex, along: Real, across: Real) -> None:
    """Mix rows k and N − k by the 2 × 2 matrix `across[k]`, and multiply each column by `along`.

    Rows 0 and N/2 are their own mirror images, and share the first matrix.
    """
    rows, columns = tile.shape
    along_re, along_im = along[0], along[1]
    for k in range(rows // 2):
        first, second = tile[k], tile[rows - k if k else rows // 2]
        m = across[k]
        aa, ab, ba, bb = (m[0], m[1]), (m[2], m[3]), (m[4], m[5]), (m[6], m[7])
        for i in range(0, columns, WIDTH):
            a, b = load(first, i), load(second, i)
            factor = load_reals(along_re, i), load_reals(along_im, i)
            store(first, i, _times(factor, _plus_times(_times(aa, a), ab, b)))
            store(second, i, _times(factor, _plus_times(_times(ba, a), bb, b)))
