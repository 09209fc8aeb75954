"""Observers of any run: its vortices, and a few of its fields."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate.protocol import Protocol, holes_at
from vmsim.geometry.trap import THINNEST
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.evolution import Moment, Observer
from vmsim.gpe.dynamics.ledger import Ledger
from vmsim.vortices.detect import find_vortices, ghost_mates
from vmsim.vortices.link import Linker, link_detections

# So many more vortices than at the last look may be a blow-up, whose thousands would choke the linking.
_SURGE = 20
# In ξ: a hole's rim heals over about this distance.
_RIM = 1.5


def _as_emptied(holes: Real, domain: ConfinedDomain, fields: Complex) -> Real:
    """The `holes` that the beams' potential would make, shrunk to what has really been emptied.

    The atoms need time to leave, and under a wide beam they have nowhere to go.
    """
    if not len(holes):
        return holes
    density = (fields.real**2 + fields.imag**2).mean(axis=0)
    if len(fields) == 1:
        density = (density + density[::-1, ::-1]) / 2
    rows, columns = domain.searched.shape
    emptied = []
    for x, y, radius in holes:
        inside = (domain._distance_to(complex(x, y)) < radius)[:rows, :columns] & domain.searched
        thin = density[:rows, :columns][inside] < THINNEST
        share = thin.mean() if thin.size else 1.0
        emptied.append((x, y, min(radius, radius * math.sqrt(share) + _RIM)))
    return np.array(emptied)


class Vortices(Observer):
    """Finds them at each look, in the fields as `view` shows them, and links them with a new `linker()`.

    `zeros` has the last look's rows of (frame, component, x, y, charge). A ghost among them, in the hole of one of
    the `protocol`'s beams, has in `mates` the row that cancels it. `latest` has the rest.
    """

    def __init__(
        self,
        domain: ConfinedDomain,
        ledger: Ledger,
        linker: Callable[[], Linker],
        protocol: Protocol | None = None,
        view: Callable[[Complex], Complex] | None = None,
    ) -> None:
        self._domain, self._ledger, self._new_linker, self._protocol, self._view = (
            domain,
            ledger,
            linker,
            protocol,
            view,
        )
        self.linker, self._frames = linker(), list[Real]()

    @property
    def latest(self) -> Real:
        return self._frames[-1]

    def observe(self, moment: Moment, fields: Complex) -> None:
        self.seen, geometry = self._view(fields) if self._view else fields, self._domain.geometry
        found = [find_vortices(self._domain, field) for field in self.seen]
        found += [found[0] * [-1, -1, 1]] * (len(found) == 1)
        self.zeros = frame = np.empty(((count := len(found[0])) + len(found[1]), 5))
        frame[:, 0], frame[:, 1], frame[count:, 1], frame[:, 2:] = len(self.linker.times), 1, 2, np.concatenate(found)
        self.mates = np.full(len(frame), -1)
        if len(holes := _as_emptied(holes_at(self._protocol, geometry, moment.time), self._domain, self.seen)):
            first, second = (ghost_mates(each, holes, geometry.repeat) for each in found)
            self.mates, found = (
                np.r_[first, np.where(second < 0, -1, second + count)],
                [found[0][first < 0], found[1][second < 0]],
            )
            frame = frame[self.mates < 0]
        if self._frames and len(frame) > len(self.latest) + _SURGE:
            self._ledger.check(moment, fields)
        self.linker.add(moment.time, *found)
        self._frames.append(frame)

    def record(self) -> dict[str, Any]:
        return {"detections": np.concatenate(self._frames)}

    def resume(self, record: Mapping[str, Any]) -> None:
        detections = record["detections"]
        self.linker = link_detections(record["time"], detections, self._new_linker())
        self._frames = np.split(detections, np.searchsorted(detections[:, 0], [len(record["time"]) - 1]))


class Snapshots(Observer):
    """Keeps the last fields, and from `count` to twice as many evenly spaced ones, however long the run."""

    def __init__(self, count: int, looks_a_sample: int) -> None:
        self._count, self._looks, self._kept = count, looks_a_sample, dict[int, Any]()

    def _keep(self, moment: Moment, fields: Complex, *, last: bool) -> None:
        if moment.sample is None or not self._count:
            return
        stride = self._looks << max(0, math.floor(math.log2(max(1, moment.sample / self._count))))
        if moment.look % stride == 0 or last:
            self._kept = {look: frame for look, frame in self._kept.items() if look % stride == 0}
            self._kept[moment.look] = fields.astype(np.complex64)

    def observe(self, moment: Moment, fields: Complex) -> None:
        self._keep(moment, fields, last=False)

    def conclude(self, moment: Moment, fields: Complex) -> None:
        self._keep(moment, fields, last=True)

    def record(self) -> dict[str, Any]:
        return {"snapshot_samples": np.array(list(self._kept), int), "snapshots": np.array(list(self._kept.values()))}

    def resume(self, record: Mapping[str, Any]) -> None:
        self._kept = dict(zip(record["snapshot_samples"].tolist(), record["snapshots"], strict=True))
