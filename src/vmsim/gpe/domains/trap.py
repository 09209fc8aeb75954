"""A trap's grid: a periodic box round the cloud, with the potential in it."""

from collections.abc import Callable
from functools import cached_property
from os import PathLike, fspath

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.base import Geometry
from vmsim.geometry.custom import CustomTrap
from vmsim.geometry.potential_file import PotentialFile
from vmsim.geometry.trap import DEFAULT_SPACING, POTENTIAL_CEILING, TrapGeometry
from vmsim.gpe.domains import waves
from vmsim.gpe.domains.base import ConfinedDomain, screened_vortex
from vmsim.gpe.domains.channel import Channel
from vmsim.gpe.domains.transforms import Workspace


def _as_trap(given: object) -> TrapGeometry:
    if isinstance(given, TrapGeometry):
        return given
    if isinstance(given, str | PathLike):
        return PotentialFile(fspath(given))
    if isinstance(given, Geometry):
        raise TypeError(f"{given} is no trap; its grid is Channel(width, length=…)")
    if not callable(given):
        raise TypeError(
            f"a Trap needs a shape, a file's path or a function U(x, y), not {type(given).__name__}. An array does not "
            "say where its points lie: save it with numpy.save, and take PotentialFile(path, pixel_size=…)"
        )
    return CustomTrap(given)


class Trap(ConfinedDomain):
    """A trap's grid: a periodic box round the cloud. It serves wherever a `Channel` does.

    Args:
        geometry: a shape from `vmsim.geometry`, the path of a potential's file, or a function U(x, y).
        spacing: the largest distance between grid points, in ξ.
        shape: (ny, nx), in place of the `spacing`.

    Raises:
        GeometryError: if the grid cannot resolve the walls.
        TypeError: for an array, which does not say where its points lie.
    """

    potential: Real

    def __init__(
        self,
        geometry: TrapGeometry | Callable[..., ArrayLike] | str | PathLike,
        *,
        spacing: float = DEFAULT_SPACING,
        shape: tuple[int, int] | None = None,
    ) -> None:
        trap = _as_trap(geometry)
        self.geometry = trap
        super().__init__(*trap.box, shape or trap.grid_shape(spacing))
        trap.check_spacing(self.spacing)

        rows, columns = self.shape
        self.ky = 2 * np.pi * np.fft.fftfreq(rows, self.dy)
        self.kx = 2 * np.pi * np.fft.fftfreq(columns, self.dx)

        self.potential = np.minimum(trap.on_grid(self.x, self.y), POTENTIAL_CEILING)
        if self.has_inversion:
            # One field can stand for both components only if the symmetry holds to the last bit.
            self.potential = (self.potential + self.potential[::-1, ::-1]) / 2

    @cached_property
    def searched(self) -> np.ndarray:
        square_x, square_y = np.meshgrid(self.x[1:] - self.dx / 2, self.y[1:] - self.dy / 2)
        return self.geometry.clearance(square_x, square_y) > 0

    @cached_property
    def amplitude(self) -> Real:
        """An approximation to |ψ| of the cloud without vortices: Thomas and Fermi's, with its edge smoothed."""
        smoothing = np.exp(-self.kinetic)
        return np.abs(self.apply(smoothing, self._thomas_fermi_amplitude().astype(complex)))

    def _flow_at(self, offsets: Complex, vortex: complex) -> Complex:
        return np.exp(1j * np.angle(offsets))

    def _to_modes(self, field: Complex, modes: Complex, work: Workspace) -> None:
        self._unitary_fft(work.forward.execute, work.rows, field, modes)

    def _from_modes(self, modes: Complex, field: Complex, work: Workspace) -> None:
        self._unitary_fft(work.backward.execute, work.rows, modes, field)

    def _unitary_fft(self, fft: Callable[[], None], rows: Complex, source: Complex, target: Complex) -> None:
        """Transform `source` into `target`, by an unnormalised `fft` that works in place on the padded `rows`."""
        columns = len(self.x)
        rows[:, :columns] = source
        fft()
        # Seen as pairs of real numbers, the values are scaled without a complex multiplication.
        transformed = rows.view(float)[:, : 2 * columns]
        np.multiply(transformed, source.size**-0.5, out=target.view(float))

    def padded(self, field: Complex, cells: int) -> Complex:
        wide = np.concatenate([field[:, -cells:], field, field[:, :cells]], axis=1, dtype=complex)
        return np.concatenate([wide[-cells:], wide, wide[:cells]])

    def _envelope_waves(self, cutoff: float, odd: bool) -> tuple[waves.Waves, waves.Waves]:
        return waves.cosines(self.y, self.width, cutoff), waves.cosines(self.x, self.length, cutoff)

    def vortex_field(self, condensate: Condensate, vortex: complex, other: complex) -> Complex:
        return self.amplitude * screened_vortex(condensate, self.z, vortex, other, None)


def domain_of(
    geometry: Geometry, *, spacing: float = DEFAULT_SPACING, shape: tuple[int, int] | None = None, twisted: bool = True
) -> ConfinedDomain:
    """The grid of a geometry: a `Trap` or a `Channel`, which describe the other arguments."""
    if isinstance(geometry, TrapGeometry):
        return Trap(geometry, spacing=spacing, shape=shape)
    length, width = geometry.span
    return Channel(width, spacing=spacing, shape=shape, length=length, twisted=twisted)
