"""The one loop of real time: step, let the observers look, and stop when told to."""

import typing
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.numerics.clock import Clock


class Moment(NamedTuple):
    """The number of a look, its time, and the number of its sample. That is None if the look falls between two."""

    look: int
    time: float
    sample: int | None


class Steps(typing.Protocol):
    @property
    def fields(self) -> Complex: ...

    def advance(self, steps: int) -> None: ...


class Observer(ABC):
    """It records something at each look. Its `record` is enough for another to `resume` from."""

    @abstractmethod
    def observe(self, moment: Moment, fields: Complex) -> None: ...

    def conclude(self, moment: Moment, fields: Complex) -> None:  # noqa: B027
        """Called after the last look."""

    @abstractmethod
    def record(self) -> dict[str, Any]: ...

    @abstractmethod
    def resume(self, record: Mapping[str, Any]) -> None: ...


class Evolution:
    """`stop` is asked at each sample, after the `observers` have looked in their order. Call `begin` or `resume` first.

    If `may_skip_looks` is given and says so, the looks up to the next sample are left out.
    """

    def __init__(
        self,
        stepper: Steps,
        clock: Clock,
        observers: Sequence[Observer],
        stop: Callable[[Moment], bool],
        may_skip_looks: Callable[[], bool] | None = None,
    ) -> None:
        self.stepper = stepper
        self.clock = clock
        self._observers = observers
        self._stop = stop
        self._may_skip_looks = may_skip_looks
        self.moment = Moment(look=0, time=0.0, sample=0)
        self.finished = False
        self._times = [0.0]

    def _moment_of(self, look: int) -> Moment:
        sample, looks_since_it = divmod(look, self.clock.looks)
        return Moment(look, self.clock.time_of(look), sample if looks_since_it == 0 else None)

    def begin(self) -> None:
        """Look at the first fields."""
        self._observe()

    def _observe(self) -> None:
        fields = self.stepper.fields
        for observer in self._observers:
            observer.observe(self.moment, fields)
        self.finished = self.moment.sample is not None and self._stop(self.moment)
        if self.finished:
            for observer in self._observers:
                observer.conclude(self.moment, fields)

    def look(self) -> None:
        """Step to the next look, and record it."""
        last = self.moment.look
        following = last + 1
        if self._may_skip_looks is not None and self._may_skip_looks():
            next_sample = last // self.clock.looks + 1
            following = next_sample * self.clock.looks
        self.moment = self._moment_of(following)
        self.stepper.advance(self.clock.steps_until(following) - self.clock.steps_until(last))
        self._times.append(self.moment.time)
        self._observe()

    def advance(self) -> None:
        """Step to the next sample."""
        self.look()
        while self.moment.sample is None:
            self.look()

    def record(self) -> dict[str, Any]:
        record = {
            "clock": np.array(self.clock, float),
            "finished": np.array(self.finished),
            "time": np.array(self._times),
            "look": np.array(self.moment.look),
        }
        for observer in self._observers:
            record |= observer.record()
        return record

    def resume(self, record: Mapping[str, Any]) -> None:
        """The stepper must stand where the record ends."""
        self.moment = self._moment_of(int(record["look"]))
        self.finished = bool(record["finished"])
        self._times = record["time"].tolist()
        for observer in self._observers:
            observer.resume(record)
