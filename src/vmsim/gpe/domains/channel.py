"""The channel's grid: a sine transform across it, and a twisted Fourier transform along it."""

from functools import cached_property

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.channel import StraightChannel
from vmsim.geometry.trap import DEFAULT_SPACING
from vmsim.gpe.domains import transforms, waves
from vmsim.gpe.domains.base import ConfinedDomain, core_profile
from vmsim.gpe.domains.transforms import Workspace


class Channel(ConfinedDomain):
    """The channel's grid: a ribbon with hard walls at y = ±D/2, and ψ(x + L) = −ψ(x).

    Args:
        width: D, in ξ.
        spacing: the largest distance between grid points, in ξ.
        shape: (ny, nx), in place of the `spacing`.
        length: L, in ξ; 2D unless it is given.
        twisted: False for ψ(x + L) = ψ(x), which suits an even number of vortices in each component.

    Raises:
        ValueError: for a size that is not positive, or a shape that is odd or under 8.
    """

    has_walls = True

    def __init__(
        self,
        width: float,
        *,
        spacing: float = DEFAULT_SPACING,
        shape: tuple[int, int] | None = None,
        length: float | None = None,
        twisted: bool = True,
    ) -> None:
        self.geometry = StraightChannel(float(width), None if length in (None, 2 * width) else length)
        super().__init__(*self.geometry.span, shape or self.geometry.grid_shape(spacing))
        rows, columns = self.shape
        self._seam_sign = -1 if twisted else 1
        self.twist: Complex = np.exp(1j * np.pi * twisted * self.x / self.length)
        self.kx = 2 * np.pi * np.fft.fftfreq(columns, self.dx) + np.pi * twisted / self.length
        self.ky = np.pi / width * np.arange(1.0, rows + 1)

        order, twists = transforms.makhoul_order(rows), np.array([self.twist, -self.twist])
        self._shuffle, self._unshuffle = (
            (order, twists.conj(), order % 2),
            (order.argsort(), twists, np.arange(rows) % 2),
        )
        mixing = transforms.cosine_mixing(rows, columns**-0.5)
        self._mixing = mixing._replace(targets=rows - 1 - mixing.targets)
        self._unmixing = self._mixing.inverse

    def _to_modes(self, field: Complex, modes: Complex, work: Workspace) -> None:
        transforms.shuffle_rows(field, work.rows, *self._shuffle)
        work.forward.execute()
        transforms.mix_rows(work.rows, modes, *self._mixing)

    def _from_modes(self, modes: Complex, field: Complex, work: Workspace) -> None:
        transforms.mix_rows(modes, work.rows, *self._unmixing)
        work.backward.execute()
        transforms.shuffle_rows(work.rows, field, *self._unshuffle)

    def padded(self, field: Complex, cells: int) -> Complex:
        wide = np.empty((self.shape[0] + 2 * cells, self.shape[1] + 2 * cells), dtype=complex)
        rows = wide[cells:-cells]
        rows[:, cells:-cells], rows[:, :cells], rows[:, -cells:] = field, field[:, -cells:], field[:, :cells]
        rows[:, :cells] *= self._seam_sign
        rows[:, -cells:] *= self._seam_sign
        wide[:cells], wide[-cells:] = -rows[:cells][::-1], -rows[-cells:][::-1]
        return wide

    def _envelope_waves(self, cutoff: float, odd: bool) -> tuple[waves.Waves, waves.Waves]:
        return waves.cosines(self.y, self.width, cutoff), waves.periodic(self.x, self.length, cutoff)

    def _flow_at(self, offsets: Complex, vortex: complex) -> Complex:
        """arg[sinh a(z−z₀) / cosh a(z−z̄₀)] + 2πy₀(x−x₀)/DL, with the nearest copies along the ribbon.

        It changes sign with each turn round the ribbon, so the vortex may lie on any turn.
        """
        turns = np.round(offsets.real / self.length)
        offsets = offsets - turns * self.length
        rate = np.pi / self.width
        own = np.exp(rate * offsets)
        image = own * np.exp(2j * rate * vortex.imag)
        far = np.exp(-rate * self.length)
        flow = (1 - 1 / own) * (1 - far * own) * (1 - far / own)
        flow *= ((1 + 1 / image) * (1 + far * image) * (1 + far / image)).conj()
        flow *= np.exp(1j * (rate * vortex.imag * (2 * offsets.real / self.length - 1) + np.pi * turns))
        return flow / (np.abs(flow) + 1e-300)

    def _offsets_from(self, point: complex) -> Complex:
        along = self.x - point.real
        along -= self.length * np.round(along / self.length)
        return along + 1j * (self.y[:, None] - point.imag)

    @cached_property
    def amplitude(self) -> Real:
        return np.tanh(self.width / 2 - np.abs(self.y[:, None])) * self._left_by_potential()

    def vortex_field(self, condensate: Condensate, vortex: complex, other: complex) -> Complex:
        return self._flow_round(vortex) * (core_profile(self._distance_to(vortex)) * self.amplitude)
