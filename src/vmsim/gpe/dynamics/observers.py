"""Observers of any run: its vortices, and a few of its fields."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate.equation.grid import densities_of
from vmsim.condensate.equation.term import Hole
from vmsim.geometry.trap import THINNEST
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.evolution import Moment, Observer
from vmsim.gpe.dynamics.ledger import Ledger
from vmsim.gpe.preparation.pinned import vortices_of_each_component
from vmsim.numerics.components import both_components
from vmsim.vortices.detect import ghost_mates
from vmsim.vortices.link import Linker, link_detections

# So many more vortices than at the last look may be a blow-up, whose thousands would choke the linking.
_SURGE = 20
# In ξ: a hole's rim heals over about this distance.
_RIM = 1.5
_NO_MATE = -1


def _as_emptied(hole: Hole, domain: ConfinedDomain, densities: Real) -> Hole:
    """The `hole` that a potential would make, shrunk to what has really been emptied.

    The atoms need time to leave, and under a wide beam they have nowhere to go.
    """
    rows, columns = domain.searched.shape
    density = densities[list(hole.components), :rows, :columns].mean(axis=0)
    distances = domain._distance_to(complex(hole.x, hole.y))[:rows, :columns]
    inside = (distances < hole.radius) & domain.searched
    is_thin = density[inside] < THINNEST
    empty_share = is_thin.mean() if is_thin.size else 1.0
    return hole._replace(radius=min(hole.radius, hole.radius * math.sqrt(empty_share) + _RIM))


class Vortices(Observer):
    """Finds them at each look, in the fields as `view` shows them, and links them with a new `linker()`.

    Attributes:
        seen: the last look's fields, as the `view` showed them.
        zeros: the last look's rows of (frame, component, x, y, charge).
        mates: for each of those, −1 if it is a real vortex. A *ghost* lies in the hole that a beam has made, and has
            here the row of the opposite zero that cancels it.
    """

    def __init__(
        self,
        domain: ConfinedDomain,
        ledger: Ledger,
        linker: Callable[[], Linker],
        view: Callable[[Complex], Complex] | None = None,
    ) -> None:
        self._domain = domain
        self._ledger = ledger
        self._new_linker = linker
        self._view = view
        self._frames: list[Real] = []
        self.linker = linker()

    @property
    def latest(self) -> Real:
        """The last look's `zeros`, without the ghosts."""
        return self._frames[-1]

    def observe(self, moment: Moment, fields: Complex) -> None:
        self.seen = self._view(fields) if self._view else fields
        first, second = vortices_of_each_component(self._domain, self.seen)
        self.zeros = self._as_rows(first, second)

        holes = self._holes(moment.time)
        first_mates = self._mates(first, holes, component=0)
        second_mates = self._mates(second, holes, component=1)
        second_mates_as_rows = np.where(second_mates == _NO_MATE, _NO_MATE, second_mates + len(first))
        self.mates = np.concatenate([first_mates, second_mates_as_rows])

        frame = self.zeros[self.mates == _NO_MATE]
        if self._frames and len(frame) > len(self.latest) + _SURGE:
            self._ledger.check(moment, fields)
        self.linker.add(moment.time, first[first_mates == _NO_MATE], second[second_mates == _NO_MATE])
        self._frames.append(frame)

    def _as_rows(self, first: Real, second: Real) -> Real:
        components = np.repeat([1, 2], [len(first), len(second)])
        frame_numbers = np.full(len(components), len(self.linker.times))
        return np.column_stack([frame_numbers, components, np.concatenate([first, second])])

    def _holes(self, time: float) -> list[Hole]:
        holes = self._ledger.equation.holes(self._domain.geometry, time)
        if not holes:
            return []
        densities = densities_of(both_components(self.seen))
        return [_as_emptied(hole, self._domain, densities) for hole in holes]

    def _mates(self, vortices: Real, holes: list[Hole], component: int) -> np.ndarray:
        discs = [(hole.x, hole.y, hole.radius) for hole in holes if component in hole.components]
        return ghost_mates(vortices, np.array(discs), self._domain.geometry.repeat)

    def record(self) -> dict[str, Any]:
        return {"detections": np.concatenate(self._frames)}

    def resume(self, record: Mapping[str, Any]) -> None:
        detections = record["detections"]
        self.linker = link_detections(record["time"], detections, self._new_linker())
        frame_numbers = detections[:, 0]
        is_latest = frame_numbers == len(record["time"]) - 1
        self._frames = [detections[~is_latest], detections[is_latest]]


class Snapshots(Observer):
    """Keeps the last fields, and from `count` to twice as many evenly spaced ones, however long the run."""

    def __init__(self, count: int, looks_a_sample: int) -> None:
        self._count = count
        self._looks_a_sample = looks_a_sample
        self._kept: dict[int, Any] = {}

    def _keep(self, moment: Moment, fields: Complex, *, last: bool) -> None:
        if moment.sample is None or not self._count:
            return
        # Whenever the run has doubled in length, every second snapshot is dropped.
        doublings = math.floor(math.log2(max(1, moment.sample / self._count)))
        stride = self._looks_a_sample * 2**doublings
        if moment.look % stride == 0 or last:
            self._kept = {look: kept for look, kept in self._kept.items() if look % stride == 0}
            self._kept[moment.look] = fields.astype(np.complex64)

    def observe(self, moment: Moment, fields: Complex) -> None:
        self._keep(moment, fields, last=False)

    def conclude(self, moment: Moment, fields: Complex) -> None:
        self._keep(moment, fields, last=True)

    def record(self) -> dict[str, Any]:
        return {"snapshot_samples": np.array(list(self._kept), int), "snapshots": np.array(list(self._kept.values()))}

    def resume(self, record: Mapping[str, Any]) -> None:
        self._kept = dict(zip(record["snapshot_samples"].tolist(), record["snapshots"], strict=True))
