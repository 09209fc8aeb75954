"""The channel and the twisted RP² box: cell-centred grids on which −½∇² is diagonal in a fast transform."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from vmsim.arrays import Complex, Real
from vmsim.resolution import DEFAULT_SPACING, cell_count


class Waves(NamedTuple):
    """Real, orthonormal standing waves along one axis, a column each."""

    columns: Real
    wavenumbers: Real


def _waves(position: Real, wavenumbers: Real, phases: Real | float, cutoff: float) -> Waves:
    kept = wavenumbers < cutoff
    columns = np.cos(np.outer(position, wavenumbers) - phases)[:, kept]
    return Waves(columns / np.linalg.norm(columns, axis=0), wavenumbers[kept])


def _cosines(centres: Real, length: float, cutoff: float) -> Waves:
    return _waves(centres + length / 2, np.pi / length * np.arange(len(centres)), 0.0, cutoff)


def _sines(centres: Real, length: float, cutoff: float) -> Waves:
    return _waves(centres + length / 2, np.pi / length * np.arange(1, len(centres) + 1), np.pi / 2, cutoff)


class Domain(ABC):
    """A rectangle centred on the origin, with its boundary condition."""

    has_walls: bool

    def __init__(self, length: float, width: float, shape: tuple[int, int]) -> None:
        if any(cells < 8 or cells % 2 for cells in shape):
            raise ValueError(f"shape {shape}: each side needs an even number of cells, 8 or more")
        self.length, self.width, self.shape = float(length), float(width), shape
        self.dy, self.dx = width / shape[0], length / shape[1]
        self.y: Real = (np.arange(shape[0]) - (shape[0] - 1) / 2) * self.dy
        self.x: Real = (np.arange(shape[1]) - (shape[1] - 1) / 2) * self.dx
        self.cell_area = self.dx * self.dy

    @property
    def z(self) -> Complex:
        """x + iy of every cell."""
        return self.x + 1j * self.y[:, None]

    @property
    @abstractmethod
    def kinetic(self) -> Real:
        """k²/2 of each mode."""

    @abstractmethod
    def to_modes(self, fields: Complex) -> Complex:
        """A unitary transform to the eigenmodes of ∇²."""

    @abstractmethod
    def from_modes(self, modes: Complex) -> Complex:
        """The inverse of `to_modes`."""

    @abstractmethod
    def padded(self, field: Complex, cells: int) -> Complex:
        """One field, continued past each edge by the boundary condition."""

    @abstractmethod
    def envelope_waves(self, cutoff: float, *, relative: bool) -> tuple[Waves, Waves]:
        """The long waves in y and x by which a field can be multiplied without breaking its boundary condition.

        `relative` ones act on the two components with opposite signs.
        """

    def apply(self, multiplier: Real, fields: Complex) -> Complex:
        """Multiply each mode by a number."""
        return self.from_modes(multiplier * self.to_modes(fields))

    def overlap(self, first: Complex, second: Complex) -> complex:
        """∫ first* second, summed over both components."""
        return complex(np.vdot(first, second)) * self.cell_area * 2 / len(first)


class Channel(Domain):
    """2D × D, with hard walls at y = ±D/2 and ψ(x + 2D) = −ψ(x). `shape` = (ny, nx) overrides `spacing`."""

    has_walls = True

    def __init__(self, width: float, *, spacing: float = DEFAULT_SPACING, shape: tuple[int, int] | None = None) -> None:
        rows = cell_count(width, spacing)
        super().__init__(2 * width, width, shape or (rows, 2 * rows))
        self.twist: Complex = np.exp(1j * np.pi * self.x / self.length)
        self.kx: Real = 2 * np.pi * fft.fftfreq(self.shape[1], self.dx) + np.pi / self.length
        self.ky: Real = np.pi / width * np.arange(1.0, self.shape[0] + 1)

    @cached_property
    def kinetic(self) -> Real:
        return 0.5 * (self.kx**2 + self.ky[:, None] ** 2)

    def to_modes(self, fields: Complex) -> Complex:
        along = fft.fft(fields * self.twist.conj(), norm="ortho", overwrite_x=True)
        return fft.dst(along.view(float), axis=-2, norm="ortho", overwrite_x=True).view(complex)

    def from_modes(self, modes: Complex) -> Complex:
        along = fft.ifft(modes, norm="ortho")
        along *= self.twist
        return fft.idst(along.view(float), axis=-2, norm="ortho", overwrite_x=True).view(complex)

    def padded(self, field: Complex, cells: int) -> Complex:
        wide = np.empty((self.shape[0] + 2 * cells, self.shape[1] + 2 * cells), dtype=complex)
        rows = wide[cells:-cells]
        rows[:, cells:-cells], rows[:, :cells], rows[:, -cells:] = (
            field,
            -field[:, -cells:],
            -field[:, :cells],
        )
        wide[:cells], wide[-cells:] = -rows[:cells][::-1], -rows[-cells:][::-1]
        return wide

    def envelope_waves(self, cutoff: float, *, relative: bool) -> tuple[Waves, Waves]:
        order = np.arange(self.shape[1] - 1)
        periodic = _waves(self.x, 2 * np.pi / self.length * ((order + 1) // 2), np.pi / 2 * (order % 2), cutoff)
        return _cosines(self.y, self.width, cutoff), periodic


class TwistedBox(Domain):
    """A square with ψ(−r) = −ψ(r) on its edge, which stands in for the infinite plane.

    The part of ψ that is odd under r → −r takes cosine modes, and the even part sine modes.
    """

    has_walls = False

    def __init__(self, side: float, *, spacing: float = DEFAULT_SPACING) -> None:
        cells = cell_count(side, spacing)
        super().__init__(side, side, (cells, cells))
        self._black = np.add.outer(np.arange(cells), np.arange(cells)) % 2 == 0

    @cached_property
    def kinetic(self) -> Real:
        cosine = (np.pi / self.width * np.arange(self.shape[0])) ** 2
        sine = (np.pi / self.width * np.arange(self.shape[0], 0, -1)) ** 2
        return 0.5 * np.where(self._black, np.add.outer(sine, sine), np.add.outer(cosine, cosine))

    def _interleaved(self, fields: Complex) -> Complex:
        """The odd part plus the even part times a chequerboard of signs. It is its own inverse.

        The signs turn sine modes into cosine modes that the odd part leaves empty, so one DCT serves both.
        """
        mixed = fields.astype(complex)
        mirrored = fields[..., ::-1, ::-1]
        np.negative(mirrored[..., ::2, 1::2], out=mixed[..., ::2, 1::2])
        np.negative(mirrored[..., 1::2, ::2], out=mixed[..., 1::2, ::2])
        return mixed

    def to_modes(self, fields: Complex) -> Complex:
        return fft.dctn(self._interleaved(fields), axes=(-2, -1), norm="ortho", overwrite_x=True)

    def from_modes(self, modes: Complex) -> Complex:
        return self._interleaved(fft.idctn(modes, axes=(-2, -1), norm="ortho"))

    def padded(self, field: Complex, cells: int) -> Complex:
        wide = np.hstack([-field[::-1, -cells:], field, -field[::-1, :cells]])
        return np.vstack([-wide[-cells:, ::-1], wide, -wide[:cells, ::-1]])

    def envelope_waves(self, cutoff: float, *, relative: bool) -> tuple[Waves, Waves]:
        waves = (_sines if relative else _cosines)(self.x, self.width, cutoff)
        return waves, waves
