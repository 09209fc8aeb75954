"""One molecule's run: a simulation that stops when its orbit is known."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vmsim._support.arrays import Complex
from vmsim._support.exports import formerly
from vmsim.condensate import Condensate
from vmsim.condensate.equation.term import Symmetry
from vmsim.condensate.protocol import Protocol, equation_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.evolution import Moment
from vmsim.molecule.orbits.regimes import classify_tracks
from vmsim.molecule.orbits.verdict import Circumstances, Verdict
from vmsim.molecule.running.records import current_record
from vmsim.molecule.running.stopping import is_time_to_judge, orbit_is_known
from vmsim.numerics import resolution
from vmsim.numerics.clock import MOLECULE_PACE, Timing
from vmsim.scenes.simulation import Recording, Simulation, StopRule
from vmsim.vortices.events import TIME_ROUND_OFF
from vmsim.vortices.link import Linker

_LOOKS_PER_CHECK = 16
# In ξ: a molecule counts as centred if the sum of its two positions is this close to 0.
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


class Run(Simulation):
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
        self.options = options
        self.end_time = options.duration or options.max_duration or resolution.longest_run(domain.geometry)
        timing = Timing(MOLECULE_PACE, self.end_time, options.sample_interval, options.dt, options.may_cap)
        super().__init__(condensate, domain, fields, timing, protocol=protocol, threads=threads)

    def _recording(self) -> Recording:
        # The books of a protocol are a result, so they are kept at every look.
        looks_per_check = 1 if self.protocol else _LOOKS_PER_CHECK
        return Recording(looks_per_check=looks_per_check, snapshots=self.options.snapshots)

    def _stop_rule(self) -> StopRule:
        return self._stops_at

    def _stops_at(self, moment: Moment) -> bool:
        if moment.time >= self.end_time - TIME_ROUND_OFF:
            return True
        if self.options.duration or not is_time_to_judge(moment.sample, self.clock.looks):
            return False
        driven_by = equation_of(self.condensate, self.protocol) if self.protocol else None
        return orbit_is_known(self.fine_linker, self.circumstances, self.options.turns, driven_by)

    @property
    def dt(self) -> float:
        """The time step, in ħ/(μ+ν)."""
        return self.clock.dt

    @property
    def interval(self) -> float:
        """The time between two samples, in ħ/(μ+ν)."""
        return self.clock.interval

    @property
    def linker(self) -> Linker:
        """The tracks at the samples."""
        return self.fine_linker.thinned(self.clock.looks)

    @property
    def fine_linker(self) -> Linker:
        """The tracks at every look, which is often enough to judge the orbit whatever the sample interval."""
        return self._vortices.linker

    @property
    def tracker(self) -> Linker:
        """Another name for `fine_linker`."""
        return self.fine_linker

    @property
    def channel(self) -> ConfinedDomain:
        """Another name for `domain`."""
        return self.domain

    @property
    def _starts_centred(self) -> bool:
        starts = [track.points[0] for track in self.fine_linker.founders]
        if not starts:
            return True
        return bool(np.abs(np.sum(starts, axis=0)).max() < _CENTRED)

    @property
    def circumstances(self) -> Circumstances:
        """What the classifier is told about the orbit."""
        return Circumstances(
            geometry=self.domain.geometry,
            equal=equation_of(self.condensate, self.protocol).keeps(Symmetry.EXCHANGE),
            centred=self._starts_centred,
            weights=self.condensate.densities,
            half_period=self.options.half_period,
            driven=bool(self.protocol),
        )

    @property
    def verdict(self) -> Verdict:
        """The regime and the period, from the track so far."""
        verdict = classify_tracks(self.fine_linker, self.circumstances)
        notes = [note for note in (verdict.note, self._stepper.note) if note]
        return replace(verdict, note="; ".join(notes))

    def finish(self) -> Verdict:
        """Run to the end, and return the verdict."""
        self._run_to_the_end()
        return self.verdict

    def resume(self, record: Mapping[str, Any]) -> None:
        """Take over the `record` of a run that had reached the fields that this one was given."""
        domain = self.domain
        limit = resolution.stability_limit(self.condensate, domain.dx, domain.dy, domain.geometry)
        uncapped_stepping = resolution.stepping(limit, self.interval, self.options.dt)
        super().resume(current_record(record, uncapped_stepping))
