"""The parts of a planned transform. A sine or cosine transform is a plain FFT between a shuffle and a mixing.

With the even samples first and the odd ones after them, reversed (Makhoul's order), terms k and N − k of the FFT
hold the cosine modes k and N − k, mixed. Negating the odd samples turns cosine mode k into sine mode N − k.
"""

import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyfftw

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel, plan_ffts

# Rows whose length is a power of two would compete for the same cache sets.
ROW_PADDING = 4


class Workspace(NamedTuple):
    """Padded rows, and in-place FFTs of the part without the padding."""

    rows: Complex
    forward: pyfftw.FFTW
    backward: pyfftw.FFTW


@lru_cache(maxsize=6)
def _workspace(shape: tuple[int, int], _thread: int) -> Workspace:
    rows = pyfftw.zeros_aligned((shape[0], shape[1] + ROW_PADDING), complex, n=64)
    return Workspace(rows, *plan_ffts([rows[:, : shape[1]]], (0, 1))[0])


def workspace(shape: tuple[int, int]) -> Workspace:
    """Kept apart from the domains, so that those can be pickled, and shared by threads."""
    return _workspace(shape, threading.get_ident())


class Mixing(NamedTuple):
    """Each pair of terms `sources[i]` times the 2 × 2 matrix `matrices[i]` gives the pair `targets[i]`."""

    sources: np.ndarray
    targets: np.ndarray
    matrices: Complex

    @property
    def inverse(self) -> "Mixing":
        return Mixing(self.targets, self.sources, np.ascontiguousarray(self.matrices.conj().transpose(0, 2, 1)))


def makhoul_order(count: int) -> np.ndarray:
    return np.r_[0:count:2, count - 1 : 0 : -2]


def cosine_mixing(count: int, scale: float = 1.0) -> Mixing:
    """From the unnormalised FFT to the orthonormal cosine modes, times `scale`."""
    k = np.arange(count // 2)
    pairs = np.transpose([k, np.where(k, count - k, count // 2)]).copy()
    low, high = np.exp(-0.5j * np.pi * pairs.T / count)
    matrices = np.array([[low, low.conj()], [high.conj(), high]]).transpose(2, 0, 1) / np.sqrt(2)
    matrices[0] = np.eye(2)
    return Mixing(pairs, pairs, np.ascontiguousarray(matrices * scale / np.sqrt(count)))


@kernel("void(complex128[:, ::1], complex128[:, ::1], int64[:, ::1], int64[:, ::1], complex128[:, :, ::1])")
def mix_rows(source: Complex, target: Complex, sources: np.ndarray, targets: np.ndarray, matrices: Complex) -> None:
    for pair in range(len(matrices)):
        first, second = source[sources[pair, 0]], source[sources[pair, 1]]
        columns = min(source.shape[1], target.shape[1])
        for which in range(2):
            result, a, b = target[targets[pair, which]], matrices[pair, which, 0], matrices[pair, which, 1]
            for i in range(columns):
                result[i] = a * first[i] + b * second[i]


@kernel("void(complex128[:, ::1], int64[:, ::1], complex128[:, :, ::1])")
def mix_columns(rows: Complex, pairs: np.ndarray, matrices: Complex) -> None:
    """In place."""
    for row in rows:
        for pair in range(len(matrices)):
            i, j = np.uint64(pairs[pair, 0]), np.uint64(pairs[pair, 1])
            a, b = row[i], row[j]
            row[i] = matrices[pair, 0, 0] * a + matrices[pair, 0, 1] * b
            row[j] = matrices[pair, 1, 0] * a + matrices[pair, 1, 1] * b


@kernel("void(complex128[:, ::1], complex128[:, ::1], int64[::1], complex128[:, ::1], int64[::1])")
def shuffle_rows(source: Complex, target: Complex, order: np.ndarray, factors: Complex, which: np.ndarray) -> None:
    """Row i of `target` is row `order[i]` of `source`, times row `which[i]` of `factors`."""
    for i in range(len(order)):
        result, row, factor = target[i], source[order[i]], factors[which[i]]
        for j in range(len(factor)):
            result[j] = row[j] * factor[j]


@kernel("void(complex128[::1], complex128[:, ::1], uint32[:, ::1], float32[:, ::1])")
def gather(source: Complex, target: Complex, places: np.ndarray, signs: Real) -> None:
    for i in range(places.shape[0]):
        result, place, sign = target[i], places[i], signs[i]
        for j in range(len(place)):
            value = source[place[j]]
            result[j] = complex(sign[j] * value.real, sign[j] * value.imag)


@kernel("void(complex128[:, ::1], complex128[:, ::1], float64[:, ::1], float64)")
def multiply(source: Complex, target: Complex, multiplier: Real, scale: float) -> None:
    for i in range(multiplier.shape[0]):
        result, row, factors = target[i], source[i], multiplier[i]
        for j in range(len(factors)):
            factor = scale * factors[j]
            result[j] = complex(factor * row[j].real, factor * row[j].imag)
