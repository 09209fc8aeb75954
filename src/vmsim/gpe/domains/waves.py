"""Long standing waves along one axis, for the minimiser's preconditioner."""

from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real


class Waves(NamedTuple):
    """Real and orthonormal, a column each. Each is even or odd."""

    columns: Real
    wavenumbers: Real

    @property
    def parities(self) -> Real:
        return np.sign((self.columns * self.columns[::-1]).sum(axis=0))


def _waves(position: Real, wavenumbers: Real, phases: Real | float, cutoff: float) -> Waves:
    kept = wavenumbers < cutoff
    columns = np.cos(np.outer(position, wavenumbers) - phases)[:, kept]
    return Waves(columns / np.linalg.norm(columns, axis=0), wavenumbers[kept])


def cosines(centres: Real, length: float, cutoff: float) -> Waves:
    return _waves(centres + length / 2, np.pi / length * np.arange(len(centres)), 0.0, cutoff)


def sines(centres: Real, length: float, cutoff: float) -> Waves:
    return _waves(centres + length / 2, np.pi / length * np.arange(1, len(centres) + 1), np.pi / 2, cutoff)


def periodic(centres: Real, length: float, cutoff: float) -> Waves:
    order = np.arange(len(centres) - 1)
    return _waves(centres, 2 * np.pi / length * ((order + 1) // 2), np.pi / 2 * (order % 2), cutoff)
