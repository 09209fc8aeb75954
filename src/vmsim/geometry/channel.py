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


@dataclass(frozen=True)
class StraightChannel(Geometry):
    """An endless channel along x, between hard walls.

    Args:
        width: D, from wall to wall, in ξ.
        length: of the ribbon of it that the GPE takes, in ξ; 2D unless it is given.
    """

    shape, endless = "channel", True

    width: float
    length: float | None = None

    @property
    def span(self) -> tuple[float, float]:
        return self.length or 2 * self.width, self.width

    @property
    def _is_usual(self) -> bool:
        return self.span[0] == 2 * self.width

    @property
    def box(self) -> tuple[float, float]:
        return self.span

    @property
    def settings(self) -> dict[str, Any]:
        return self.sizes

    @property
    def sizes(self) -> dict[str, float]:
        return {"width": self.width} | ({} if self._is_usual else {"length": self.span[0]})

    @property
    def label(self) -> str:
        return f"D{short(self.width)}" + ("" if self._is_usual else f"_L{short(self.span[0])}")

    @property
    def is_flat(self) -> bool:
        return True

    def clearance(self, x: ArrayLike, y: ArrayLike) -> Real:
        return self.width / 2 - WALL_LAYER - np.abs(np.broadcast_arrays(x, y)[1])

    def outline(self) -> list[Real]:
        corner = np.array(self.span) / 2
        return [corner * [[-1, side], [1, side]] for side in (-1, 1)]

    def grid_shape(self, spacing: float) -> tuple[int, int]:
        return cell_count(self.width, spacing), 2 * cell_count(self.span[0] / 2, spacing)

    def mirror_axes(self, *, equal: bool, centred: bool) -> tuple[int, ...]:
        # The centre's drift does not feed back. The mirror in Δy needs the components to be exchanged.
        return (0, 1) if equal else (0,)

    def drawn_inside(self, positions: Real, gap: float) -> Real:
        room = np.array(self.span) / 2 - gap - [0, WALL_LAYER]
        # The seam is no edge, so along x they need only keep within one turn of each other.
        middle = np.array([positions[:, 0].mean(), 0])
        return np.clip(positions, middle - room, middle + room)

    def misplaced(self, positions: Real) -> str:
        if (height := np.abs(positions[:, 1]).max()) >= self.width / 2:
            return (
                f"puts a vortex at |y| = {height:g}, outside the channel; "
                f"keep |centre_y| + |separation_y|/2 below width/2 = {self.width / 2:g}"
            )
        if np.abs(positions[:, 0]).max() >= self.span[0] / 2:
            return f"is outside the channel; keep |centre_x| + |separation_x|/2 below {self.span[0] / 2:g}"
        return ""

    def default_separations(self) -> tuple[float, float]:
        return 0.2 * self.width, 0.725 * self.width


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
    """The same in the GPE's ribbon, which the walls' layers narrow, and whose twist drives a counterflow.

    Args:
        y: its distance Y from the middle, in ξ.
        width: D, in ξ.

    Returns:
        dX/dt, in ξ(μ+ν)/ħ.
    """
    open_width = width - 2 * WALL_LAYER
    return vortex_speed(y, open_width) + np.pi * np.asarray(y) / (width * open_width)


def vortex_mass(y: ArrayLike, width: float) -> Real:
    """The effective mass of one vortex in an endless channel.

    Args:
        y: its distance Y from the middle, in ξ.
        width: D, in ξ.

    Returns:
        (2π)²/E_SV″, in m n₀ ξ².
    """
    return -4 / np.pi * (width * np.cos(np.pi * np.asarray(y) / width)) ** 2
