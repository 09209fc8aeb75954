"""One molecule's run: the general loop, with a stop for when its orbit is known."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from vmsim._support.arrays import Complex
from vmsim._support.exports import formerly
from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol, breaks_of, extremes_of
from vmsim.geometry.placement import separation_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.evolution import Evolution, Moment
from vmsim.gpe.dynamics.ledger import Ledger
from vmsim.gpe.dynamics.observers import Snapshots, Vortices
from vmsim.gpe.dynamics.stepper import Stepper
from vmsim.molecule.orbits.episodes import episodes
from vmsim.molecule.orbits.regimes import classify_tracks
from vmsim.molecule.orbits.verdict import CLOSED, Circumstances, Verdict
from vmsim.molecule.running.records import current_record
from vmsim.numerics import resolution
from vmsim.numerics.clock import Clock, clock_for
from vmsim.vortices.link import Linker, linker_under

_LOOKS_PER_ENERGY = 16
# An unbound run goes on until its vortices are this many widths apart, to show where they go.
_ESCAPE_WIDTHS = 1.5
# Vortices whose centre is this close to the origin count as centred.
_CENTRED = 1e-3


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How a `Run` steps, and when it stops. Times are in ħ/(μ+ν), and None means automatic.

    Args:
        duration: how long to run. Automatic runs until the orbit is known.
        max_duration: where an automatic duration gives up.
        dt: the step. Automatic is the longest that is safe.
        sample_interval: between the positions in `Run.linker`.
        half_period: whether to take the period from half an orbit, where a mirror gives the rest.
        snapshots: the record keeps from this many fields to twice as many.
        turns: after so many, an orbit that no mirror completes is known.
        may_cap: whether an automatic `dt` may come with the kinetic energy capped; see `Stepper`.
    """

    duration: float | None = None
    max_duration: float | None = None
    dt: float | None = None
    sample_interval: float | None = None
    half_period: bool = True
    snapshots: int = 6
    turns: int = 4
    may_cap: bool = True


def _samples_between_verdicts(sample: int, looks: int) -> int:
    """Judging reads the whole track, so it is done more rarely as the track grows: about 50 times in each doubling."""
    return max(1, 4 // looks) << max(0, sample.bit_length() - 8)


class Run:
    """One molecule in real time. Call `advance` until `finished`, or just `finish`. Memory grows only with the track.

    Args:
        condensate: the mixture.
        domain: a `Channel` or a `Trap`.
        fields: those at t = 0, as from `prepare_seed`, on (component, y, x).
        options: the step, the samples and when to stop.
        threads: for a large grid.
        protocol: a `Protocol`. The orbit then has no single period, and the verdict's note tells what it did.

    Raises:
        BlowUpError: from any method that steps, if the run becomes unstable.

    Example:
        >>> from vmsim.gpe import Channel, prepare_seed
        >>> condensate, channel = Condensate(nu=0.02), Channel(width=24)
        >>> verdict = Run(condensate, channel, prepare_seed(condensate, channel, (0, 3)).fields).finish()
        >>> verdict.regime, round(verdict.period)
        ('clockwise', 115)
    """

    @formerly(channel="domain")
    def __init__(
        self,
        condensate: Condensate,
        domain: ConfinedDomain,
        fields: Complex,
        options: RunOptions = RunOptions(),
        *,
        threads: int = 1,
        protocol: Protocol | None = None,
    ) -> None:
        self.condensate, self.domain, self.options, self.protocol = condensate, domain, options, protocol
        self.end_time = options.duration or options.max_duration or resolution.longest_run(domain.geometry)
        self._threads = threads
        self._extremes = extremes = extremes_of(protocol, condensate, self.end_time) if protocol else None
        choices: dict[str, Any] = {"interval": options.sample_interval, "dt": options.dt, "may_cap": options.may_cap}
        self._set_up(clock_for(condensate, domain.geometry, domain.shape, extremes=extremes, **choices), fields, 0.0)
        self._evolution.begin()

    def _set_up(self, clock: Clock, fields: Complex, time: float) -> None:
        self.clock, self.dt, self.interval = clock, clock.dt, clock.interval
        self._stepper = stepper = Stepper(
            self.condensate,
            self.domain,
            fields,
            dt=clock.dt,
            threads=self._threads,
            capped=clock.capped,
            protocol=self.protocol,
            time=time,
        )
        ledger = Ledger(self.condensate, self.domain, stepper, self.protocol, 1 if self.protocol else _LOOKS_PER_ENERGY)
        self._vortices = Vortices(
            self.domain, ledger, partial(linker_under, self._extremes, self.domain.geometry), self.protocol
        )
        observers = ledger, self._vortices, Snapshots(self.options.snapshots, clock.looks)
        self._evolution = Evolution(ledger, clock, observers, self._stops)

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
        return self._evolution.stepper.fields

    @property
    def linker(self) -> Linker:
        """The tracks at the samples."""
        return self.fine_linker.thinned(self.clock.looks)

    @property
    def fine_linker(self) -> Linker:
        """The tracks at every look, which is often enough to judge the orbit whatever the sample interval."""
        return self._vortices.linker

    tracker = property(lambda self: self.fine_linker, doc="Another name for `fine_linker`.")
    channel = property(lambda self: self.domain, doc="Another name for `domain`.")

    @property
    def circumstances(self) -> Circumstances:
        """What the classifier is told about the orbit."""
        founders, mixture = self.fine_linker.founders, self.condensate
        centred = not founders or np.abs(np.sum([track.points[0] for track in founders], axis=0)).max() < _CENTRED
        return Circumstances(
            self.domain.geometry,
            mixture.is_equal,
            bool(centred),
            mixture.densities,
            self.options.half_period,
            bool(self.protocol),
        )

    @property
    def verdict(self) -> Verdict:
        """The regime and the period, from the track so far."""
        verdict = classify_tracks(self.fine_linker, self.circumstances)
        if doubt := self._stepper.note:
            return replace(verdict, note="; ".join(filter(None, [verdict.note, doubt])))
        return verdict

    def look(self) -> None:
        """Step to the next look at the vortices, and record it."""
        self._evolution.look()

    def advance(self) -> None:
        """Step to the next sample, and record it."""
        self._evolution.advance()

    def finish(self) -> Verdict:
        """Run to the end, and return the verdict."""
        while not self.finished:
            self.advance()
        return self.verdict

    def record(self) -> dict[str, Any]:
        """All that was recorded, at every look, as arrays. With `fields`, it is enough to `resume` from.

        `conserved` has rows of time, the energy that the steps conserve, which starts at W, and the particle number.
        Under a protocol, `work` and `damped` have what was added to that energy and taken from it, at each row and now.
        """
        return self._evolution.record()

    def resume(self, record: dict[str, Any]) -> None:
        """Take over the `record` of a run that had reached the fields that this one was given."""
        limit = resolution.stability_limit(self.condensate, self.domain.dx, self.domain.dy, self.domain.geometry)
        record = current_record(record, resolution.stepping(limit, self.interval, self.options.dt))
        dt, steps, looks, capped = record["clock"]
        self._set_up(Clock(float(dt), int(steps), int(looks), bool(capped)), self.fields, float(record["time"][-1]))
        self._evolution.resume(record)

    def _stops(self, moment: Moment) -> bool:
        due = moment.sample and moment.sample % _samples_between_verdicts(moment.sample, self.clock.looks) == 0
        return moment.time >= self.end_time - 1e-9 or bool(due and not self.options.duration and self._is_known())

    def _is_known(self) -> bool:
        founders, geometry = self.fine_linker.founders, self.domain.geometry
        if not founders or any(track.end for track in founders):
            return True
        verdict, circumstances = self.verdict, self.circumstances
        if verdict.regime == "unbound":
            start, now = (abs(founders[0].points[i][0] - founders[1].points[i][0]) for i in (0, -1))
            return now > max(start, _ESCAPE_WIDTHS * geometry.escape_distance)
        if self.protocol:
            return self._has_outlasted(self.protocol)
        # A molecule in a dip of its own never goes round the trap.
        if verdict.centre_is_under_way and self.time < 3 * geometry.slow_time:
            return False
        if verdict.regime == "stationary":
            return self.time >= geometry.slow_time
        if verdict.turns or not circumstances.mirror_axes:
            return verdict.turns >= self.options.turns
        return verdict.regime in CLOSED and (verdict.mirror_axis is not None or self.time >= verdict.period)

    def _has_outlasted(self, protocol: Protocol) -> bool:
        """Whether it has made its turns since the last ramp ended, or has come to rest."""
        time, separation = np.array(self.fine_linker.times), separation_of(self.fine_linker.molecule())
        after = time >= breaks_of(protocol).max(initial=0)
        if sum(episode.turns for episode in episodes(time[after], separation[after])) >= self.options.turns:
            return True
        recent = time >= self.time - self.domain.geometry.slow_time
        return bool(after[recent].all() and not recent[0] and np.ptp(separation[recent], axis=0).max() < 0.1)
