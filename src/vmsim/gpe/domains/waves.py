"""Long standing waves along one axis, for the minimiser's preconditioner."""

from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real


class Waves(NamedTuple):
    """Real, orthonormal waves, one in each of the `columns`, with their `wavenumbers` in 1/ξ."""

    columns: Real
    wavenumbers: Real

    @property
    def parities(self) -> Real:
        """1 for each wave that is even about the middle of the axis, and −1 for each that is odd."""
        return np.sign((self.columns * self.columns[::-1]).sum(axis=0))


def _waves(position: Real, wavenumbers: Real, phases: Real | float, cutoff: float) -> Waves:
    """cos(kx − phase) for each wavenumber k below the `cutoff`."""
    kept = wavenumbers < cutoff
    columns = np.cos(np.outer(position, wavenumbers) - phases)[:, kept]
    return Waves(columns / np.linalg.norm(columns, axis=0), wavenumbers[kept])


def cosines(centres: Real, length: float, cutoff: float) -> Waves:
    """The waves that are flat at both ends of an axis, on its cells' `centres`, below the wavenumber `cutoff`."""
    wavenumbers = np.pi / length * np.arange(len(centres))
    return _waves(centres + length / 2, wavenumbers, 0.0, cutoff)


def sines(centres: Real, length: float, cutoff: float) -> Waves:
    """The waves that are zero at both ends of an axis, on its cells' `centres`, below the wavenumber `cutoff`."""
    wavenumbers = np.pi / length * np.arange(1, len(centres) + 1)
    return _waves(centres + length / 2, wavenumbers, np.pi / 2, cutoff)


def periodic(centres: Real, length: float, cutoff: float) -> Waves:
    """The waves that repeat after `length`: the constant, and then a sine and a cosine of each wavenumber."""
    index = np.arange(len(centres) - 1)
    wavenumbers = 2 * np.pi / length * ((index + 1) // 2)
    phases = np.where(index % 2 == 1, np.pi / 2, 0.0)
    return _waves(centres, wavenumbers, phases, cutoff)
