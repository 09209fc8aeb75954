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
    """`table` is measured from the floor and the chosen centre. `ripples` are to be taken out of it.

    A large file's table is reduced, perhaps with a `blur`. The `digest` is of all the file's points even so.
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
        """U(x, y) for a grid of this spacing."""
        from vmsim.geometry.files.filtering import for_grid, spline

        table = self.table
        lowest = -math.inf
        if self.is_filtered:
            table = for_grid(table, spacing, resolved=self.is_resolved, blur=self.blur)
            if self.ripples:
                table = table._replace(values=table.values - spline(self.ripples, 3)(table.y, table.x))
            lowest = table.values.min()
        curve = spline(table, 3 if self.is_filtered else 5)

        def potential(x: ArrayLike, y: ArrayLike) -> Real:
            inside = np.clip(y, *table.y[[0, -1]]), np.clip(x, *table.x[[0, -1]])
            return np.maximum(curve.ev(*np.broadcast_arrays(*inside)), lowest)

        return potential
