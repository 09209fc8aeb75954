"""Where vortices are: one by one, or as a molecule's separation and centre."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.cells import short


def molecule_positions(separation: ArrayLike, centre_y: float = 0.0, centre_x: float = 0.0) -> Real:
    """(x, y) of the vortex in each component."""
    half = np.asarray(separation, dtype=float) / 2
    return np.array([half, -half]) + np.array([centre_x, centre_y])


def separation_of(positions: Real) -> Real:
    """(Δx, Δy), from positions on (…, component, xy)."""
    return positions[..., 0, :] - positions[..., 1, :]


def centre_of(positions: Real, weights: ArrayLike = (1, 1)) -> Real:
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


def winding_of(vortex: Vortex) -> int:
    """Of the relative phase θ₁ − θ₂ round it. A domain wall joins opposite windings."""
    return vortex.charge if vortex.component == 1 else -vortex.charge


def molecule_at(positions: Real) -> list[Vortex]:
    return [Vortex(component, 1, x, y) for component, (x, y) in enumerate(positions.tolist(), 1)]


class Placement(NamedTuple):
    """Where a seed's molecule starts, in ξ."""

    separation_x: float
    separation_y: float
    centre_y: float
    centre_x: float = 0.0

    @property
    def is_centred(self) -> bool:
        return not (self.centre_x or self.centre_y)

    @property
    def positions(self) -> Real:
        return molecule_positions(self[:2], self.centre_y, self.centre_x)

    def name(self, text: Callable[[float], str] = short) -> str:
        x, y, centre_y, centre_x = map(text, self)
        return f"x{x}_y{y}_c{centre_y}" + f"_cx{centre_x}" * bool(self.centre_x)
