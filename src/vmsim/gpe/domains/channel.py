"""The channel's grid: a sine transform across it, and a twisted Fourier transform along it."""

from functools import cached_property

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.channel import StraightChannel
from vmsim.geometry.seam import shorter_way
from vmsim.geometry.trap import DEFAULT_SPACING
from vmsim.gpe.domains import transforms, waves
from vmsim.gpe.domains.base import ConfinedDomain, core_profile
from vmsim.gpe.domains.transforms import Workspace

# This is added to |ψ| before dividing by it, since a cell may lie exactly on a vortex.
_TINY = 1e-300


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
        if length == 2 * width:
            # The usual length is left unsaid, so that the geometry is the same however it was asked for.
            length = None
        self.geometry = StraightChannel(float(width), length)
        super().__init__(*self.geometry.span, shape or self.geometry.grid_shape(spacing))
        rows, columns = self.shape

        twist_angle = np.pi if twisted else 0.0
        self._seam_sign = -1 if twisted else 1
        self.twist: Complex = np.exp(1j * twist_angle * self.x / self.length)
        self.kx = 2 * np.pi * np.fft.fftfreq(columns, self.dx) + twist_angle / self.length
        self.ky = np.pi / width * np.arange(1.0, rows + 1)

        # One pass reorders the rows, takes the twist out of each, and negates the odd ones for the sine transform.
        order = transforms.makhoul_order(rows)
        even_and_odd_twists = np.array([self.twist, -self.twist])
        self._shuffle = (order, even_and_odd_twists.conj(), order % 2)
        self._unshuffle = (order.argsort(), even_and_odd_twists, np.arange(rows) % 2)

        # The sine modes come out in the reverse order of the cosine modes.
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
        rows, columns = self.shape
        wide = np.empty((rows + 2 * cells, columns + 2 * cells), dtype=complex)
        inside = wide[cells:-cells]
        inside[:, cells:-cells] = field

        # Past the seam, the field goes on from its other end.
        inside[:, :cells] = field[:, -cells:]
        inside[:, -cells:] = field[:, :cells]
        inside[:, :cells] *= self._seam_sign
        inside[:, -cells:] *= self._seam_sign

        # Past a hard wall, it is its own mirror image with the other sign.
        wide[:cells] = -inside[:cells][::-1]
        wide[-cells:] = -inside[-cells:][::-1]
        return wide

    def _envelope_waves(self, cutoff: float, odd: bool) -> tuple[waves.Waves, waves.Waves]:
        return waves.cosines(self.y, self.width, cutoff), waves.periodic(self.x, self.length, cutoff)

    def _flow_at(self, offsets: Complex, vortex: complex) -> Complex:
        """The phase is arg[sinh a(z−z₀) / cosh a(z−z̄₀)] + 2πy₀(x−x₀)/DL, where a = π/2D.

        The vortex's nearest copy to either side along the ribbon is included. The result changes sign with each lap of
        the ribbon, so the vortex may lie on any lap.
        """
        laps = np.round(offsets.real / self.length)
        offsets = offsets - laps * self.length

        # The sinh and the cosh are written with exponentials: `own` for the vortex, and `image` for its mirror image
        # in a wall. A factor of `one_lap` moves either of them by the ribbon's length.
        rate = np.pi / self.width
        own = np.exp(rate * offsets)
        image = own * np.exp(2j * rate * vortex.imag)
        one_lap = np.exp(-rate * self.length)
        flow = (1 - 1 / own) * (1 - one_lap * own) * (1 - one_lap / own)
        flow *= ((1 + 1 / image) * (1 + one_lap * image) * (1 + one_lap / image)).conj()

        ramp = rate * vortex.imag * (2 * offsets.real / self.length - 1)
        flow *= np.exp(1j * (ramp + np.pi * laps))
        return flow / (np.abs(flow) + _TINY)

    def _offsets_from(self, point: complex) -> Complex:
        along = shorter_way(self.x - point.real, self.length)
        across = self.y[:, None] - point.imag
        return along + 1j * across

    @cached_property
    def amplitude(self) -> Real:
        from_wall = self.width / 2 - np.abs(self.y[:, None])
        return np.tanh(from_wall) * self._thomas_fermi_amplitude()

    def vortex_field(self, condensate: Condensate, vortex: complex, other: complex) -> Complex:
        amplitude = core_profile(self._distance_to(vortex)) * self.amplitude
        return self._flow_round(vortex) * amplitude
