"""Real time: i ∂ψ₁/∂t = [−½∇² + U + g₁n₁ + g₁₂n₂ − μ + δ/2] ψ₁ − νψ₂, and the like for ψ₂, with −δ/2.

A step makes two passes, over bands of rows and over strips of columns. Each tile is transformed, changed and
transformed back while it is in the processor's cache.
"""

import itertools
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
from vmsim.condensate.protocol import Protocol, extremes_of, keeps_inversion
from vmsim.gpe.domains import ConfinedDomain, transforms
from vmsim.gpe.dynamics import kernels
from vmsim.gpe.dynamics.conservation import level_offsets
from vmsim.gpe.dynamics.driver import Driver, Pass
from vmsim.gpe.dynamics.lanes import WIDTH
from vmsim.gpe.dynamics.layouts import layout_of
from vmsim.gpe.statics.free_energy import check_fields
from vmsim.numerics.components import both_components
from vmsim.numerics.resolution import STEP_SAFETY, kinetic_cap, stability_limit

_TILE_BYTES = 2**19
_FORESIGHT = 10_000.0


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
    """Bare steps in real time, by Strang splitting between the interactions and the exact linear part.

    It is of second order in dt, and without damping it keeps the particle number to round-off.

    Args:
        condensate: the mixture.
        domain: a `Channel` or a `Trap`.
        fields: on (component, y, x), in √n₀. One component stands for a centred molecule.
        dt: the step, in ħ/(μ+ν); by default 0.97 of the stability limit.
        threads: to share out the tiles of a large grid.
        capped: whether the corners of k-space, which hold nothing in a quiet run, move no faster than its edges.
            That allows steps about 1.7 times as long.
        protocol: a `Protocol`. A `dt` that is not given allows for its next 10,000 units of time.
        time: that of the `fields`, in ħ/(μ+ν), at which the protocol is taken up.
        single: whether to hold the fields in single precision, which is faster and serves for noisy shots.

    Attributes:
        work: what the protocol has done on them so far, ∫ ⟨∂H/∂t⟩ dt, in W₀.

    Raises:
        ValueError: if dt is past the stability limit, or the fields are not on the grid.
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
        protocol: Protocol | None = None,
        time: float = 0.0,
        single: bool = False,
    ) -> None:
        extremes = (
            extremes_of(protocol, condensate, time + _FORESIGHT, strict=False) if protocol and dt is None else None
        )
        limit = stability_limit(condensate, domain.dx, domain.dy, domain.geometry, capped=capped, extremes=extremes)
        self.dt = STEP_SAFETY * limit if dt is None else dt
        if not 0 < self.dt < limit:
            raise ValueError(f"dt = {dt}: on this grid it must lie between 0 and the stability limit, {limit:.4g}")
        check_fields(condensate, domain, fields)
        domain.geometry.check_holds(condensate.fill_level)
        fields = fields if keeps_inversion(protocol) else both_components(fields)
        self._domain, self._rabi, self._start, self._steps, self.work = domain, condensate.rabi, time, 0, 0.0
        rows, columns = domain.shape
        self.cap = kinetic_cap(domain.dx, domain.dy) if capped else math.inf
        self._layout = layout_of(domain, self.dt, self.cap)
        stride = WIDTH * math.ceil(columns / WIDTH) + transforms.ROW_PADDING * (1 + single)
        self._storage = pyfftw.zeros_aligned((len(fields), rows, stride), "complex64" if single else complex, n=64)
        self._state = self._storage[..., :columns]

        pair, self._works = len(fields) == 2, list[float]()
        local = (kernels.local_pair, kernels.driven_pair) if pair else (kernels.local_centred, kernels.driven_centred)
        self._local, self._driven, self._kinetic = (
            each.single if single else each for each in (*local, self._layout.kinetic)
        )
        terms = *condensate.self_interactions, condensate.cross_interaction, *level_offsets(condensate), 1
        self._angles = {share: tuple(share * self.dt * term for term in terms) for share in (0.5, 1.0)}
        # The Rabi term commutes with ∇², so sharing it between the two kernels adds no splitting error.
        angle = condensate.rabi * self.dt
        self._tangent = math.tan(angle)
        self._mirror_twist = _padded([self._layout.mirror_twist.real, self._layout.mirror_twist.imag])
        self._threads, self._helpers = threads, ThreadPoolExecutor(threads - 1) if threads > 1 else None
        self._plan_bands(domain, threads)
        self._plan_strips(domain, threads)
        self._driver = protocol and Driver(protocol, condensate, domain, self.dt, self._layout.order)
        # A driven kernel does the whole of the Rabi mixing itself.
        self._cosine = 1.0 if protocol else math.cos(angle)
        self._tune(0.0)

        halves = np.arange(rows) // (rows // 2)
        self._state[:] = fields[:, self._layout.order] / self._layout.factors[halves]
        self._unshuffle = (places := self._layout.order.argsort()), self._layout.factors, halves[places]
        self._kept_norm = self._norm() if single and not (protocol and protocol.damping) else None

    def _norm(self) -> float:
        parts = self._storage.view("float32").ravel()
        return float(np.einsum("i,i->", parts, parts, dtype=float))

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
        self._bands = list(zip(bands, plans, (cut.start for cut in cuts), strict=True))

    def _plan_strips(self, domain: ConfinedDomain, threads: int) -> None:
        self._columns = _cuts(domain.shape[1], self._state[0].nbytes, WIDTH, threads)
        strips = [field[:, cut] for field in self._state for cut in self._columns]
        self._tables = [_padded(np.zeros((3, cut.stop - cut.start))) for cut in self._columns]
        self._strips = list(zip(strips, plan_ffts(strips, (0,)), self._tables * len(self._state), strict=True))

    def _tune(self, damping: float) -> None:
        """Set the tables of the free motion."""
        self._damping, step, energies = damping, self.dt * (1 - 1j * damping), 0.5 * self._domain.kx**2
        self._across = layout_of(self._domain, step, self.cap).across
        scale = self._cosine / math.prod(self._domain.shape) * np.exp(-1j * step * self._rabi)
        along, capped = scale * np.exp(-1j * step * energies), scale * np.exp(-1j * step * min(self.cap, 1e9))
        self._capped = float(capped.real), float(capped.imag)
        for table, cut in zip(self._tables, self._columns, strict=True):
            table[:, : cut.stop - cut.start] = along[cut].real, along[cut].imag, energies[cut]

    @property
    def time(self) -> float:
        """That of the present fields, in ħ/(μ+ν)."""
        return self._start + self._steps * self.dt

    @property
    def note(self) -> str:
        """What of the protocol the steps so far could not resolve; empty if all is well."""
        return self._driver.note if self._driver else ""

    @property
    def _kicks(self) -> int:
        return self._driver.kicks if self._driver else 0

    @property
    def fields(self) -> Complex:
        """A copy of the present fields."""
        fields = np.empty(self._state.shape, complex)
        for stored, field in zip(self._storage, fields, strict=True):
            transforms.shuffle_rows(stored.astype(complex, copy=False), field, *self._unshuffle)
        return fields

    def advance(self, steps: int) -> None:
        """Take `steps` steps. The interactions' half steps between them are merged."""
        if steps < 1:
            return
        passes = self._driver.passes(self.time, steps) if self._driver else itertools.repeat(None)
        for done, driven in zip(range(steps + 1), passes, strict=False):
            if done:
                self._shared(self._along_columns, self._strips)
            self._shared(self._along_rows, self._bands, done, steps, driven)
            if driven and done < steps and not math.isclose(driven.damping, self._damping, rel_tol=1e-9):
                self._tune(driven.damping)
        self._steps += steps
        if self._kept_norm:
            # Each FFT in single precision loses about 1e-8 of the atoms, always the same way.
            self._storage *= math.sqrt(self._kept_norm / self._norm())
        self.work += math.fsum(self._works) * self._domain.cell_area * 2 / len(self._state)
        self._works.clear()

    def _shared(self, work: Callable[..., None], tiles: list, *arguments: object) -> None:
        """FFTW and the kernels release Python's lock."""
        if self._helpers is None:
            return work(tiles, *arguments)
        others = [self._helpers.submit(work, tiles[i :: self._threads], *arguments) for i in range(1, self._threads)]
        work(tiles[:: self._threads], *arguments)
        for other in others:
            other.result()

    def _along_rows(self, bands: list, done: int, steps: int, driven: Pass | None) -> None:
        """Between batches of steps the state is in real space, and within one its rows stay transformed."""
        tangent, angles = self._tangent if done else 0.0, self._angles[1.0 if 0 < done < steps else 0.5]
        for band, (forward, backward), first_row in bands:
            if done:
                backward.execute()
            if driven:
                self._works.append(self._driven(*band, self._mirror_twist, *driven[:3], first_row, driven.felt))
            else:
                self._local(*band, self._mirror_twist, tangent, angles)
            if done < steps:
                forward.execute()

    def _along_columns(self, strips: list) -> None:
        for strip, (forward, backward), along in strips:
            forward.execute()
            self._kinetic(strip, along, self._across, self._capped)
            backward.execute()
