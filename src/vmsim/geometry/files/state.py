"""A file's potential as the solver has it. A frozen plan holds it, so it is read back without SciPy."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.files.scaling import Blur, Table
from vmsim.geometry.trap import DEFAULT_SPACING


@dataclass(frozen=True)
class Conditioned:
    """A file's potential, ready to be put on a grid.

    Attributes:
        table: in ξ from the chosen centre, and in μ + ν above the floor. That of a large file is reduced.
        blur: how the table was averaged as it was reduced; None if it was not.
        digest: a hash of all the file's points, even if the table is reduced.
        is_large: whether the file has so many points that this is worth caching.
        is_physical: whether the file is in a laboratory's units.
        unit_as_read: what a value of 1 in the file stands for, as it was written.
        is_resolved: whether the potential is smooth from pixel to pixel.
        is_filtered: whether it has roughness, steps or fine detail, and so must be filtered for a grid.
        is_rough: whether its bottom is rough.
        ripples: the roughness to subtract, if the user asked for a smooth bottom.
        depth: the highest potential, in μ + ν, up to POTENTIAL_CEILING.
        findings, warnings, caveat, advice: what to tell the user, as in `Geometry`.
    """

    table: Table
    blur: Blur | None
    digest: str
    is_large: bool
    is_physical: bool
    unit_as_read: str
    is_resolved: bool
    is_filtered: bool
    is_rough: bool
    ripples: Table | None
    depth: float
    findings: dict[str, str]
    warnings: list[str]
    caveat: str
    advice: str

    def interpolant(self, spacing: float = DEFAULT_SPACING) -> Callable[[ArrayLike, ArrayLike], Real]:
        """The function U(x, y), in μ + ν, for a grid of this spacing, in ξ."""
        from vmsim.geometry.files.filtering import for_grid, spline

        if self.is_filtered:
            table = for_grid(self.table, spacing, resolved=self.is_resolved, blur=self.blur)
            if self.ripples is not None:
                ripples = spline(self.ripples, order=3)(table.y, table.x)
                table = table._replace(values=table.values - ripples)
            surface = spline(table, order=3)
            # The spline must not dip below the bottom at the foot of a steep wall.
            lowest = table.values.min()
        else:
            table = self.table
            surface = spline(table, order=5)
            lowest = -math.inf

        def potential(x: ArrayLike, y: ArrayLike) -> Real:
            x = np.clip(x, table.x[0], table.x[-1])
            y = np.clip(y, table.y[0], table.y[-1])
            x, y = np.broadcast_arrays(x, y)
            return np.maximum(surface.ev(y, x), lowest)

        return potential
