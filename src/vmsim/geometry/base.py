"""What everything else may ask of a geometry."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real

# `reach` tests this many points along its ray.
_RAY_POINTS = 4001


class GeometryError(ValueError):
    """A trap that cannot be simulated.

    Args:
        key: the size or setting at fault.
        problem: what is wrong with it, and how to mend it.
    """

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")
        self.key = key
        self.problem = problem


class Symmetry(NamedTuple):
    """The transformations that leave a geometry unchanged.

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
    # The greatest density, in n₀.
    peak_density: float = 1.0
    # The greatest potential on the grid.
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
        """The (rows, columns) of a simulation's grid, whose cells are no larger than `spacing`."""

    @property
    @abstractmethod
    def box(self) -> tuple[float, float]:
        """The size of a simulation's grid along x and y."""

    @property
    @abstractmethod
    def label(self) -> str:
        """A short description, for the names of files."""

    @property
    def kind(self) -> str:
        """A name that is the same for all geometries that differ only in their `sizes`."""
        return self.shape

    @property
    def identity(self) -> dict[str, Any]:
        """Those of its `settings` that a simulation's numbers depend on."""
        return self.settings

    @property
    def findings(self) -> dict[str, str]:
        """What vmsim worked out for itself, such as a potential file's floor, as a text for each topic."""
        return {}

    @property
    def warnings(self) -> list[str]:
        """The warnings to show before any job starts."""
        return []

    @property
    def caveat(self) -> str:
        """A note to put beside each result; empty if none is needed."""
        return ""

    @property
    def advice(self) -> str:
        """What the user should do if the origin is far from the cloud's centre; otherwise empty."""
        return ""

    @property
    def smoothed(self) -> "Geometry | None":
        """This geometry without its roughness, or None if it is not rough."""
        return None

    @property
    def symmetry(self) -> Symmetry:
        """The transformations that leave it unchanged."""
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
        length, width = self.span
        return width > length and self.is_enclosed

    @property
    def across(self) -> tuple[float, float]:
        """The unit vector across the geometry where it is narrowest, along which the default seeds lie."""
        return (1.0, 0.0) if self.is_tall else (0.0, 1.0)

    @property
    def repeat(self) -> float:
        """The distance along x after which the geometry repeats; infinite for a trap."""
        length, _ = self.span
        return length if self.endless else math.inf

    @property
    def escape_distance(self) -> float:
        """The |Δx| beyond which two vortices never meet again; infinite for a trap."""
        _, width = self.span
        return width if self.endless else math.inf

    @property
    def slow_time(self) -> float:
        """About the time in which the walls alone carry a vortex across the geometry."""
        length, width = self.span
        return length * width if self.is_enclosed else width**2

    @property
    def perimeter(self) -> float:
        """The length of its outline, in ξ."""
        return float(sum(_length_of(line) for line in self.outline()))

    def local_density(self, x: ArrayLike, y: ArrayLike) -> Real:
        """The density that the potential leaves at a point, apart from any healing at a wall."""
        return np.ones(np.broadcast(x, y).shape)

    def is_empty(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """Whether a point of the grid lies outside the cloud."""
        return np.zeros(np.broadcast(x, y).shape, bool)

    def mirror_axes(self, *, equal: bool, centred: bool) -> tuple[int, ...]:
        """The coordinates of the separation whose zeros are half a period apart, by the symmetry of time reversal.

        Args:
            equal: whether the two components are equal.
            centred: whether the molecule's centre is at the origin.

        Returns:
            A tuple in which 0 stands for Δx and 1 for Δy.
        """
        if equal and centred and self.symmetry.mirrors:
            return (0, 1)
        return ()

    def reach(self, start: ArrayLike, direction: ArrayLike, gap: float = 0.0) -> float:
        """How far one can go from `start` along the unit vector `direction` while the clearance exceeds `gap`."""
        distances = np.linspace(0, math.hypot(*self.span), _RAY_POINTS)
        x, y = np.asarray(start)[:, None] + np.outer(np.asarray(direction), distances)
        clear_so_far = np.logical_and.accumulate(self.clearance(x, y) > gap)
        last_clear = max(0, clear_so_far.sum() - 1)
        return float(distances[last_clear])

    def drawn_inside(self, positions: Real, gap: float) -> Real:
        """A copy of `positions`, in which any whose clearance is under `gap` is moved in towards the origin."""
        moved = positions.copy()
        for index, point in enumerate(positions):
            if point.any() and self.clearance(*point) < gap:
                direction = point / math.hypot(*point)
                moved[index] = direction * self.reach((0, 0), direction, gap)
        return moved

    @abstractmethod
    def misplaced(self, positions: Real) -> str:
        """Why a run cannot start with vortices at `positions`; empty if it can."""

    @abstractmethod
    def default_separations(self) -> tuple[float, float]:
        """The least and greatest distance between the vortices of the default seeds."""

    @property
    def coarsest_spacing(self) -> float:
        """The spacing of the coarsest grid that resolves the walls."""
        return math.inf

    def check_spacing(self, spacing: float) -> None:  # noqa: B027
        """Raise a GeometryError if a grid of this spacing cannot resolve the walls."""

    def check_holds(self, fill_level: float) -> None:  # noqa: B027
        """Raise a GeometryError if a cloud that fills it up to this potential would leak out."""


def _length_of(line: Real) -> float:
    dx, dy = np.diff(line, axis=0).T
    return np.hypot(dx, dy).sum()
