"""What the solvers may ask of a grid."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.condensate.equation.term import Symmetry, Term
from vmsim.geometry.base import Geometry
from vmsim.gpe.domains.transforms import Workspace, multiply, workspace
from vmsim.gpe.domains.waves import Waves

_FEWEST_CELLS = 8
# In n₀: the local density is never given as less than this, since callers divide by it.
_LEAST_DENSITY = 0.01
# In μ + ν: a potential that differs from its own inversion by less than this counts as symmetric.
_ROUND_OFF = 1e-13


def core_profile(distance: Real) -> Real:
    """An approximation to |ψ| at this distance from a vortex, in ξ. It rises from 0 to 1."""
    return distance / np.sqrt(distance**2 + 2)


def screened_vortex(
    condensate: Condensate, z: Complex, vortex: complex, other: complex, from_edge: Real | None
) -> Complex:
    """A guess at one component of a molecule. Away from the domain wall, its phase equals the other component's.

    Args:
        condensate: the mixture, which sets the wall's thickness.
        z: x + iy of every cell, in ξ.
        vortex: x + iy of this component's vortex.
        other: x + iy of the other component's.
        from_edge: each cell's distance from the grid's edge, if the two phases must be equal on that edge too.

    Returns:
        The field, at unit density.
    """
    wall = other - vortex
    share_along_wall = np.clip(((z - vortex) / wall).real, 0, 1) if wall else 0
    from_wall = np.abs(z - vortex - share_along_wall * wall)

    share_kept = np.exp(-from_wall / condensate.josephson_length)
    if from_edge is not None:
        share_kept = share_kept * (from_edge / (from_edge + from_wall))

    relative_phase = np.angle((z - vortex) * (z - other).conj())
    phase = np.angle(z - vortex) - (1 - share_kept) * relative_phase / 2
    return core_profile(np.abs(z - vortex)) * np.exp(1j * phase)


class Domain(ABC):
    """A rectangle centred on the origin, with its boundary condition. Names with an underscore are for vmsim alone."""

    # Whether it has hard walls at the top and bottom, and its two sides are joined at a seam.
    has_walls = False
    # The factor that a field takes across the seam.
    _seam_sign = 1
    potential: Real | None = None
    # Rows of (x, y, radius), where beams have emptied the cloud.
    _holes: Real = np.empty((0, 3))
    # Terms of the equation that are no potential for both components. A first state is prepared with them.
    _further_terms: tuple[Term, ...] = ()

    def __init__(self, length: float, width: float, shape: tuple[int, int]) -> None:
        if any(cells < _FEWEST_CELLS or cells % 2 for cells in shape):
            raise ValueError(f"shape {shape}: each side needs an even number of cells, {_FEWEST_CELLS} or more")
        rows, columns = shape
        self.length = float(length)
        self.width = float(width)
        self.shape = (int(rows), int(columns))
        self.dy = width / rows
        self.dx = length / columns
        self.y: Real = (np.arange(rows) - (rows - 1) / 2) * self.dy
        self.x: Real = (np.arange(columns) - (columns - 1) / 2) * self.dx
        self.cell_area = self.dx * self.dy

    @property
    def z(self) -> Complex:
        """x + iy of every cell."""
        return self.x + 1j * self.y[:, None]

    def _offsets_from(self, point: complex) -> Complex:
        """The offset from the point x + iy to each cell, in ξ. In a channel it is taken the shorter way round."""
        return self.z - point

    def _distance_to(self, point: complex) -> Real:
        return np.abs(self._offsets_from(point))

    @property
    def has_inversion(self) -> bool:
        """Whether r → −r leaves the domain as it is."""
        return True

    def local_density(self, points: Real) -> Real:
        """The density that the potential leaves, in n₀, at `points` that are rows of (x, y) in ξ."""
        return np.ones(len(points))

    @cached_property
    def searched(self) -> np.ndarray:
        """For each square between four cell centres, whether vortices are sought in it."""
        rows, columns = self.shape
        if self.has_walls:
            # One more column of squares lies across the seam.
            return np.ones((rows - 1, columns), bool)
        return np.ones((rows - 1, columns - 1), bool)

    @property
    @abstractmethod
    def kinetic(self) -> Real:
        """k²/2 of each mode."""

    @abstractmethod
    def _to_modes(self, field: Complex, modes: Complex, work: Workspace) -> None:
        """Write the transform of one field into `modes`. The two arrays may be the same."""

    @abstractmethod
    def _from_modes(self, modes: Complex, field: Complex, work: Workspace) -> None:
        """The inverse of `_to_modes`."""

    @abstractmethod
    def padded(self, field: Complex, cells: int) -> Complex:
        """One field, continued by so many `cells` past each edge, as the boundary condition says."""

    @abstractmethod
    def _envelope_waves(self, cutoff: float, odd: bool) -> tuple[Waves, Waves]: ...

    def envelope_waves(self, cutoff: float, *, odd: bool = False, relative: bool = False) -> tuple[Waves, Waves]:
        """The long waves by which a field may be multiplied without breaking its boundary condition.

        Args:
            cutoff: the wavenumber that they stay below, in 1/ξ.
            odd: whether they are to be odd under r → −r.
            relative: whether they act on the two components with opposite signs. Where one field stands for both
                components, that is the same as being odd.

        Returns:
            The waves along y, and those along x.
        """
        return self._envelope_waves(cutoff, odd or relative)

    @abstractmethod
    def vortex_field(self, condensate: Condensate, vortex: complex, other: complex) -> Complex:
        """A first guess at one component of a molecule. Its own `vortex` and the `other` one are at x + iy, in ξ."""

    def _transformed(
        self, transform: Callable[[Complex, Complex, Workspace], None], source: Complex, out: Complex | None
    ) -> Complex:
        """Apply a transform of one field to each of the fields in `source`."""
        source = np.require(source, complex, ["C", "W"])
        if source.shape[-2:] != self.shape:
            raise ValueError(f"fields of shape {source.shape} are not on the grid {self.shape}")
        if out is None:
            out = np.empty_like(source)
        work = workspace(self.shape)
        for given, result in zip(source.reshape(-1, *self.shape), out.reshape(-1, *self.shape), strict=True):
            transform(given, result, work)
        return out

    def to_modes(self, fields: Complex, out: Complex | None = None) -> Complex:
        """A unitary transform to the eigenmodes of ∇². `out` may be `fields` itself."""
        return self._transformed(self._to_modes, fields, out)

    def from_modes(self, modes: Complex, out: Complex | None = None) -> Complex:
        """The inverse of `to_modes`."""
        return self._transformed(self._from_modes, modes, out)

    def apply(self, multiplier: Real, fields: Complex, out: Complex | None = None) -> Complex:
        """The fields after each of their modes is multiplied by a number. `out` may be `fields` itself."""
        out = self.to_modes(fields, out)
        suits_kernel = (
            isinstance(multiplier, np.ndarray) and multiplier.shape == self.shape and multiplier.dtype == float
        )
        if suits_kernel:
            for modes in out.reshape(-1, *self.shape):
                multiply(modes, modes, np.ascontiguousarray(multiplier), 1.0)
        else:
            out *= multiplier
        return self.from_modes(out, out)

    def overlap(self, first: Complex, second: Complex) -> complex:
        """∫ first* second, summed over both components. One field that stands for both counts twice."""
        return complex(np.vdot(first, second)) * self.cell_area * 2 / len(first)


class ConfinedDomain(Domain):
    """A domain in which a molecule can run in real time: the grid of a `geometry`."""

    geometry: Geometry
    kx: Real
    ky: Real
    # Whether a further potential, such as a beam's, has been added to the geometry's own.
    _has_extra_potential = False
    # Whether r → −r leaves that further potential as it is.
    _extra_has_inversion = True

    @cached_property
    def kinetic(self) -> Real:
        return 0.5 * (self.kx**2 + self.ky[:, None] ** 2)

    @property
    def spacing(self) -> float:
        """The longer side of a cell, in ξ."""
        return max(self.dx, self.dy)

    @property
    def has_inversion(self) -> bool:
        return self.geometry.symmetry.inversion and self._extra_has_inversion

    def local_density(self, points: Real) -> Real:
        x, y = points.T
        if not self._has_extra_potential:
            return self.geometry.local_density(x, y)
        nearest_rows = np.abs(self.y[:, None] - y).argmin(axis=0)
        nearest_columns = np.abs(self.x[:, None] - x).argmin(axis=0)
        amplitudes = self._thomas_fermi_amplitude()[nearest_rows, nearest_columns]
        return np.maximum(amplitudes**2, _LEAST_DENSITY)

    def _thomas_fermi_amplitude(self) -> Real:
        """|ψ| on every cell, with the kinetic energy left out."""
        if self.potential is None:
            return np.ones(self.shape)
        return np.sqrt(np.maximum(1 - self.potential, 0))

    @property
    @abstractmethod
    def amplitude(self) -> Real:
        """An approximation to |ψ| of the cloud without vortices."""

    @abstractmethod
    def _flow_at(self, offsets: Complex, vortex: complex) -> Complex:
        """exp(iθ) round a vortex of charge +1 at x + iy, at these offsets from it. Close by, θ is arg(offset)."""

    def _flow_round(self, vortex: complex) -> Complex:
        """exp(iθ) on every cell, round a vortex of charge +1 at x + iy."""
        return self._flow_at(self.z - vortex, vortex)


def with_extra_potential(
    domain: ConfinedDomain, extra: Real | float, holes: Real | None = None, terms: tuple[Term, ...] = ()
) -> ConfinedDomain:
    """The same grid with a further potential, such as a beam's.

    Args:
        domain: the grid, which is left as it is.
        extra: the potential to add, in μ + ν: one number, or one for each cell.
        holes: rows of (x, y, radius) in ξ, where it empties the cloud. By default they are the domain's own.
        terms: further terms of the equation to add, for which a potential cannot stand.

    Returns:
        A copy of the domain, or the domain itself if there is nothing to add.
    """
    if not np.any(extra) and not terms:
        return domain
    extra = np.broadcast_to(extra, domain.shape)
    own_potential = 0 if domain.potential is None else domain.potential
    is_symmetric = np.allclose(extra, extra[::-1, ::-1], rtol=0, atol=_ROUND_OFF)
    is_symmetric = is_symmetric and all(Symmetry.INVERSION in term.symmetries for term in terms)

    changed = copy.copy(domain)
    changed.potential = extra + own_potential
    changed._further_terms = domain._further_terms + terms
    changed._has_extra_potential = True
    changed._extra_has_inversion = domain._extra_has_inversion and is_symmetric
    if holes is not None:
        changed._holes = holes
    # The cached amplitude belongs to the old potential.
    vars(changed).pop("amplitude", None)
    return changed
