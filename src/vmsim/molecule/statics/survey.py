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

# In ξ: the last Δy that holds is found to within this.
_EDGE_RESOLUTION = 0.5
# With less density than this between a zero and the wall, the core has opened into the wall's empty layer.
_LEAST_BARRIER = 0.02
# Above this ν times the core's area, the domain wall pulls a filled core off a narrow pin.
_NARROW_PIN_HOLDS = 0.06

# A landscape needs many quiet states, so each is sought with less than the usual care.
_CARE = 0.4
# A quiet state is used only if its speed is known to this share.
_SPEED_ERROR = 0.04
# In core sizes: it is sought only if its cores have parted this far.
_PARTED = 0.75
# In ξ: closer to a wall than this, a vortex is too fast to be quiet.
_CLEAR_OF_WALL = 3.5
# In ξ: a core that is larger than this counts as filled, and a smaller one as sharp.
_FILLED_CORE_SIZE = 1.2
# In core sizes: two cores overlap if they are closer than this.
_OVERLAPPING = 2
# Overlapping cores that lag behind their zeros by more than this angle leave the energy too uncertain to tell one
# direction from another.
_GREATEST_LAG = 0.2


class Point(NamedTuple):
    """One pinned molecule of a landscape. What was not computed, or did not hold, is NaN.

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
    """Computes the points of one landscape.

    Args:
        condensate: the mixture.
        domain: a `Channel` or a `Trap`.
        settle_time: if it is given, the corrections come from states that settle for this long, in ħ/(μ+ν).
        quiet: whether they come from quiet states instead. With neither, no corrections are computed.

    Attributes:
        below: the fields of the point just done, if the next one up its column can start from them.
    """

    def __init__(
        self, condensate: Condensate, domain: ConfinedDomain, settle_time: float | None, *, quiet: bool
    ) -> None:
        self._condensate = condensate
        self._domain = domain
        self._settle_time = settle_time
        self._quiet = quiet
        narrow_pin_slips = condensate.rabi * condensate.core_size**2 > _NARROW_PIN_HOLDS
        self._pin_width = wide_pin(condensate) if quiet and narrow_pin_slips else PIN_WIDTH
        self.below: Complex | None = None

    def _swapped_if_tall(self, x: float, y: float) -> tuple[float, float]:
        """Convert a column's coordinates, whose x runs along the longer side, to the geometry's, or back."""
        return (y, x) if self._domain.geometry.is_tall else (x, y)

    def next_height(self, column: Column, done: list[Point]) -> float | None:
        """The column's next Δy, given the points `done`; None once the column is finished.

        It goes upwards until a pin fails, and then by bisection to the last Δy that holds.
        """
        energies = {}
        for point in done:
            x, y = self._swapped_if_tall(point.pin_x, point.pin_y)
            if x == column.x and column.ys[0] <= y <= column.ys[-1]:
                energies[y] = point.energy
        lost = [y for y, found in energies.items() if math.isnan(found)]
        held = [y for y in energies if y not in lost]

        if not lost:
            return column.ys[len(held)] if len(held) < len(column.ys) else None
        if held and min(lost) - max(held) > _EDGE_RESOLUTION:
            return (max(held) + min(lost)) / 2
        return None

    def is_probe(self, point: Point, columns: list[Column]) -> bool:
        """Whether the point is that of one of these columns that is a probe."""
        x, y = self._swapped_if_tall(point.pin_x, point.pin_y)
        return any(column.probe and column.x == x and column.ys == (y,) for column in columns)

    def _holds(self, molecule: PinnedMolecule) -> bool:
        """Whether the pins held, and some of the cloud is left between the first vortex and the walls."""
        if not molecule.held:
            return False
        domain = self._domain
        x, y = molecule.positions[0]
        field = molecule.fields[0]
        nearest_column = np.argmin(np.abs(domain.x - x))
        nearest_row = np.argmin(np.abs(domain.y - y))
        above = field[domain.y > y, nearest_column]
        beside = field[nearest_row, domain.x > x]
        return all(np.abs(line).max() ** 2 > _LEAST_BARRIER for line in (above, beside))

    def _with_quiet_correction(self, point: Point, *, on_axis: bool) -> Point:
        """The point with the energy and velocity of its quiet state, or as it is if that state cannot be trusted."""
        core_size = self._condensate.core_size
        separation = (point.separation_x, point.separation_y)
        clearance = self._domain.geometry.clearance(point.separation_x / 2, point.separation_y / 2)
        if clearance < _CLEAR_OF_WALL or math.hypot(*separation) < _PARTED * core_size:
            return point
        found = quiet_molecule(self._condensate, self._domain, molecule_positions(separation), care=_CARE)
        if found.problem or found.speed_error > _SPEED_ERROR:
            return point

        x, y = separation_of(found.positions)
        velocity_x, velocity_y = separation_of(found.velocities)
        distance = math.hypot(x, y)
        is_filled = core_size > _FILLED_CORE_SIZE
        cores_overlap = distance / core_size < _OVERLAPPING
        lag = core_size**2 * math.hypot(velocity_x, velocity_y) / distance
        if not on_axis and is_filled and cores_overlap and lag > _GREATEST_LAG:
            return point

        # A sharp core has no inertia to speak of. What its motion adds to the energy is sound, which it does not keep.
        drift_energy = energy(self._condensate, self._domain, found.fields) if is_filled else point.energy
        return point._replace(
            settled_x=x, settled_y=y, drift_energy=drift_energy, velocity_x=velocity_x, velocity_y=velocity_y
        )

    def _with_settled_correction(self, point: Point, pinned: Complex, settle_time: float) -> Point:
        """The point with the response of its settled state, or as it is if there is none."""
        response = berry_response(self._condensate, self._domain, (point.pin_x, point.pin_y), pinned, settle_time)
        if response is None:
            return point
        x, y = response.separation
        return point._replace(
            settled_x=x, settled_y=y, drift_energy=response.energy, momentum_factor=response.momentum_factor
        )

    def point(self, column: Column, height: float) -> Point:
        """Compute the column's point at Δy = `height`, in ξ, with its corrections if the column asks for them."""
        pins = self._swapped_if_tall(column.x, height)
        molecule = pin_onward(self._condensate, self._domain, pins, self._pin_width, neighbour=self.below)
        point = Point(*pins, molecule.evaluations)
        if not self._holds(molecule):
            self.below = None
            return point
        has_a_point_above = height in column.ys[:-1]
        self.below = molecule.fields if has_a_point_above else None

        separation_x, separation_y = molecule.separation
        point = point._replace(separation_x=separation_x, separation_y=separation_y, energy=molecule.energy)
        if height not in column.corrected:
            return point
        if self._quiet:
            return self._with_quiet_correction(point, on_axis=height == 0)
        if self._settle_time is not None:
            return self._with_settled_correction(point, molecule.fields, self._settle_time)
        return point
