"""The paper's endless channel between hard walls, and what is known of one vortex in it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import Geometry
from vmsim.geometry.cells import cell_count, short

# The density heals over about ξ, so a hard wall acts as if it stood this much further in.
WALL_LAYER = 1.0
# The least and the greatest separation of the default seeds, as shares of the width.
_NARROWEST_SEED = 0.2
_WIDEST_SEED = 0.725


@dataclass(frozen=True)
class StraightChannel(Geometry):
    """An endless channel along x, between hard walls.

    Args:
        width: D, from wall to wall, in ξ.
        length: of the ribbon of it that the GPE takes, in ξ; 2D unless it is given.
    """

    shape = "channel"
    endless = True

    width: float
    length: float | None = None

    @property
    def span(self) -> tuple[float, float]:
        return self._ribbon_length, self.width

    @property
    def _ribbon_length(self) -> float:
        if self.length:
            return self.length
        return 2 * self.width

    @property
    def _has_default_length(self) -> bool:
        return self._ribbon_length == 2 * self.width

    @property
    def box(self) -> tuple[float, float]:
        return self.span

    @property
    def settings(self) -> dict[str, Any]:
        return self.sizes

    @property
    def sizes(self) -> dict[str, float]:
        if self._has_default_length:
            return {"width": self.width}
        return {"width": self.width, "length": self._ribbon_length}

    @property
    def label(self) -> str:
        if self._has_default_length:
            return f"D{short(self.width)}"
        return f"D{short(self.width)}_L{short(self._ribbon_length)}"

    @property
    def is_flat(self) -> bool:
        return True

    def clearance(self, x: ArrayLike, y: ArrayLike) -> Real:
        _, y = np.broadcast_arrays(x, y)
        return self.width / 2 - WALL_LAYER - np.abs(y)

    def outline(self) -> list[Real]:
        end = self._ribbon_length / 2
        wall = self.width / 2
        lower_wall = np.array([[-end, -wall], [end, -wall]])
        upper_wall = np.array([[-end, wall], [end, wall]])
        return [lower_wall, upper_wall]

    def grid_shape(self, spacing: float) -> tuple[int, int]:
        rows = cell_count(self.width, spacing)
        columns = 2 * cell_count(self._ribbon_length / 2, spacing)
        return rows, columns

    def mirror_axes(self, *, equal: bool, centred: bool) -> tuple[int, ...]:
        # The centre's drift along the channel does not act on the separation, so the molecule need not be centred.
        # The mirror in Δy exchanges the components, so it holds only if they are equal.
        return (0, 1) if equal else (0,)

    def drawn_inside(self, positions: Real, gap: float) -> Real:
        room = np.array(self.span) / 2 - gap - [0, WALL_LAYER]
        # The ribbon's ends are joined, so along x the vortices need only lie within one ribbon's length of each other.
        x, _ = positions.T
        middle = np.array([x.mean(), 0])
        return np.clip(positions, middle - room, middle + room)

    def misplaced(self, positions: Real) -> str:
        furthest_x, furthest_y = np.abs(positions).max(axis=0)
        if furthest_y >= self.width / 2:
            return (
                f"puts a vortex at |y| = {furthest_y:g}, outside the channel; "
                f"keep |centre_y| + |separation_y|/2 below width/2 = {self.width / 2:g}"
            )
        if furthest_x >= self._ribbon_length / 2:
            return f"is outside the channel; keep |centre_x| + |separation_x|/2 below {self._ribbon_length / 2:g}"
        return ""

    def default_separations(self) -> tuple[float, float]:
        return _NARROWEST_SEED * self.width, _WIDEST_SEED * self.width


def vortex_energy(y: ArrayLike, width: float) -> Real:
    """The energy of one vortex in an endless channel.

    Args:
        y: its distance Y from the middle, in ξ.
        width: D, in ξ.

    Returns:
        E_SV = π ln cos(πY/D), in W₀.
    """
    return np.pi * np.log(np.cos(np.pi * np.asarray(y) / width))


def vortex_speed(y: ArrayLike, width: float) -> Real:
    """The speed of one vortex along an endless channel.

    Args:
        y: its distance Y from the middle, in ξ.
        width: D, in ξ.

    Returns:
        dX/dt = E_SV′/2π, in ξ(μ+ν)/ħ.
    """
    return -np.pi / (2 * width) * np.tan(np.pi * np.asarray(y) / width)


def vortex_speed_in_ribbon(y: ArrayLike, width: float) -> Real:
    """The speed of one vortex along the ribbon of the channel that the GPE takes.

    It differs from `vortex_speed` in two ways. The layers at the walls narrow the channel, and the twist with which
    the ribbon's ends are joined drives a counterflow.

    Args:
        y: its distance Y from the middle, in ξ.
        width: D, in ξ.

    Returns:
        dX/dt, in ξ(μ+ν)/ħ.
    """
    open_width = width - 2 * WALL_LAYER
    counterflow = np.pi * np.asarray(y) / (width * open_width)
    return vortex_speed(y, open_width) + counterflow


def vortex_mass(y: ArrayLike, width: float) -> Real:
    """The effective mass of one vortex in an endless channel.

    Args:
        y: its distance Y from the middle, in ξ.
        width: D, in ξ.

    Returns:
        (2π)²/E_SV″, in m n₀ ξ².
    """
    return -4 / np.pi * (width * np.cos(np.pi * np.asarray(y) / width)) ** 2
