"""What the solvers may ask of a grid."""

import copy
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.condensate.equation.term import Term
from vmsim.geometry.base import Geometry
from vmsim.gpe.domains.transforms import Workspace, multiply, workspace
from vmsim.gpe.domains.waves import Waves


def core_profile(distance: Real) -> Real:
    return distance / np.sqrt(distance**2 + 2)


def screened_vortex(condensate: Condensate, z: Complex, vortex: complex, other: complex, room: Real | None) -> Complex:
    """A free vortex, whose phase meets the other's away from the domain wall, and wherever `room` is 0."""
    span = other - vortex
    fraction = np.clip(((z - vortex) / span).real, 0, 1) if span else 0
    from_wall = np.abs(z - vortex - fraction * span)
    screening = np.exp(-from_wall / condensate.josephson_length) * (1 if room is None else room / (room + from_wall))
    relative = np.angle((z - vortex) * (z - other).conj())
    return core_profile(np.abs(z - vortex)) * np.exp(1j * (np.angle(z - vortex) - (1 - screening) * relative / 2))


class Domain(ABC):
    """A rectangle centred on the origin, with its boundary condition. Names with an underscore are for vmsim alone."""

    # Hard walls at the top and bottom, with a seam at the sides.
    has_walls = False
    # The factor that a field takes across the seam.
    _seam_sign = 1
    potential: Real | None = None
    # Rows of (x, y, radius), where beams have emptied the cloud.
    _holes: Real = np.empty((0, 3))
    _further_terms: tuple[Term, ...] = ()

    def __init__(self, length: float, width: float, shape: tuple[int, int]) -> None:
        if any(cells < 8 or cells % 2 for cells in shape):
            raise ValueError(f"shape {shape}: each side needs an even number of cells, 8 or more")
        self.length, self.width, self.shape = float(length), float(width), (int(shape[0]), int(shape[1]))
        self.dy, self.dx = width / shape[0], length / shape[1]
        self.y: Real = (np.arange(shape[0]) - (shape[0] - 1) / 2) * self.dy
        self.x: Real = (np.arange(shape[1]) - (shape[1] - 1) / 2) * self.dx
        self.cell_area = self.dx * self.dy

    @property
    def z(self) -> Complex:
        """x + iy of every cell."""
        return self.x + 1j * self.y[:, None]

    def _offsets_from(self, point: complex) -> Complex:
        """From x + iy to each cell, in ξ. In a channel it is the shorter way round."""
        return self.z - point

    def _distance_to(self, point: complex) -> Real:
        return np.abs(self._offsets_from(point))

    @property
    def has_inversion(self) -> bool:
        """Whether r → −r leaves it as it is."""
        return True

    def local_density(self, points: Real) -> Real:
        """What the potential leaves of the density, at rows of (x, y)."""
        return np.ones(len(points))

    @cached_property
    def searched(self) -> np.ndarray:
        """The squares between four cell centres in which vortices are sought. A seam adds a column of them."""
        return np.ones((self.shape[0] - 1, self.shape[1] - 1 + self.has_walls), bool)

    @property
    @abstractmethod
    def kinetic(self) -> Real:
        """k²/2 of each mode."""

    @abstractmethod
    def _to_modes(self, field: Complex, modes: Complex, work: Workspace) -> None:
        """Of one field. The two arrays may be the same."""

    @abstractmethod
    def _from_modes(self, modes: Complex, field: Complex, work: Workspace) -> None: ...

    @abstractmethod
    def padded(self, field: Complex, cells: int) -> Complex:
        """One field, continued past each edge by the boundary condition."""

    @abstractmethod
    def _envelope_waves(self, cutoff: float, odd: bool) -> tuple[Waves, Waves]: ...

    def envelope_waves(self, cutoff: float, *, odd: bool = False, relative: bool = False) -> tuple[Waves, Waves]:
        """The waves in y and x, below the wavenumber `cutoff`, by which a field may be multiplied at its boundary.

        `relative` ones act on the two components with opposite signs. In one field they are `odd` under r → −r.
        """
        return self._envelope_waves(cutoff, odd or relative)

    @abstractmethod
    def vortex_field(self, condensate: Condensate, vortex: complex, other: complex) -> Complex:
        """A first guess, at unit density, at the component whose `vortex` is bound to the `other` one's."""

    def _transformed(self, source: Complex, out: Complex | None, *, forward: bool) -> Complex:
        source, work = np.require(source, complex, ["C", "W"]), workspace(self.shape)
        if source.shape[-2:] != self.shape:
            raise ValueError(f"fields of shape {source.shape} are not on the grid {self.shape}")
        out = np.empty_like(source) if out is None else out
        for one, result in zip(source.reshape(-1, *self.shape), out.reshape(-1, *self.shape), strict=True):
            (self._to_modes if forward else self._from_modes)(one, result, work)
        return out

    def to_modes(self, fields: Complex, out: Complex | None = None) -> Complex:
        """A unitary transform to the eigenmodes of ∇². `out` may be `fields` itself."""
        return self._transformed(fields, out, forward=True)

    def from_modes(self, modes: Complex, out: Complex | None = None) -> Complex:
        """The inverse of `to_modes`."""
        return self._transformed(modes, out, forward=False)

    def apply(self, multiplier: Real, fields: Complex, out: Complex | None = None) -> Complex:
        """Multiply each mode by a number."""
        out = self.to_modes(fields, out)
        if isinstance(multiplier, np.ndarray) and (multiplier.shape, multiplier.dtype) == (self.shape, float):
            for modes in out.reshape(-1, *self.shape):
                multiply(modes, modes, np.ascontiguousarray(multiplier), 1.0)
        else:
            out *= multiplier
        return self.from_modes(out, out)

    def overlap(self, first: Complex, second: Complex) -> complex:
        """∫ first* second, summed over both components."""
        return complex(np.vdot(first, second)) * self.cell_area * 2 / len(first)


class ConfinedDomain(Domain):
    """A domain in which a molecule can run in real time: the grid of a `geometry`."""

    geometry: Geometry
    kx: Real
    ky: Real
    # Whether something is laid over the geometry's own potential, and whether that keeps r → −r.
    _is_lit, _lit_evenly = False, True

    @cached_property
    def kinetic(self) -> Real:
        return 0.5 * (self.kx**2 + self.ky[:, None] ** 2)

    @property
    def spacing(self) -> float:
        """The longer side of a cell, in ξ."""
        return max(self.dx, self.dy)

    @property
    def has_inversion(self) -> bool:
        return self.geometry.symmetry.inversion and self._lit_evenly

    def local_density(self, points: Real) -> Real:
        if not self._is_lit:
            return self.geometry.local_density(*points.T)
        cells = (
            np.abs(axis[:, None] - place).argmin(axis=0)
            for axis, place in ((self.y, points[:, 1]), (self.x, points[:, 0]))
        )
        return np.maximum(self._left_by_potential()[*cells] ** 2, 0.01)

    def _left_by_potential(self) -> Real:
        """|ψ| by Thomas and Fermi's rule."""
        return np.ones(self.shape) if self.potential is None else np.sqrt(np.maximum(1 - self.potential, 0))

    @property
    @abstractmethod
    def amplitude(self) -> Real:
        """About |ψ| of the cloud without vortices."""

    @abstractmethod
    def _flow_at(self, offsets: Complex, vortex: complex) -> Complex:
        """exp(i phase) round a vortex of charge +1 at x + iy, at these offsets from it. Close by, it is arg(offset)."""

    def _flow_round(self, vortex: complex) -> Complex:
        """The same on every cell."""
        return self._flow_at(self.z - vortex, vortex)


def lit(
    domain: ConfinedDomain, extra: Real | float, holes: Real | None = None, terms: tuple[Term, ...] = ()
) -> ConfinedDomain:
    """The same grid with an `extra` potential, as of beams."""
    if not np.any(extra) and not terms:
        return domain
    other, extra = copy.copy(domain), np.broadcast_to(extra, domain.shape)
    vars(other).pop("amplitude", None)
    other.potential, other._is_lit = extra + (0 if domain.potential is None else domain.potential), True
    other._holes = domain._holes if holes is None else holes
    other._lit_evenly = domain._lit_evenly and np.allclose(extra, extra[::-1, ::-1], rtol=0, atol=1e-13)
    other._further_terms = domain._further_terms + terms
    other._lit_evenly &= all(term.keeps_inversion for term in terms)
    return other
