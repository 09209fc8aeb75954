"""Real time: i ∂ψ₁/∂t = [−½∇² + U + g₁n₁ + g₁₂n₂ − μ + δ/2] ψ₁ − νψ₂, and the like for ψ₂, with −δ/2."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyfftw
from numpy.lib.stride_tricks import as_strided

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import plan_ffts
from vmsim._support.exports import formerly
from vmsim.condensate import Condensate
from vmsim.gpe.domains import ConfinedDomain, transforms
from vmsim.gpe.dynamics import kernels
from vmsim.gpe.dynamics.conservation import level_offsets
from vmsim.gpe.dynamics.lanes import WIDTH
from vmsim.gpe.dynamics.layouts import layout_of
from vmsim.gpe.statics.free_energy import check_fields
from vmsim.numerics.resolution import STEP_SAFETY, kinetic_cap, stability_limit

_TILE_BYTES = 2**19


def _cuts(length: int, size: int, multiple: int, threads: int) -> list[slice]:
    """Slices of an axis that part `size` bytes into tiles, as many for each thread."""
    tiles = threads * math.ceil(size / _TILE_BYTES / threads)
    step = multiple * math.ceil(length / tiles / multiple)
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


def _padded(rows: list[Real] | Real) -> Real:
    """With room for a kernel's last eight cells."""
    return np.pad(rows, [(0, 0), (0, -len(rows[0]) % WIDTH)])


def _both(first: Complex, second: Complex) -> Complex:
    """Two equal blocks of one array's rows, as one array to plan an FFT for."""
    return as_strided(first, (2, *first.shape), (second.ctypes.data - first.ctypes.data, *first.strides))


class Stepper:
    """Strang splitting, second order in dt, between the interactions and the exact linear part.

    `domain` is a `Channel` or a `Trap`. If the kinetic energy is `capped`, the corners of k-space, which hold nothing,
    move no faster than its edges. That allows steps about 1.7 times as long.

    A step makes two passes, over bands of rows and over strips of columns. Each tile is transformed, changed and
    transformed back while it is in the processor's cache. `threads` share out the tiles of a large grid.
    """

    @formerly(channel="domain")
    def __init__(
        self,
        condensate: Condensate,
        domain: ConfinedDomain,
        fields: Complex,
        *,
        dt: float | None = None,
        threads: int = 1,
        capped: bool = False,
    ) -> None:
        limit = stability_limit(condensate, domain.dx, domain.dy, domain.geometry, capped=capped)
        self.dt = STEP_SAFETY * limit if dt is None else dt
        if not 0 < self.dt < limit:
            raise ValueError(f"dt = {dt}: on this grid it must lie between 0 and the stability limit, {limit:.4g}")
        check_fields(condensate, domain, fields)
        domain.geometry.check_holds(condensate.fill_level)
        rows, columns = domain.shape
        self.cap = kinetic_cap(domain.dx, domain.dy) if capped else math.inf
        self._layout = layout_of(domain, self.dt, self.cap)
        stride = WIDTH * math.ceil(columns / WIDTH) + transforms.ROW_PADDING
        self._storage = pyfftw.zeros_aligned((len(fields), rows, stride), complex, n=64)
        self._state = self._storage[..., :columns]

        self._local = kernels.local_centred if len(fields) == 1 else kernels.local_pair
        terms = *condensate.self_interactions, condensate.cross_interaction, *level_offsets(condensate), 1
        self._angles = {share: tuple(share * self.dt * term for term in terms) for share in (0.5, 1.0)}
        # The Rabi term commutes with ∇², so sharing it between the two kernels adds no splitting error.
        angle = condensate.rabi * self.dt
        self._tangent = math.tan(angle)
        self._mirror_twist = _padded([self._layout.mirror_twist.real, self._layout.mirror_twist.imag])
        self._threads, self._helpers = threads, ThreadPoolExecutor(threads - 1) if threads > 1 else None
        self._plan_bands(domain, threads)
        self._plan_strips(domain, math.cos(angle) / (rows * columns) * np.exp(-1j * angle), threads)

        halves = np.arange(rows) // (rows // 2)
        self._state[:] = fields[:, self._layout.order] / self._layout.factors[halves]
        self._unshuffle = (places := self._layout.order.argsort()), self._layout.factors, halves[places]

    def _plan_bands(self, domain: ConfinedDomain, threads: int) -> None:
        """The local kernel pairs the two fields, or one field's two halves."""
        rows, columns = domain.shape
        lower, upper = self._storage.reshape(2, -1, self._storage.shape[2])[..., :columns]
        direction = -1 if self._layout.reflected and len(self._state) == 1 else 1
        if domain.potential is None:
            # One row of zeros stands for all.
            potential: Real = as_strided(np.zeros(columns + WIDTH), (rows, columns), (0, 8))
        else:
            potential = _padded(domain.potential[self._layout.order])
        cuts = _cuts(len(lower), 2 * lower.nbytes, 1, threads)
        bands = [(lower[cut], upper[::direction][cut], potential[cut]) for cut in cuts]
        plans = plan_ffts([_both(first, second[::direction]) for first, second, _ in bands], (2,))
        self._bands = list(zip(bands, plans, strict=True))

    def _plan_strips(self, domain: ConfinedDomain, scale: complex, threads: int) -> None:
        energies = 0.5 * domain.kx**2
        along, capped = scale * np.exp(-1j * self.dt * energies), scale * np.exp(-1j * self.dt * min(self.cap, 1e9))
        self._capped = float(capped.real), float(capped.imag)
        cuts = _cuts(domain.shape[1], self._state[0].nbytes, WIDTH, threads)
        strips = [field[:, cut] for field in self._state for cut in cuts]
        tables = [_padded([along[cut].real, along[cut].imag, energies[cut]]) for cut in cuts] * len(self._state)
        self._strips = list(zip(strips, plan_ffts(strips, (0,)), tables, strict=True))

    @property
    def fields(self) -> Complex:
        """A copy of the present fields."""
        fields = np.empty(self._state.shape, complex)
        for stored, field in zip(self._storage, fields, strict=True):
            transforms.shuffle_rows(stored, field, *self._unshuffle)
        return fields

    def advance(self, steps: int) -> None:
        """Take `steps` steps. The interactions' half steps between them are merged."""
        if steps < 1:
            return
        self._shared(self._along_rows, self._bands, 0, steps)
        for done in range(1, steps + 1):
            self._shared(self._along_columns, self._strips)
            self._shared(self._along_rows, self._bands, done, steps)

    def _shared(self, work: Callable[..., None], tiles: list, *arguments: int) -> None:
        """FFTW and the kernels release Python's lock."""
        if self._helpers is None:
            return work(tiles, *arguments)
        others = [self._helpers.submit(work, tiles[i :: self._threads], *arguments) for i in range(1, self._threads)]
        work(tiles[:: self._threads], *arguments)
        for other in others:
            other.result()

    def _along_rows(self, bands: list, done: int, steps: int) -> None:
        """Between batches of steps the state is in real space, and within one its rows stay transformed."""
        tangent, angles = self._tangent if done else 0.0, self._angles[1.0 if 0 < done < steps else 0.5]
        for band, (forward, backward) in bands:
            if done:
                backward.execute()
            self._local(*band, self._mirror_twist, tangent, angles)
            if done < steps:
                forward.execute()

    def _along_columns(self, strips: list) -> None:
        for strip, (forward, backward), along in strips:
            forward.execute()
            self._layout.kinetic(strip, along, self._layout.across, self._capped)
            backward.execute()
