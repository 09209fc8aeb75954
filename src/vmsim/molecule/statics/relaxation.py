"""V(d) by the paper's method: pin, release, and record (d, W) along imaginary time."""

from typing import Any

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.geometry.placement import separation_of
from vmsim.gpe.domains import TwistedBox
from vmsim.gpe.statics.ground_state import energy
from vmsim.gpe.statics.imaginary_time import slow_flow
from vmsim.gpe.statics.minimise import minimise
from vmsim.gpe.statics.pins import pin_widths
from vmsim.molecule.statics.pinning import PinnedMolecule, locate_molecule, pin_apart, with_narrowest_pins

# Distances in this file are in ξ, and times are imaginary times in ħ/(μ+ν).

# The flow nears d_eq only exponentially, so it stops this far short, and a free minimisation gives the last point.
_ARRIVAL = 1.0
# The second flow, which goes outwards to d_eq, starts at this distance.
_INNER_START = 0.5
# The free minimisation that finds d_eq starts at this distance.
_TRIAL_DISTANCE = 5
# If it ends below this distance, the two vortices have merged, and d_eq is 0.
_MERGED = 0.05

# A stride is the time for which one call of `advance` flows.
_FIRST_STRIDE = 0.25
_LONGEST_STRIDE = 200.0
# The flow takes this many leaps in a stride, which moves the molecule by at most 1 ξ.
_LEAPS = 6

# The points lie this share of the distance apart, within the two bounds below.
_SPACING_SHARE = 0.12
_LEAST_SPACING = 0.4
_GREATEST_SPACING = 2.0
# A point is recorded once the molecule has moved by this share of that spacing.
_ENOUGH_OF_THE_SPACING = 0.8

# A flow is given up after this time, plus the time below for each unit of its length over the wall's tension.
_BASE_TIME_LIMIT = 2000
# This is ten times a vortex's drag, which is about 20.
_TIME_PER_LENGTH_OVER_TENSION = 200
# These keep two divisions finite.
_LEAST_TENSION = 1e-3
_LEAST_SPEED = 1e-12


class Relaxation:
    """W(d) by the paper's method: pin a molecule, release it, and follow it in imaginary time.

    Call `advance` until `finished`. The flow ends at d_eq, so for d_eq > 0 a second one starts from inside.

    Args:
        condensate: the mixture.
        box: a `TwistedBox`.
        release: the distance at which the molecule starts, in ξ.
        record: what `record` returned, to go on from there.
        pin_width: σ of the pins, in ξ. By default each start takes the narrowest that holds it.

    Attributes:
        points: rows of the distance in ξ, the energy in W₀, and whether that point converged.
    """

    def __init__(
        self,
        condensate: Condensate,
        box: TwistedBox,
        release: float,
        record: dict[str, Any] | None = None,
        *,
        pin_width: float | None = None,
    ) -> None:
        self._pin_widths = pin_widths(condensate, pin_width)
        self._condensate = condensate
        self._box = box
        self._release = release
        tension = max(abs(condensate.josephson_tension), _LEAST_TENSION)
        self._time_limit = _BASE_TIME_LIMIT + _TIME_PER_LENGTH_OVER_TENSION * release / tension

        if record is None:
            record = self._first_record()
        self.points: list[list[float]] = np.reshape(record["points"], (-1, 3)).tolist()
        # These are the starting distances of the flows that have not ended, with the present one first.
        self._starts: list[float] = np.asarray(record["starts"]).tolist()
        self._fields: Complex = record["fields"]
        # The stride is 0 between two flows.
        self._d_eq, self.distance, self._stride, self._elapsed = np.asarray(record["flow"]).tolist()

    def record(self) -> dict[str, Any]:
        """Its whole state, as arrays and lists."""
        flow = [self._d_eq, self.distance, self._stride, self._elapsed]
        return {"points": self.points, "starts": self._starts, "fields": self._fields, "flow": flow}

    @property
    def finished(self) -> bool:
        """Whether every flow has reached its end."""
        return not self._starts

    @property
    def _is_flowing(self) -> bool:
        return self._stride != 0

    @property
    def travelled(self) -> float:
        """How much of the way from the release to d = 0 the flows have covered, in ξ."""
        is_at_the_outer_flow = not self.finished and self._starts[0] == self._release
        if is_at_the_outer_flow:
            return self._release - self.distance if self._is_flowing else 0.0
        outer_part = self._release - self._d_eq
        return outer_part + self.distance if self._is_flowing else outer_part

    def _distance_in(self, fields: Complex) -> float:
        return float(np.hypot(*separation_of(locate_molecule(self._box, fields))))

    def _pin(self, distance: float) -> PinnedMolecule:
        def pin(width: float) -> PinnedMolecule:
            return pin_apart(self._condensate, self._box, distance, width)

        return with_narrowest_pins(pin, self._pin_widths)

    def _first_record(self) -> dict[str, Any]:
        """The state before any flow. It has the point at d = 0, and that at d_eq if the molecule is best apart."""
        merged = self._pin(0)
        points = [[0.0, merged.energy, merged.converged]]
        d_eq = 0.0
        if self._condensate.g12 > 0:
            apart = self._pin(min(_TRIAL_DISTANCE, self._release))
            free = minimise(self._condensate, self._box, apart.fields)
            distance = self._distance_in(free.fields)
            if distance > _MERGED and free.energy < merged.energy:
                points.append([distance, free.energy, free.converged])
                d_eq = distance
        starts = [start for start in (self._release, _INNER_START) if abs(start - d_eq) > _ARRIVAL]
        return {"points": points, "starts": starts, "fields": merged.fields, "flow": [d_eq, 0, 0, 0]}

    def advance(self) -> None:
        """Pin the next start, or flow on by about one point's worth of distance."""
        if self._is_flowing:
            self._flow_on()
        else:
            self._start_flow()

    def _start_flow(self) -> None:
        pinned = self._pin(self._starts[0])
        self._fields = pinned.fields
        self.distance = pinned.distance
        self._stride = _FIRST_STRIDE
        self._elapsed = 0.0
        self.points.append([pinned.distance, pinned.energy, pinned.held])
        if not pinned.held:
            self._end_flow()

    def _flow_on(self) -> None:
        self._fields = slow_flow(self._condensate, self._box, self._fields, self._stride, _LEAPS)
        self._elapsed += self._stride
        distance = self._distance_in(self._fields)
        speed = abs(distance - self.distance) / self._stride
        self.distance = distance

        remaining = abs(distance - self._d_eq)
        has_arrived = remaining < _ARRIVAL
        # This is false, too, if the vortices are lost and the distance is NaN.
        will_arrive = remaining - _ARRIVAL <= speed * (self._time_limit - self._elapsed)
        is_over = has_arrived or not will_arrive

        spacing = min(_GREATEST_SPACING, max(_LEAST_SPACING, _SPACING_SHARE * distance))
        last_recorded, _, _ = self.points[-1]
        if is_over or abs(distance - last_recorded) > _ENOUGH_OF_THE_SPACING * spacing:
            self.points.append([distance, energy(self._condensate, self._box, self._fields), will_arrive])

        if is_over:
            self._end_flow()
            return
        time_for_half_a_spacing = 0.5 * min(spacing, remaining) / max(speed, _LEAST_SPEED)
        self._stride = min(2 * self._stride, _LONGEST_STRIDE, time_for_half_a_spacing)

    def _end_flow(self) -> None:
        self._starts = self._starts[1:]
        self._stride = 0.0
