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
# In bytes: an array that starts on a multiple of this suits the widest vector instructions.
_ALIGNMENT = 64


class Workspace(NamedTuple):
    """Padded rows, and in-place FFTs of the part without the padding."""

    rows: Complex
    forward: pyfftw.FFTW
    backward: pyfftw.FFTW


@lru_cache(maxsize=6)
def _workspace(shape: tuple[int, int], _thread: int) -> Workspace:
    row_count, column_count = shape
    rows = pyfftw.zeros_aligned((row_count, column_count + ROW_PADDING), complex, n=_ALIGNMENT)
    [(forward, backward)] = plan_ffts([rows[:, :column_count]], axes=(0, 1))
    return Workspace(rows, forward, backward)


def workspace(shape: tuple[int, int]) -> Workspace:
    """This thread's workspace for a grid. No domain holds one, so a domain can be pickled, and shared by threads."""
    return _workspace(shape, threading.get_ident())


class Mixing(NamedTuple):
    """Each pair of terms `sources[i]` times the 2 × 2 matrix `matrices[i]` gives the pair `targets[i]`."""

    sources: np.ndarray
    targets: np.ndarray
    matrices: Complex

    @property
    def inverse(self) -> "Mixing":
        """The mixing that undoes this one, apart from its scale."""
        adjoints = self.matrices.conj().transpose(0, 2, 1)
        return Mixing(self.targets, self.sources, np.ascontiguousarray(adjoints))


def makhoul_order(count: int) -> np.ndarray:
    """The even indices rising, and then the odd ones falling. The `count` must be even."""
    return np.concatenate([np.arange(0, count, 2), np.arange(count - 1, 0, -2)])


def cosine_mixing(count: int, scale: float = 1.0) -> Mixing:
    """The mixing that takes an unnormalised FFT of `count` terms to the orthonormal cosine modes, times `scale`."""
    k = np.arange(count // 2)
    partners = count - k
    # Terms 0 and N/2 have no partner of their own. They share the first pair, which is not mixed.
    partners[0] = count // 2
    pairs = np.transpose([k, partners]).copy()

    low, high = np.exp(-0.5j * np.pi * pairs.T / count)
    matrices = np.array([[low, low.conj()], [high.conj(), high]]).transpose(2, 0, 1) / np.sqrt(2)
    matrices[0] = np.eye(2)
    return Mixing(pairs, pairs, np.ascontiguousarray(matrices * scale / np.sqrt(count)))


@kernel("void(complex128[:, ::1], complex128[:, ::1], int64[:, ::1], int64[:, ::1], complex128[:, :, ::1])")
def mix_rows(source: Complex, target: Complex, sources: np.ndarray, targets: np.ndarray, matrices: Complex) -> None:
    """Apply a `Mixing` to the rows of `source`, and write them into `target`. Either may have padded rows."""
    columns = min(source.shape[1], target.shape[1])
    for pair in range(len(matrices)):
        first = source[sources[pair, 0]]
        second = source[sources[pair, 1]]
        for member in range(2):
            result = target[targets[pair, member]]
            first_weight = matrices[pair, member, 0]
            second_weight = matrices[pair, member, 1]
            for i in range(columns):
                result[i] = first_weight * first[i] + second_weight * second[i]


@kernel("void(complex128[:, ::1], int64[:, ::1], complex128[:, :, ::1])")
def mix_columns(rows: Complex, pairs: np.ndarray, matrices: Complex) -> None:
    """Multiply each of the `pairs` of columns by its 2 × 2 matrix, in place."""
    for row in rows:
        for pair in range(len(matrices)):
            # Unsigned indices spare numba the check for negative ones.
            i = np.uint64(pairs[pair, 0])
            j = np.uint64(pairs[pair, 1])
            first = row[i]
            second = row[j]
            row[i] = matrices[pair, 0, 0] * first + matrices[pair, 0, 1] * second
            row[j] = matrices[pair, 1, 0] * first + matrices[pair, 1, 1] * second


@kernel("void(complex128[:, ::1], complex128[:, ::1], int64[::1], complex128[:, ::1], int64[::1])")
def shuffle_rows(source: Complex, target: Complex, order: np.ndarray, factors: Complex, which: np.ndarray) -> None:
    """Row i of `target` becomes row `order[i]` of `source`, times row `which[i]` of `factors`."""
    for i in range(len(order)):
        result = target[i]
        row = source[order[i]]
        factor = factors[which[i]]
        for j in range(len(factor)):
            result[j] = row[j] * factor[j]


@kernel("void(complex128[::1], complex128[:, ::1], uint32[:, ::1], float32[:, ::1])")
def gather(source: Complex, target: Complex, places: np.ndarray, signs: Real) -> None:
    """`target[i, j]` becomes `signs[i, j]` times `source[places[i, j]]`."""
    for i in range(places.shape[0]):
        result = target[i]
        row_places = places[i]
        row_signs = signs[i]
        for j in range(len(row_places)):
            value = source[row_places[j]]
            result[j] = complex(row_signs[j] * value.real, row_signs[j] * value.imag)


@kernel("void(complex128[:, ::1], complex128[:, ::1], float64[:, ::1], float64)")
def multiply(source: Complex, target: Complex, multiplier: Real, scale: float) -> None:
    """`target` becomes `source` times `scale` times the real `multiplier`. The two arrays may be the same."""
    for i in range(multiplier.shape[0]):
        result = target[i]
        row = source[i]
        factors = multiplier[i]
        for j in range(len(factors)):
            factor = scale * factors[j]
            result[j] = complex(factor * row[j].real, factor * row[j].imag)
