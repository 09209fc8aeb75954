"""The two pointwise halves of a real-time step.

Arrays are real views of complex ones, with (re, im) side by side: LLVM vectorises that, and not complex arithmetic.
Each inner loop runs over whole rows from index zero, so that it needs no check for negative indices.
"""

import numba

from vmsim.arrays import Real
from vmsim.caches import kernel

_inline = numba.njit(inline="always")


@_inline
def _rotated(re: float, im: float, angle: float) -> tuple[float, float]:
    """(re + i im) exp(−i angle), by the (4, 4) Padé form: unitary at any angle, and off by 4e-8 angle⁹."""
    square = angle * angle
    even = 1 + square * (-3 / 28 + square * (1 / 1680))
    odd = angle * (0.5 - square * (1 / 84))
    scale = 2 * odd / (even * even + odd * odd)
    versine, sine = scale * odd, scale * even
    return re - versine * re + sine * im, im - versine * im - sine * re


@_inline
def _local_pair(
    first: Real, i: int, second: Real, j: int, keep: float, mix: tuple[float, float], own: float, cross: float
) -> None:
    """The Rabi rotation, then the interactions, of two components at one point."""
    a_re, a_im, b_re, b_im = first[i], first[i + 1], second[j], second[j + 1]
    p_re = keep * a_re - mix[0] * b_im - mix[1] * b_re
    p_im = keep * a_im + mix[0] * b_re - mix[1] * b_im
    q_re = keep * b_re - mix[0] * a_im + mix[1] * a_re
    q_im = keep * b_im + mix[0] * a_re + mix[1] * a_im
    p_excess, q_excess = p_re * p_re - 1 + p_im * p_im, q_re * q_re - 1 + q_im * q_im
    first[i], first[i + 1] = _rotated(p_re, p_im, own * p_excess + cross * q_excess)
    second[j], second[j + 1] = _rotated(q_re, q_im, own * q_excess + cross * p_excess)


_LOCAL = "void(float64[:, :, ::1], float64, float64[:, ::1], float64, float64)"


@kernel(_LOCAL)
def local_step_centred(state: Real, keep: float, mix: Real, own: float, cross: float) -> None:
    """One field: the point −r lies half the rows further on, in the mirrored column."""
    half, columns = state.shape[1] // 2, mix.shape[1]
    mix_re, mix_im = mix[0], mix[1]
    for row in range(half):
        first, second = state[0, row], state[0, row + half]
        for i in range(columns):
            _local_pair(first, 2 * i, second, 2 * (columns - 1 - i), keep, (mix_re[i], mix_im[i]), own, cross)


@kernel(_LOCAL)
def local_step_pair(state: Real, keep: float, mix: Real, own: float, cross: float) -> None:
    """Two fields."""
    mix_re, mix_im = mix[0], mix[1]
    for row in range(state.shape[1]):
        first, second = state[0, row], state[1, row]
        for i in range(mix.shape[1]):
            _local_pair(first, 2 * i, second, 2 * i, keep, (mix_re[i], mix_im[i]), own, cross)


@kernel("void(float64[:, :, ::1], float64[:, ::1], complex128[:, :, ::1])")
def kinetic_step(state: Real, along: Real, across: Real) -> None:
    """Mix rows k and N − k by the 2 × 2 matrix `across[k]`, and multiply each column by `along`.

    Rows 0 and N/2 are their own mirror images, and share the first matrix.
    """
    rows = state.shape[1]
    along_re, along_im = along[0], along[1]
    for component in range(state.shape[0]):
        for k in range(rows // 2):
            first, second = state[component, k], state[component, rows - k if k else rows // 2]
            aa, ab, ba, bb = across[k, 0, 0], across[k, 0, 1], across[k, 1, 0], across[k, 1, 1]
            for i in range(along.shape[1]):
                a_re, a_im, b_re, b_im = first[2 * i], first[2 * i + 1], second[2 * i], second[2 * i + 1]
                p_re = aa.real * a_re - aa.imag * a_im + ab.real * b_re - ab.imag * b_im
                p_im = aa.real * a_im + aa.imag * a_re + ab.real * b_im + ab.imag * b_re
                q_re = ba.real * a_re - ba.imag * a_im + bb.real * b_re - bb.imag * b_im
                q_im = ba.real * a_im + ba.imag * a_re + bb.real * b_im + bb.imag * b_re
                re, im = along_re[i], along_im[i]
                first[2 * i], first[2 * i + 1] = re * p_re - im * p_im, re * p_im + im * p_re
                second[2 * i], second[2 * i + 1] = re * q_re - im * q_im, re * q_im + im * q_re
