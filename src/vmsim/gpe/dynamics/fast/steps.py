"""Strang steps with planned FFTs and compiled kernels.

A step makes two passes over the fields. The first runs over bands of rows, and applies the terms that act cell by cell.
The second runs over strips of columns, and applies the kinetic energy. Each such tile is transformed, changed and
transformed back while it is in the processor's cache. The half steps at the end of one step and at the start of the
next are merged, so a batch of n steps has n + 1 passes over the bands.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pyfftw
from numpy.lib.stride_tricks import as_strided

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import plan_ffts
from vmsim.condensate.equation.damping import Damping
from vmsim.condensate.equation.equation import Equation
from vmsim.condensate.equation.term import Symmetry, is_always_zero
from vmsim.condensate.protocol import equation_of
from vmsim.gpe.domains import ConfinedDomain, transforms
from vmsim.gpe.dynamics.fast import local_kernels
from vmsim.gpe.dynamics.fast.driver import Driver, Pass, angles_of
from vmsim.gpe.dynamics.fast.lanes import WIDTH, padded
from vmsim.gpe.dynamics.fast.row_order import row_order_of, row_table
from vmsim.gpe.dynamics.means import Means
from vmsim.numerics.components import both_components

_TILE_BYTES = 2**19
# It stands for no cap, since the exponential of an infinite one is NaN.
_HUGE_ENERGY = 1e9


class _Band(NamedTuple):
    """Rows of ψ₁, and the same rows of ψ₂. With one field, the `second` are the rows in which −r lies."""

    first: Complex
    second: Complex
    potential: Real
    first_row: int
    forward: pyfftw.FFTW
    backward: pyfftw.FFTW


class _Strip(NamedTuple):
    """Columns of one field. Its `column_table` has the rows (re, im, energy) of the free motion along x."""

    cells: Complex
    columns: slice
    column_table: Real
    forward: pyfftw.FFTW
    backward: pyfftw.FFTW


def _cuts(length: int, size: int, multiple: int, threads: int) -> list[slice]:
    """Slices of an axis of this `length`, which part `size` bytes into tiles. Each thread gets as many."""
    tiles = threads * math.ceil(size / _TILE_BYTES / threads)
    step = multiple * math.ceil(length / tiles / multiple)
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


def _as_one_array(first: Complex, second: Complex) -> Complex:
    """Two equal blocks of one array's rows, so that one FFT can be planned for both."""
    distance = second.ctypes.data - first.ctypes.data
    return as_strided(first, (2, *first.shape), (distance, *first.strides))


class FastSteps:
    """Steps of `dt` from the `fields`, with the kinetic energy of each mode held below the `cap`."""

    def __init__(
        self,
        equation: Equation,
        domain: ConfinedDomain,
        fields: Complex,
        dt: float,
        *,
        cap: float = math.inf,
        threads: int = 1,
        single: bool = False,
    ) -> None:
        if not equation.keeps(Symmetry.INVERSION):
            fields = both_components(fields)
        self._domain = domain
        self._dt = dt
        self._cap = cap
        self._rabi = equation.condensate.rabi
        self._threads = threads
        self._pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None
        self._row_order = row_order_of(domain)
        self._mirror_twist = padded(np.array([self._row_order.mirror_twist.real, self._row_order.mirror_twist.imag]))
        self._band_works: list[float] = []

        self.means = Means(equation, dt)
        self._driver: Driver | None = None
        if equation != equation_of(equation.condensate):
            self._driver = Driver(equation, self.means, domain, dt, self._row_order.rows)
        mixture = equation.condensate
        self._half_angles = tuple(angles_of(mixture, mixture.level_shift, dt / 2))
        self._whole_angles = tuple(angles_of(mixture, mixture.level_shift, dt))

        self._allocate(len(fields), single=single)
        self._choose_kernels(single=single)
        self._bands = self._plan_bands()
        self._strips = self._plan_strips()
        self._set_free_motion(damping=0.0)
        # Planning the FFTs has overwritten the state, so it is filled last.
        self._store(fields)

        self._kept_norm = None
        if single and is_always_zero(equation.the(Damping).damping):
            self._kept_norm = self._norm()

    @property
    def kicks(self) -> int:
        return self.means.kicks

    @property
    def fields(self) -> Complex:
        fields = np.empty(self._state.shape, complex)
        for stored, field in zip(self._storage, fields, strict=True):
            stored = stored.astype(complex, copy=False)
            transforms.shuffle_rows(stored, field, self._places, self._row_order.factors, self._halves)
        return fields

    def advance(self, time: float, steps: int) -> float:
        """Take `steps` steps from this `time`. Returns the work that is done on the fields."""
        if self._driver is None:
            self._advance_steadily(steps)
        else:
            self._advance_driven(self._driver, time, steps)

        if self._kept_norm:
            # Each FFT in single precision loses about 1e-8 of the atoms, always the same way.
            self._storage *= math.sqrt(self._kept_norm / self._norm())
        components_in_a_field = 2 / len(self._state)
        work = math.fsum(self._band_works) * self._domain.cell_area * components_in_a_field
        self._band_works.clear()
        return work

    def _advance_steadily(self, steps: int) -> None:
        for done in range(steps + 1):
            if done > 0:
                self._share_out(self._move_freely, self._strips)
            self._share_out(self._apply_steady_terms, self._bands, done, steps)

    def _advance_driven(self, driver: Driver, time: float, steps: int) -> None:
        for done, this_pass in enumerate(driver.passes(time, steps)):
            if done > 0:
                self._share_out(self._move_freely, self._strips)
            self._share_out(self._apply_driven_terms, self._bands, done, steps, this_pass)
            if done < steps and not math.isclose(this_pass.next_damping, self._damping, rel_tol=1e-9):
                self._set_free_motion(this_pass.next_damping)

    def _move_freely(self, strips: list[_Strip]) -> None:
        for strip in strips:
            strip.forward.execute()
            self._kinetic_kernel(strip.cells, strip.column_table, self._row_table, self._capped_factor)
            strip.backward.execute()

    def _apply_steady_terms(self, bands: list[_Band], done: int, steps: int) -> None:
        """Between two batches the state is in real space. Within one, its rows stay transformed between the passes."""
        # The coupling commutes with ∇², so it can follow the free motion with no error of splitting.
        tangent = math.tan(self._rabi * self._dt) if done > 0 else 0.0
        angles = self._whole_angles if 0 < done < steps else self._half_angles
        for band in bands:
            if done > 0:
                band.backward.execute()
            self._steady_kernel(band.first, band.second, band.potential, self._mirror_twist, tangent, angles)
            if done < steps:
                band.forward.execute()

    def _apply_driven_terms(self, bands: list[_Band], done: int, steps: int, this_pass: Pass) -> None:
        for band in bands:
            if done > 0:
                band.backward.execute()
            work = self._driven_kernel(
                band.first,
                band.second,
                band.potential,
                self._mirror_twist,
                this_pass.angles,
                this_pass.driving,
                *this_pass.beams,
                band.first_row,
            )
            self._band_works.append(work)
            if done < steps:
                band.forward.execute()

    def _share_out(self, task: Callable[..., None], tiles: list, *arguments: object) -> None:
        """The threads really work side by side, since FFTW and the kernels release Python's lock."""
        if self._pool is None:
            task(tiles, *arguments)
            return
        shares = [tiles[thread :: self._threads] for thread in range(self._threads)]
        own_share, *other_shares = shares
        others = [self._pool.submit(task, share, *arguments) for share in other_shares]
        task(own_share, *arguments)
        for other in others:
            other.result()

    def _allocate(self, field_count: int, *, single: bool) -> None:
        """The `_state` is the `_storage` without the zeros that pad its rows."""
        rows, columns = self._domain.shape
        padding = 2 * transforms.ROW_PADDING if single else transforms.ROW_PADDING
        row_length = WIDTH * math.ceil(columns / WIDTH) + padding
        precision = "complex64" if single else "complex128"
        self._storage = pyfftw.zeros_aligned((field_count, rows, row_length), precision, n=64)
        self._state = self._storage[..., :columns]

    def _choose_kernels(self, *, single: bool) -> None:
        if len(self._state) == 2:
            kernels = [local_kernels.steady_pair, local_kernels.driven_pair]
        else:
            kernels = [local_kernels.steady_centred, local_kernels.driven_centred]
        kernels.append(self._row_order.kinetic_kernel)
        if single:
            kernels = [kernel.single for kernel in kernels]
        self._steady_kernel, self._driven_kernel, self._kinetic_kernel = kernels

    def _plan_bands(self) -> list[_Band]:
        """A band pairs the two fields, or else the two halves of the one field."""
        rows, columns = self._domain.shape
        row_length = self._storage.shape[-1]
        firsts, seconds = self._storage.reshape(2, -1, row_length)[..., :columns]
        direction = -1 if self._row_order.reflected and len(self._state) == 1 else 1
        if self._domain.potential is None:
            # One row of zeros stands for all, since each row starts 0 bytes after the last.
            zeros = np.zeros(columns + WIDTH)
            potential: Real = as_strided(zeros, (rows, columns), (0, zeros.itemsize))
        else:
            potential = padded(self._domain.potential[self._row_order.rows])

        cuts = _cuts(len(firsts), 2 * firsts.nbytes, 1, self._threads)
        pairs = [(firsts[cut], seconds[::direction][cut]) for cut in cuts]
        plans = plan_ffts([_as_one_array(first, second[::direction]) for first, second in pairs], axes=(2,))
        bands = []
        for cut, (first, second), (forward, backward) in zip(cuts, pairs, plans, strict=True):
            bands.append(_Band(first, second, potential[cut], cut.start, forward, backward))
        return bands

    def _plan_strips(self) -> list[_Strip]:
        _, columns = self._domain.shape
        cuts = _cuts(columns, self._state[0].nbytes, WIDTH, self._threads)
        tiles = [(field[:, cut], cut) for field in self._state for cut in cuts]
        plans = plan_ffts([cells for cells, _ in tiles], axes=(0,))
        strips = []
        for (cells, cut), (forward, backward) in zip(tiles, plans, strict=True):
            column_table = padded(np.zeros((3, cut.stop - cut.start)))
            strips.append(_Strip(cells, cut, column_table, forward, backward))
        return strips

    def _set_free_motion(self, damping: float) -> None:
        """Fill the kinetic kernel's tables."""
        self._damping = damping
        step = self._dt * Damping(damping=damping).factor
        self._row_table = row_table(self._domain, step, self._cap)

        # The steady kernel leaves out the cosine of the Rabi rotation, and the FFTs their normalisation.
        cosine = 1.0 if self._driver else math.cos(self._rabi * self._dt)
        # The kernels measure the local energy from μ + ν, so the ν is given back here.
        scale = cosine / math.prod(self._domain.shape) * np.exp(-1j * step * self._rabi)

        capped_factor = scale * np.exp(-1j * step * min(self._cap, _HUGE_ENERGY))
        self._capped_factor = (float(capped_factor.real), float(capped_factor.imag))
        energies = 0.5 * self._domain.kx**2
        factors = scale * np.exp(-1j * step * energies)
        table = np.array([factors.real, factors.imag, energies])
        for strip in self._strips:
            strip.column_table[:, : strip.cells.shape[1]] = table[:, strip.columns]

    def _store(self, fields: Complex) -> None:
        rows, _ = self._domain.shape
        halves = np.arange(rows) // (rows // 2)
        self._state[:] = fields[:, self._row_order.rows] / self._row_order.factors[halves]
        # For each row of a field: where it is stored, and in which half of the state that is.
        self._places = self._row_order.rows.argsort()
        self._halves = halves[self._places]

    def _norm(self) -> float:
        parts = self._storage.view("float32").ravel()
        return float(np.einsum("i,i->", parts, parts, dtype=float))
