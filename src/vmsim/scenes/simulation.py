"""Fields in real time, with their books, their vortices and their snapshots. Seeds, scenes, shots and twins use it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from vmsim._support.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol, extremes_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.evolution import Evolution, Moment, Observer
from vmsim.gpe.dynamics.ledger import Ledger
from vmsim.gpe.dynamics.observers import Snapshots, Vortices
from vmsim.gpe.dynamics.stepper import Stepper
from vmsim.numerics.clock import Clock, Pace, Timing, clock_for
from vmsim.vortices.blur import blurred
from vmsim.vortices.link import linker_under

# In ξ: two vortices of one component that are closer than this may change places between two samples.
_CLOSE = 3.5

StopRule = Callable[[Moment], bool]


@dataclass(frozen=True, kw_only=True)
class Recording:
    """How a simulation watches its fields."""

    # The energy and the atoms are counted at every so many looks.
    looks_per_check: int
    # From this many fields to twice as many are kept.
    snapshots: int
    # It multiplies the drift of the energy that counts as a blow-up.
    leeway: float = 1.0
    # In ξ: how much further than sound a vortex may move between two looks.
    slack: float = 1.0
    # Whether the vortices are sought in blurred fields, as noise requires.
    blurred: bool = False


def _may_skip_to_the_next_sample(pace: Pace, vortices: Vortices) -> bool:
    """Whether the looks before the next sample are only meant for close vortices, and there are none."""
    if not pace.close_looks:
        return False
    _, components, x, y, _ = vortices.latest.T
    if len(components) < 2:
        return True
    # Each component gets a height of its own, so that only vortices of the same one can come out as close.
    points = np.column_stack([2 * _CLOSE * components, x, y])
    return bool(pdist(points).min() > _CLOSE)


class Simulation(ABC):
    """It starts from `fields` at t = 0. Call `look` or `advance` until it is `finished`.

    A subclass says how the fields are watched and when to stop. With `single`, the steps are in single precision.
    """

    def __init__(
        self,
        condensate: Condensate,
        domain: ConfinedDomain,
        fields: Complex,
        timing: Timing,
        *,
        protocol: Protocol | None,
        threads: int,
        single: bool = False,
    ) -> None:
        self.condensate = condensate
        self.domain = domain
        self.protocol = protocol
        self._pace = timing.pace
        self._threads = threads
        self._single = single
        self._extremes = extremes_of(protocol, condensate, timing.duration) if protocol else None
        self.clock = clock_for(condensate, domain.geometry, domain.shape, timing, self._extremes)
        self._assemble(fields, time=0.0)
        self._evolution.begin()

    @abstractmethod
    def _recording(self) -> Recording:
        """How the fields are watched. It may depend on the clock."""

    @abstractmethod
    def _stop_rule(self) -> StopRule:
        """The function that is asked at each sample whether the simulation has finished."""

    def _further_observers(self) -> list[Observer]:
        """New observers of the subclass's own, which look after the vortices have been found."""
        return []

    def _assemble(self, fields: Complex, time: float) -> None:
        """Build the stepper and its observers, for `fields` that belong to this `time`."""
        recording = self._recording()
        self._stepper = Stepper(
            self.condensate,
            self.domain,
            fields,
            dt=self.clock.dt,
            threads=self._threads,
            capped=self.clock.capped,
            protocol=self.protocol,
            time=time,
            single=self._single,
        )
        ledger = Ledger(
            self.condensate, self.domain, self._stepper, self.protocol, recording.looks_per_check, recording.leeway
        )

        new_linker = partial(linker_under, self._extremes, self.domain.geometry, recording.slack)
        view = partial(blurred, self.domain) if recording.blurred else None
        self._vortices = Vortices(self.domain, ledger, new_linker, view)

        snapshots = Snapshots(recording.snapshots, self.clock.looks)
        observers = [ledger, self._vortices, *self._further_observers(), snapshots]
        may_skip = partial(_may_skip_to_the_next_sample, self._pace, self._vortices)
        self._evolution = Evolution(ledger, self.clock, observers, self._stop_rule(), may_skip)

    @property
    def time(self) -> float:
        """How far it has come, in ħ/(μ+ν)."""
        return self._evolution.moment.time

    @property
    def finished(self) -> bool:
        """Whether it has reached its end. Set it to False to go on."""
        return self._evolution.finished

    @finished.setter
    def finished(self, value: bool) -> None:
        self._evolution.finished = value

    @property
    def fields(self) -> Complex:
        """A copy of the present fields."""
        return self._stepper.fields

    def look(self) -> None:
        """Step to the next look at the vortices, and record it."""
        self._evolution.look()

    def advance(self) -> None:
        """Step to the next sample, and record it."""
        self._evolution.advance()

    def _run_to_the_end(self) -> None:
        while not self.finished:
            self.advance()

    def record(self) -> dict[str, Any]:
        """All that was recorded, at every look, as arrays. With `fields`, it is enough to `resume` from.

        `conserved` has rows of time, the energy that the steps conserve, which starts at W, and the particle number.
        Under a protocol, `work` and `damped` have what was added to that energy and taken from it, at each row and now.
        """
        return self._evolution.record()

    def resume(self, record: Mapping[str, Any]) -> None:
        """Take over the `record` of a simulation that had reached the fields that this one was given."""
        dt, steps, looks, capped = record["clock"]
        self.clock = Clock(float(dt), int(steps), int(looks), bool(capped))
        self._assemble(self.fields, time=float(record["time"][-1]))
        self._evolution.resume(record)
