"""Compute the landscape's points, a column at a time, as far towards the walls as the pins hold."""

import math
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.geometry.placement import molecule_positions, separation_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.preparation.quiet import quiet_molecule
from vmsim.gpe.statics.ground_state import energy
from vmsim.gpe.statics.pins import PIN_WIDTH, wide_pin
from vmsim.molecule.statics.pinning import PinnedMolecule, pin_onward
from vmsim.molecule.statics.response import berry_response
from vmsim.numerics.nodes import Column

# The last Δy that holds is found to within this.
_EDGE_RESOLUTION = 0.5
# With less density than this between a zero and the wall, the core has opened into the wall's empty layer.
_LEAST_BARRIER = 0.02
# Above this ν times the core's area, the domain wall pulls a filled core off a narrow pin.
_NARROW_PIN_HOLDS = 0.06
# A quiet state is used only if its speed is known to this share, and its cores have parted this far, in core sizes.
_SPEED_ERROR, _PARTED = 0.04, 0.75
_SHARP = 1.2
# Overlapping cores that lag behind their zeros by more than this angle leave the energy too uncertain to tell one
# direction from another.
_GREATEST_LAG = 0.2
# Closer to a wall than this, a vortex is too fast to be quiet.
_CLEAR_OF_WALL = 3.5


class Point(NamedTuple):
    """What was not computed, or did not hold, is NaN.

    The corrections are those of the molecule at (`settled_x`, `settled_y`). A settled one gives its momentum factor,
    and a quiet one the velocity of its separation.
    """

    pin_x: float
    pin_y: float
    evaluations: float
    separation_x: float = math.nan
    separation_y: float = math.nan
    energy: float = math.nan
    settled_x: float = math.nan
    settled_y: float = math.nan
    drift_energy: float = math.nan
    momentum_factor: float = math.nan
    velocity_x: float = math.nan
    velocity_y: float = math.nan


class Surveyor:
    """With neither a `settle_time` nor `quiet`, it computes no corrections.

    `below` holds the fields of the point just done, if the next one up its column can start from them.
    """

    def __init__(
        self, condensate: Condensate, domain: ConfinedDomain, settle_time: float | None, *, quiet: bool
    ) -> None:
        self._condensate, self._domain, self._settle_time, self._quiet = condensate, domain, settle_time, quiet
        slips = quiet and condensate.rabi * condensate.core_size**2 > _NARROW_PIN_HOLDS
        self._pin_width = wide_pin(condensate) if slips else PIN_WIDTH
        self.below: Complex | None = None

    def _turned(self, x: float, y: float) -> tuple[float, float]:
        """From a column's coordinates to the geometry's, and back."""
        return (y, x) if self._domain.geometry.is_tall else (x, y)

    def next_height(self, column: Column, done: list[Point]) -> float | None:
        """The column's next Δy, given the points done: upwards until a pin fails, then by bisection to the edge."""
        tried = [(*self._turned(*point[:2]), point.energy) for point in done]
        mine = {y: found for x, y, found in tried if x == column.x and column.ys[0] <= y <= column.ys[-1]}
        lost = [y for y, found in mine.items() if math.isnan(found)]
        if not lost:
            return column.ys[len(mine)] if len(mine) < len(column.ys) else None
        held = max((y for y in mine if y not in lost), default=min(lost))
        return (held + min(lost)) / 2 if min(lost) - held > _EDGE_RESOLUTION else None

    def is_probe(self, point: Point, columns: list[Column]) -> bool:
        return any(column.probe and (column.x, *column.ys) == self._turned(*point[:2]) for column in columns)

    def _holds(self, molecule: PinnedMolecule) -> bool:
        if not molecule.held:
            return False
        domain, (x, y), field = self._domain, molecule.positions[0], molecule.fields[0]
        above = field[domain.y > y, np.argmin(np.abs(domain.x - x))]
        beside = field[np.argmin(np.abs(domain.y - y)), domain.x > x]
        return all(np.abs(beyond).max() ** 2 > _LEAST_BARRIER for beyond in (above, beside))

    def _quiet_correction(self, point: Point, *, on_axis: bool) -> Point:
        condensate, separation = self._condensate, (point.separation_x, point.separation_y)
        by_wall = self._domain.geometry.clearance(*np.divide(separation, 2)) < _CLEAR_OF_WALL
        if by_wall or math.hypot(*separation) < _PARTED * condensate.core_size:
            return point
        found = quiet_molecule(condensate, self._domain, molecule_positions(separation), care=0.4)
        if found.problem or found.speed_error > _SPEED_ERROR:
            return point
        (x, y), (along, across) = separation_of(found.positions), separation_of(found.velocities)
        size, lag = (
            math.hypot(x, y) / condensate.core_size,
            condensate.core_size**2 * math.hypot(along, across) / math.hypot(x, y),
        )
        if not on_axis and size < 2 and lag > _GREATEST_LAG and condensate.core_size > _SHARP:
            return point
        # A sharp core has no inertia to speak of. What its motion adds to the energy is sound, which it does not keep.
        level = energy(condensate, self._domain, found.fields) if condensate.core_size > _SHARP else point.energy
        return point._replace(settled_x=x, settled_y=y, drift_energy=level, velocity_x=along, velocity_y=across)

    def point(self, column: Column, height: float) -> Point:
        x, y = self._turned(column.x, height)
        molecule = pin_onward(self._condensate, self._domain, (x, y), self._pin_width, neighbour=self.below)
        holds = self._holds(molecule)
        self.below = molecule.fields if holds and height in column.ys[:-1] else None
        if not holds:
            return Point(x, y, molecule.evaluations)
        point = Point(x, y, molecule.evaluations, molecule.separation[0], molecule.separation[1], molecule.energy)
        if height not in column.corrected:
            return point
        if self._quiet:
            return self._quiet_correction(point, on_axis=height == 0)
        if self._settle_time is None:
            return point
        if (
            found := berry_response(self._condensate, self._domain, (x, y), molecule.fields, self._settle_time)
        ) is None:
            return point
        x, y = found.separation
        return point._replace(
            settled_x=x, settled_y=y, drift_energy=found.energy, momentum_factor=found.momentum_factor
        )
