"""What the classifier is told about an orbit, and what it answers."""

import math
from dataclasses import dataclass
from typing import Literal

from vmsim.geometry.base import Geometry

Regime = Literal["clockwise", "anticlockwise", "pendulum", "stationary", "unbound", "irregular", "undecided"]
# The regimes that have a period.
CLOSED = ("clockwise", "anticlockwise", "pendulum")


@dataclass(frozen=True)
class Verdict:
    """What an orbit is. Times are in ħ/(μ+ν), and NaN where there is none.

    Args:
        regime: clockwise, anticlockwise, pendulum, stationary, unbound, irregular or undecided.
        period: of a whole turn or swing.
        period_uncertainty: how far the track's jitter could have moved it.
        window: the times of the two crossings that gave it.
        mirror_axis: the separation's coordinate, 0 or 1, that is zero at the start and at the window's end, where the
            first half period gives the second.
        note: why there is no period, or how it was found.
        period_spread: the standard deviation of the turns, where the period is their mean.
        turns: how many that mean is over; 0 where a mirror gives the period.
        centre_period: in which an off-centre molecule goes round a trap.
        centre_is_under_way: whether it has set off round the trap, but not yet come round.
    """

    regime: Regime
    period: float = math.nan
    period_uncertainty: float = math.nan
    window: tuple[float, float] | None = None
    mirror_axis: int | None = None
    note: str = ""
    period_spread: float = math.nan
    turns: int = 0
    centre_period: float = math.nan
    centre_is_under_way: bool = False

    @property
    def rotation_rate(self) -> float:
        """The mean angular speed of the separation, anticlockwise positive; NaN unless it rotates."""
        if self.regime == "anticlockwise":
            return 2 * math.pi / self.period
        if self.regime == "clockwise":
            return -2 * math.pi / self.period
        return math.nan


@dataclass(frozen=True)
class Circumstances:
    """Where and how a molecule moves, which decides the symmetries that its orbit has.

    Args:
        geometry: the channel or the trap.
        equal: whether the two components are equal, and any protocol treats them alike.
        centred: whether the molecule starts with its centre at the origin.
        weights: those of the two vortices in the molecule's centre.
        half_period: whether to take the period from half an orbit, where a mirror allows that.
        driven: whether a protocol acts on it, so that no orbit closes.
    """

    geometry: Geometry
    equal: bool = True
    centred: bool = True
    weights: tuple[float, float] = (1.0, 1.0)
    half_period: bool = True
    driven: bool = False

    @property
    def mirror_axes(self) -> tuple[int, ...]:
        """The coordinates of the separation, 0 or 1, whose zeros are half a period apart."""
        return () if self.driven else self.geometry.mirror_axes(equal=self.equal, centred=self.centred)

    @property
    def turns_rigidly(self) -> bool:
        """Whether symmetry leaves the molecule nothing to do but turn at a constant rate."""
        return self.equal and self.centred and self.geometry.symmetry.round
