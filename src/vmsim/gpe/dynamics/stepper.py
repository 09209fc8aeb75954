"""Real time in the channel: i ∂ψ₁/∂t = [−½∇² + g(n₁−1) + g₁₂(n₂−1)] ψ₁ + ν(ψ₁−ψ₂), and the same for ψ₂."""

import math

import numpy as np
import pyfftw

from vmsim.arrays import Complex, Real
from vmsim.caches import plan_ffts
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Channel
from vmsim.gpe.dynamics import kernels
from vmsim.gpe.dynamics.lanes import WIDTH
from vmsim.resolution import STEP_SAFETY, stability_limit

# Rows whose length is a power of two would compete for the same cache sets.
_ROW_PADDING = 4
_TILE_BYTES = 2**19


def _cuts(length: int, size: int, multiple: int, threads: int) -> list[slice]:
    """Slices of an axis that part `size` bytes into tiles. FFTW's threads do better on the whole."""
    tiles = math.ceil(size / _TILE_BYTES) if threads == 1 else 1
    step = multiple * math.ceil(length / tiles / multiple)
    return [slice(start, start + step) for start in range(0, length, step)]


def _split(values: np.ndarray) -> Real:
    """Real and imaginary parts, with room for a kernel's last eight cells."""
    return np.pad([values.real, values.imag], [(0, 0), (0, -len(values) % WIDTH)])


def _row_mixing(channel: Channel, dt: float) -> Complex:
    """Free motion across the channel. Rows k and N − k of the FFT hold sine modes k and N − k, mixed."""
    rows = channel.shape[0]
    by_mode = np.concatenate([[0], np.exp(-0.5j * dt * channel.ky**2)])
    k = np.arange(rows // 2)
    mean, half_difference = (by_mode[k] + by_mode[rows - k]) / 2, (by_mode[rows - k] - by_mode[k]) / 2
    shift = np.exp(1j * np.pi * k / rows)
    matrices = np.array([[mean, half_difference * shift], [half_difference / shift, mean]]).transpose(2, 0, 1)
    matrices[0] = np.diag([by_mode[rows], by_mode[rows // 2]])
    return np.ascontiguousarray(matrices)


class Stepper:
    """Strang splitting, second order in dt, between the interactions and the exact linear part.

    The state stays untwisted, with its even rows first and its odd rows after them, reversed and negated
    (Makhoul's order). The sine transform is then a plain complex FFT.

    A step makes two passes, over bands of rows and over strips of columns. Each tile is transformed, changed and
    transformed back while it is in the processor's cache. `threads` pay only on a large grid.
    """

    def __init__(
        self,
        condensate: Condensate,
        channel: Channel,
        fields: Complex,
        *,
        dt: float | None = None,
        threads: int = 1,
    ) -> None:
        limit = stability_limit(condensate, channel.dx, channel.dy)
        self.dt = STEP_SAFETY * limit if dt is None else dt
        if not 0 < self.dt < limit:
            raise ValueError(f"dt = {dt}: on this grid it must lie between 0 and the stability limit, {limit:.4g}")
        if fields.shape not in [(1, *channel.shape), (2, *channel.shape)]:
            raise ValueError(f"fields of shape {fields.shape} are not one or two on the grid {channel.shape}")
        rows, columns = channel.shape
        stride = WIDTH * math.ceil(columns / WIDTH) + _ROW_PADDING
        storage = pyfftw.zeros_aligned((len(fields), rows, stride), complex, n=64)
        self._state, self._twist = storage[..., :columns], channel.twist

        self._local = kernels.local_centred if len(fields) == 1 else kernels.local_pair
        self._own, self._cross = self.dt * condensate.self_interaction, self.dt * condensate.cross_interaction
        # The Rabi term commutes with ∇², so sharing it between the two kernels adds no splitting error.
        angle = condensate.rabi * self.dt
        self._tangent, self._mirror_twist = math.tan(angle), _split(self._twist.conj() ** 2)
        along = math.cos(angle) / (rows * columns) * np.exp(-0.5j * self.dt * channel.kx**2 - 1j * angle)
        self._across = _row_mixing(channel, self.dt).view(float).reshape(-1, 8)

        # The local kernel pairs the two fields, or one field's two halves.
        halves = storage.reshape(2, -1, stride)[..., :columns]
        bands = [halves[:, cut] for cut in _cuts(halves.shape[1], halves.nbytes, 1, threads)]
        cuts = _cuts(columns, self._state[0].nbytes, WIDTH, threads)
        strips = [field[:, cut] for field in self._state for cut in cuts]
        factors = [_split(along[cut]) for cut in cuts] * len(fields)
        self._bands = list(zip(bands, plan_ffts(bands, 2, threads), strict=True))
        self._strips = list(zip(strips, plan_ffts(strips, 0, threads), factors, strict=True))

        self._state[:, : rows // 2] = fields[:, ::2] * self._twist.conj()
        self._state[:, rows // 2 :] = fields[:, ::-2] * -self._twist.conj()

    @property
    def fields(self) -> Complex:
        """A copy of the present fields."""
        fields, half = np.empty(self._state.shape, complex), self._state.shape[1] // 2
        np.multiply(self._state[:, :half], self._twist, out=fields[:, ::2])
        np.multiply(self._state[:, half:], -self._twist, out=fields[:, ::-2])
        return fields

    def advance(self, steps: int) -> None:
        """Take `steps` steps. The interactions' half steps between them are merged."""
        if steps < 1:
            return
        self._along_rows(0, steps)
        for done in range(1, steps + 1):
            self._along_columns()
            self._along_rows(done, steps)

    def _along_rows(self, done: int, steps: int) -> None:
        """Between batches of steps the state is in real space, and within one its rows stay transformed."""
        tangent, share = self._tangent if done else 0.0, 1.0 if 0 < done < steps else 0.5
        for band, (forward, backward) in self._bands:
            if done:
                backward.execute()
            self._local(band, tangent, self._mirror_twist, share * self._own, share * self._cross)
            if done < steps:
                forward.execute()

    def _along_columns(self) -> None:
        for strip, (forward, backward), factors in self._strips:
            forward.execute()
            kernels.kinetic(strip, factors, self._across)
            backward.execute()
