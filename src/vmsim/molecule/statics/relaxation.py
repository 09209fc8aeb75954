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
from vmsim.molecule.statics.pinning import PinnedMolecule, locate_molecule, pin_apart

# The flow nears d_eq only exponentially, so it stops this far short, and a free minimisation gives the last point.
_ARRIVAL = 1.0
_INNER_START = 0.5
_LONGEST_STRIDE = 200.0
# In a stride, which moves the molecule by at most 1 ξ.
_LEAPS = 6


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
        self._condensate, self._box, self._release = condensate, box, release
        # Ten times what a flow against the drag of a vortex, about 20, should take.
        self._time_limit = 2000 + 200 * release / max(abs(condensate.josephson_tension), 1e-3)
        if record is None:
            record = self._begin()
        self.points: list[list[float]] = np.reshape(record["points"], (-1, 3)).tolist()
        self._starts: list[float] = np.asarray(record["starts"]).tolist()
        self._fields: Complex = record["fields"]
        self._goal, self.distance, self._stride, self._elapsed = np.asarray(record["flow"]).tolist()

    def record(self) -> dict[str, Any]:
        """Its whole state, as arrays and lists."""
        state = [self._goal, self.distance, self._stride, self._elapsed]
        return {"points": self.points, "starts": self._starts, "fields": self._fields, "flow": state}

    @property
    def finished(self) -> bool:
        """Whether every flow has reached its end."""
        return not self._starts

    @property
    def travelled(self) -> float:
        """How much of the way from the release to d = 0 the flows have covered."""
        if self._starts[:1] == [self._release]:
            return self._release - self.distance if self._stride else 0.0
        return self._release - self._goal + (self.distance if self._stride else 0.0)

    def _measure(self, fields: Complex) -> float:
        return float(np.hypot(*separation_of(locate_molecule(self._box, fields))))

    def _pin(self, distance: float) -> PinnedMolecule:
        for width in self._pin_widths:
            if np.isfinite((pinned := pin_apart(self._condensate, self._box, distance, width)).distance):
                break
        return pinned

    def _begin(self) -> dict[str, Any]:
        simple = self._pin(0)
        points, goal = [[0.0, simple.energy, simple.converged]], 0.0
        if self._condensate.g12 > 0:
            apart = self._pin(min(5, self._release))
            free = minimise(self._condensate, self._box, apart.fields)
            if (distance := self._measure(free.fields)) > 0.05 and free.energy < simple.energy:
                points, goal = [*points, [distance, free.energy, free.converged]], distance
        starts = [start for start in (self._release, _INNER_START) if abs(start - goal) > _ARRIVAL]
        return {"points": points, "starts": starts, "fields": simple.fields, "flow": [goal, 0, 0, 0]}

    def advance(self) -> None:
        """Pin the next start, or flow on by about one point's worth of distance."""
        if not self._stride:
            pinned = self._pin(self._starts[0])
            self._fields, self.distance, self._stride, self._elapsed = (
                pinned.fields,
                pinned.distance,
                0.25,
                0.0,
            )
            self.points.append([pinned.distance, pinned.energy, pinned.held])
            if not pinned.held:
                self._end_flow()
            return
        self._fields = slow_flow(self._condensate, self._box, self._fields, self._stride, _LEAPS)
        distance, self._elapsed = self._measure(self._fields), self._elapsed + self._stride
        speed, self.distance = abs(distance - self.distance) / self._stride, distance
        spacing, left = min(2.0, max(0.4, 0.12 * distance)), abs(distance - self._goal)
        stalled = not left - _ARRIVAL <= speed * (self._time_limit - self._elapsed)
        if stalled or left < _ARRIVAL or abs(distance - self.points[-1][0]) > 0.8 * spacing:
            self.points.append([distance, energy(self._condensate, self._box, self._fields), not stalled])
        self._stride = min(2 * self._stride, _LONGEST_STRIDE, 0.5 * min(spacing, left) / max(speed, 1e-12))
        if stalled or left < _ARRIVAL:
            self._end_flow()

    def _end_flow(self) -> None:
        self._starts, self._stride = self._starts[1:], 0.0
