"""What everything else may ask of a geometry."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real


class GeometryError(ValueError):
    """A trap that cannot be simulated.

    Args:
        key: the size or setting at fault.
        problem: what is wrong with it, and the mend.
    """

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")
        self.key, self.problem = key, problem


class Symmetry(NamedTuple):
    """What leaves a geometry as it is.

    Args:
        inversion: r → −r.
        mirrors: both x → −x and y → −y.
        round: any rotation.
    """

    inversion: bool = True
    mirrors: bool = True
    round: bool = False


class Geometry(ABC):
    """A region round the origin that holds the cloud. Lengths are in ξ, and potentials in μ + ν."""

    shape: ClassVar[str]
    # An endless geometry repeats along x, and a molecule can drift or come apart along it.
    endless: ClassVar[bool] = False
    # The greatest density, and the greatest potential on the grid.
    peak_density: float = 1.0
    highest_potential: float = 0.0

    @property
    @abstractmethod
    def span(self) -> tuple[float, float]:
        """The cloud's size along x and y, end to end."""

    @property
    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """The geometry as a case's `width` or `trap`."""

    @property
    @abstractmethod
    def sizes(self) -> dict[str, float]:
        """The numbers that a sweep can vary."""

    @abstractmethod
    def clearance(self, x: ArrayLike, y: ArrayLike) -> Real:
        """How far a point lies inside the part of the cloud that is dense enough to hold a vortex."""

    @abstractmethod
    def outline(self) -> list[Real]:
        """The walls or the cloud's edge, as lines of (x, y)."""

    @abstractmethod
    def grid_shape(self, spacing: float) -> tuple[int, int]:
        """(ny, nx) of the grid that a simulation takes."""

    @property
    @abstractmethod
    def box(self) -> tuple[float, float]:
        """That grid's size along x and y."""

    @property
    @abstractmethod
    def label(self) -> str:
        """For the names of files."""

    @property
    def kind(self) -> str:
        """What geometries share that differ only in their `sizes`."""
        return self.shape

    @property
    def identity(self) -> dict[str, Any]:
        """Those of its `settings` that a simulation's numbers depend on."""
        return self.settings

    @property
    def findings(self) -> dict[str, str]:
        """What vmsim found out about a geometry that it was not told, by topic."""
        return {}

    @property
    def warnings(self) -> list[str]:
        """What to say of it before any job."""
        return []

    @property
    def caveat(self) -> str:
        """What to say of it beside each result."""
        return ""

    @property
    def advice(self) -> str:
        """What to do if the origin is far from the cloud's centre."""
        return ""

    @property
    def smoothed(self) -> "Geometry | None":
        """The same without its roughness, if it is rough."""
        return None

    @property
    def symmetry(self) -> Symmetry:
        """What leaves it as it is."""
        return Symmetry()

    @property
    def is_flat(self) -> bool:
        """Whether the density is 1 everywhere but at the walls."""
        return False

    @property
    def is_enclosed(self) -> bool:
        """Whether it has an edge on every side, so that its size, its atoms and every orbit are bounded."""
        return not self.endless

    @property
    def lets_drift(self) -> bool:
        """Whether it is the same at every x, so that a molecule's centre drifts along it and never comes round."""
        return math.isfinite(self.repeat)

    @property
    def lets_escape(self) -> bool:
        """Whether two vortices can part for good without leaving the cloud."""
        return math.isfinite(self.escape_distance)

    @property
    def is_tall(self) -> bool:
        """Whether its longer side lies along y."""
        return self.span[1] > self.span[0] and self.is_enclosed

    @property
    def across(self) -> tuple[float, float]:
        """The unit vector across the geometry where it is narrowest, along which the default seeds lie."""
        return (1.0, 0.0) if self.is_tall else (0.0, 1.0)

    @property
    def repeat(self) -> float:
        """The distance along x after which all repeats."""
        return self.span[0] if self.endless else math.inf

    @property
    def escape_distance(self) -> float:
        """The |Δx| beyond which two vortices never meet again."""
        return self.span[1] if self.endless else math.inf

    @property
    def slow_time(self) -> float:
        """About the time in which the walls alone carry a vortex across the geometry."""
        return self.span[0] * self.span[1] if self.is_enclosed else self.span[1] ** 2

    @property
    def perimeter(self) -> float:
        """The length of its outline, in ξ."""
        return float(sum(np.hypot(*np.diff(line, axis=0).T).sum() for line in self.outline()))

    def local_density(self, x: ArrayLike, y: ArrayLike) -> Real:
        """The density that the potential leaves at a point, apart from any healing at a wall."""
        return np.ones(np.broadcast(x, y).shape)

    def is_empty(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """Whether a point of the grid lies outside the cloud."""
        return np.zeros(np.broadcast(x, y).shape, bool)

    def mirror_axes(self, *, equal: bool, centred: bool) -> tuple[int, ...]:
        """The coordinates of the separation, 0 or 1, whose zeros are half a period apart by time reversal."""
        return (0, 1) if equal and centred and self.symmetry.mirrors else ()

    def reach(self, start: ArrayLike, direction: ArrayLike, gap: float = 0.0) -> float:
        """How far one can go from `start` along the unit vector `direction` while the clearance exceeds `gap`."""
        steps = np.linspace(0, math.hypot(*self.span), 4001)
        clear = self.clearance(*(np.asarray(start)[:, None] + np.outer(np.asarray(direction), steps))) > gap
        return float(steps[max(0, np.logical_and.accumulate(clear).sum() - 1)])

    def drawn_inside(self, positions: Real, gap: float) -> Real:
        """`positions`, with any whose clearance is under `gap` drawn in towards the origin."""
        drawn = positions.copy()
        for point in (point for point in drawn if point.any() and self.clearance(*point) < gap):
            point /= math.hypot(*point)
            point *= self.reach((0, 0), point, gap)
        return drawn

    @abstractmethod
    def misplaced(self, positions: Real) -> str:
        """Why a run cannot start with vortices at `positions`; empty if it can."""

    @abstractmethod
    def default_separations(self) -> tuple[float, float]:
        """The least and greatest distance between the vortices of the default seeds."""

    @property
    def coarsest_spacing(self) -> float:
        """That of the coarsest grid that resolves the walls."""
        return math.inf

    def check_spacing(self, spacing: float) -> None:  # noqa: B027
        """Raise a GeometryError if a grid of this spacing cannot resolve the walls."""

    def check_holds(self, fill_level: float) -> None:  # noqa: B027
        """Raise a GeometryError if a cloud that fills it up to this potential would leak out."""
