"""The one loop of real time: step, let the observers look, and stop when told to."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.numerics.clock import Clock


class Moment(NamedTuple):
    """The number of a look, its time, and the number of its sample; None if it falls between two."""

    look: int
    time: float
    sample: int | None


class Steps(Protocol):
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
    """`stop` is asked at each sample, after the `observers` have looked in their order. Call `begin` or `resume`.

    While all is `calm`, the looks between two samples are left out.
    """

    def __init__(
        self,
        stepper: Steps,
        clock: Clock,
        observers: Sequence[Observer],
        stop: Callable[[Moment], bool],
        calm: Callable[[], bool] = bool,
    ) -> None:
        self.stepper, self.clock, self._observers, self._stop, self._calm = stepper, clock, observers, stop, calm
        self.moment, self.finished, self._times = Moment(0, 0.0, 0), False, [0.0]

    def _at(self, look: int) -> Moment:
        sample, between = divmod(look, self.clock.looks)
        return Moment(look, self.clock.time_of(look), None if between else sample)

    def begin(self) -> None:
        """Look at the fields as they are."""
        fields = self.stepper.fields
        for observer in self._observers:
            observer.observe(self.moment, fields)
        self.finished = self.moment.sample is not None and self._stop(self.moment)
        for observer in self._observers if self.finished else ():
            observer.conclude(self.moment, fields)

    def look(self) -> None:
        """Step to the next look, and record it."""
        last, looks = self.moment.look, self.clock.looks
        self.moment = self._at(last + looks - last % looks if self._calm() else last + 1)
        self.stepper.advance(self.clock.steps_until(self.moment.look) - self.clock.steps_until(last))
        self._times.append(self.moment.time)
        self.begin()

    def advance(self) -> None:
        """Step to the next sample."""
        self.look()
        while self.moment.sample is None:
            self.look()

    def record(self) -> dict[str, Any]:
        own = {"clock": np.array(self.clock, float), "finished": np.array(self.finished)}
        own |= {"time": np.array(self._times), "look": np.array(self.moment.look)}
        return own | {key: value for observer in self._observers for key, value in observer.record().items()}

    def resume(self, record: Mapping[str, Any]) -> None:
        """The stepper must stand where the record ends."""
        self.moment, self.finished = self._at(int(record["look"])), bool(record["finished"])
        self._times = record["time"].tolist()
        for observer in self._observers:
            observer.resume(record)
