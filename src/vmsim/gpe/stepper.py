"""Real time in the channel: i ∂ψ₁/∂t = [−½∇² + g(n₁−1) + g₁₂(n₂−1)] ψ₁ + ν(ψ₁−ψ₂), and the same for ψ₂."""

import math

import numpy as np
import pyfftw

from vmsim.arrays import Complex, Real
from vmsim.caches import plan_fft_pair
from vmsim.condensate import Condensate
from vmsim.gpe import kernels
from vmsim.gpe.domains import Channel
from vmsim.gpe.lanes import WIDTH
from vmsim.resolution import STEP_SAFETY, stability_limit

# Rows whose length is a power of two would compete for the same cache sets.
ROW_PADDING = 4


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
        stride = WIDTH * math.ceil(columns / WIDTH) + ROW_PADDING
        self._storage = pyfftw.zeros_aligned((len(fields), rows, stride), complex, n=64)
        self._state = self._storage[..., :columns]
        self._forward, self._backward = plan_fft_pair(self._state, threads)
        self._twist = channel.twist

        def split(values: np.ndarray) -> Real:
            return np.pad([values.real, values.imag], [(0, 0), (0, stride - columns)])

        self._local = kernels.local_centred if len(fields) == 1 else kernels.local_pair
        self._own, self._cross = self.dt * condensate.self_interaction, self.dt * condensate.cross_interaction
        # The Rabi term commutes with ∇², so sharing it between the two kernels adds no splitting error.
        angle = condensate.rabi * self.dt
        self._tangent, self._mirror_twist = math.tan(angle), split(self._twist.conj() ** 2)
        scale = math.cos(angle) / (rows * columns)
        self._along = split(scale * np.exp(-0.5j * self.dt * channel.kx**2 - 1j * angle))
        self._across = _row_mixing(channel, self.dt).view(float).reshape(-1, 8)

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
        state, columns, twist = self._storage, self._state.shape[2], self._mirror_twist
        self._local(state, columns, 0.0, twist, self._own / 2, self._cross / 2)
        for left in reversed(range(steps)):
            self._forward.execute()
            kernels.kinetic(state, columns, self._along, self._across)
            self._backward.execute()
            share = 1.0 if left else 0.5
            self._local(state, columns, self._tangent, twist, share * self._own, share * self._cross)
