"""Real time in the channel: i ∂ψ₁/∂t = [−½∇² + g(n₁−1) + g₁₂(n₂−1)] ψ₁ + ν(ψ₁−ψ₂), and the same for ψ₂."""

import math

import numpy as np
import pyfftw

from vmsim.arrays import Complex, Real
from vmsim.caches import plan_fft_pair
from vmsim.condensate import Condensate
from vmsim.gpe import kernels
from vmsim.gpe.domains import Channel
from vmsim.resolution import STEP_SAFETY, stability_limit

# Rows whose length is a power of two would compete for the same cache sets.
ROW_PADDING = 4


def _split(values: Complex) -> Real:
    return np.array([values.real, values.imag])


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
        self, condensate: Condensate, channel: Channel, fields: Complex, *, dt: float | None = None, threads: int = 1
    ) -> None:
        limit = stability_limit(condensate, channel.dx, channel.dy)
        self.dt = STEP_SAFETY * limit if dt is None else dt
        if not 0 < self.dt < limit:
            raise ValueError(f"dt = {dt}: on this grid it must lie between 0 and the stability limit, {limit:.4g}")
        if fields.shape not in [(1, *channel.shape), (2, *channel.shape)]:
            raise ValueError(f"fields of shape {fields.shape} are not one or two on the grid {channel.shape}")
        rows, columns = channel.shape
        centred = len(fields) == 1
        storage = pyfftw.zeros_aligned((len(fields), rows, columns + ROW_PADDING), dtype=complex, n=64)
        self._state, self._reals = storage[..., :columns], storage.view(float)
        self._forward, self._backward = plan_fft_pair(self._state, threads)
        self._twist = channel.twist

        self._local_step = kernels.local_step_centred if centred else kernels.local_step_pair
        self._own, self._cross = self.dt * condensate.self_interaction, self.dt * condensate.cross_interaction
        # The Rabi term commutes with ∇², so doing it in the local kernel adds no splitting error.
        angle = condensate.rabi * self.dt
        self._keep = math.cos(angle)
        self._mix = _split(math.sin(angle) * (self._twist.conj() ** 2 if centred else np.ones(columns, complex)))
        self._no_mix = np.zeros_like(self._mix)
        self._along = _split(np.exp(-0.5j * self.dt * channel.kx**2 - 1j * angle) / (rows * columns))
        self._across = _row_mixing(channel, self.dt)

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
        local, kinetic, state = self._local_step, kernels.kinetic_step, self._reals
        local(state, 1.0, self._no_mix, self._own / 2, self._cross / 2)
        for left in reversed(range(steps)):
            self._forward.execute()
            kinetic(state, self._along, self._across)
            self._backward.execute()
            share = 1.0 if left else 0.5
            local(state, self._keep, self._mix, share * self._own, share * self._cross)
