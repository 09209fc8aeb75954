"""Where vortices are: one by one, or as a molecule's separation and centre."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.cells import short


def molecule_positions(separation: ArrayLike, centre_y: float = 0.0, centre_x: float = 0.0) -> Real:
    """The positions of a molecule's two vortices, on (component, xy), from its `separation` (Δx, Δy) and centre."""
    half = np.asarray(separation, dtype=float) / 2
    return np.array([half, -half]) + np.array([centre_x, centre_y])


def separation_of(positions: Real) -> Real:
    """The first component's position less the second's, (Δx, Δy), from `positions` on (…, component, xy)."""
    return positions[..., 0, :] - positions[..., 1, :]


def centre_of(positions: Real, weights: ArrayLike = (1, 1)) -> Real:
    """The weighted mean of the two vortices' `positions`, which are on (…, component, xy)."""
    return np.average(positions, axis=-2, weights=np.asarray(weights))


class Vortex(NamedTuple):
    """One vortex of a scene.

    Args:
        component: 1 or 2.
        charge: +1, round which the phase rises anticlockwise, or −1.
        x: in ξ.
        y: in ξ.
    """

    component: int
    charge: int
    x: float
    y: float


def positions_of_vortices(vortices: Sequence[Vortex]) -> Real:
    """A row of (x, y) for each vortex, in ξ."""
    return np.array([(vortex.x, vortex.y) for vortex in vortices], float).reshape(-1, 2)


def winding_of(vortex: Vortex) -> int:
    """The winding of the relative phase θ₁ − θ₂ round the vortex, ±1. A domain wall joins opposite windings."""
    return vortex.charge if vortex.component == 1 else -vortex.charge


def molecule_at(positions: Real) -> list[Vortex]:
    """A vortex of charge +1 in each component, at `positions` on (component, xy)."""
    return [Vortex(component, charge=1, x=x, y=y) for component, (x, y) in enumerate(positions.tolist(), start=1)]


class Placement(NamedTuple):
    """Where a seed's molecule starts, in ξ."""

    separation_x: float
    separation_y: float
    centre_y: float
    centre_x: float = 0.0

    @property
    def is_centred(self) -> bool:
        return self.centre_x == 0 and self.centre_y == 0

    @property
    def positions(self) -> Real:
        """The positions of the two vortices, on (component, xy)."""
        return molecule_positions((self.separation_x, self.separation_y), self.centre_y, self.centre_x)

    def name(self, text: Callable[[float], str] = short) -> str:
        """A name for files, such as `x0_y8_c0`. The function `text` writes each number."""
        name = f"x{text(self.separation_x)}_y{text(self.separation_y)}_c{text(self.centre_y)}"
        if self.centre_x != 0:
            name += f"_cx{text(self.centre_x)}"
        return name
