"""A real-time run: step, find the vortices, watch what must be conserved, and stop when the orbit is known."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from vmsim._support.arrays import Complex
from vmsim._support.exports import formerly
from vmsim.condensate import Condensate
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.conservation import conserved_energy
from vmsim.gpe.dynamics.stepper import Stepper
from vmsim.gpe.statics.free_energy import populations
from vmsim.gpe.statics.ground_state import energy
from vmsim.molecule.orbits.regimes import classify_tracks
from vmsim.molecule.orbits.verdict import CLOSED, Circumstances, Verdict
from vmsim.numerics import resolution
from vmsim.numerics.clock import Clock, clock_for
from vmsim.vortices.detect import find_vortices
from vmsim.vortices.link import Linker, link_detections

# A healthy run drifts by about 1e-5 of its energy; an unstable one passes this share within a few checks.
BLOW_UP_DRIFT = 0.01
# The energy of a wall's layer, for each length of it. A trap's energies leave that out.
_WALL_ENERGY = 4 / 3
_LOOKS_PER_ENERGY = 16
# More vortices than this in one field are the sign of a blow-up.
_CROWD = 20
# An unbound run goes on until its vortices are this many widths apart, to show where they go.
_ESCAPE_WIDTHS = 1.5
# Vortices whose centre is this close to the origin count as centred.
_CENTRED = 1e-3


class BlowUpError(RuntimeError):
    """The run became unstable, and nothing that it recorded can be trusted."""


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """None means automatic. `duration=None` runs until the orbit is known, or until `max_duration`.

    An orbit that no mirror completes is known after so many `turns`. An automatic `dt` comes with the kinetic energy
    capped (see `Stepper`), unless `may_cap` is off.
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
    """Call `advance` until `finished`, or just `finish`. Its memory grows only with the track.

    `domain` is a `Channel` or a `Trap`. However long the sample interval, `tracker` follows the vortices closely
    enough to judge the orbit. `linker` has the same tracks at the samples alone.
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
    ) -> None:
        self.condensate, self.domain, self.options, geometry = condensate, domain, options, domain.geometry
        self.clock = clock_for(
            condensate,
            geometry,
            domain.shape,
            interval=options.sample_interval,
            dt=options.dt,
            may_cap=options.may_cap,
        )
        self.dt, self.interval = self.clock.dt, self.clock.interval
        self._stepper = Stepper(condensate, domain, fields, dt=self.dt, threads=threads, capped=self.clock.capped)
        self.end_time = options.duration or options.max_duration or resolution.longest_run(geometry)
        self.finished, self._threads = False, threads
        self.tracker = Linker(geometry=geometry)
        self._detections: list[tuple[float, ...]] = []
        self._conserved: list[tuple[float, float, float]] = []
        self._populations: list[tuple[float, float]] = []
        self._snapshots: dict[int, Any] = {}
        self._energy_shift = energy(condensate, domain, fields) - self._scheme_energy(fields)
        self._layer_energy = 0 if domain.has_walls else _WALL_ENERGY * geometry.perimeter
        self._observe(fields)

    @property
    def channel(self) -> ConfinedDomain:
        """Another name for `domain`."""
        return self.domain

    @property
    def time(self) -> float:
        return self.tracker.times[-1]

    @property
    def fields(self) -> Complex:
        return self._stepper.fields

    @property
    def linker(self) -> Linker:
        return self.tracker.thinned(self.clock.looks)

    @property
    def circumstances(self) -> Circumstances:
        founders = self.tracker.founders
        centred = not founders or np.abs(np.sum([track.points[0] for track in founders], axis=0)).max() < _CENTRED
        mixture = self.condensate
        return Circumstances(
            self.domain.geometry, mixture.is_equal, bool(centred), mixture.densities, self.options.half_period
        )

    @property
    def verdict(self) -> Verdict:
        return classify_tracks(self.tracker, self.circumstances)

    def look(self) -> None:
        """Step to the next look at the vortices, and record it."""
        self._stepper.advance(self.clock.steps_before(len(self.tracker.times)))
        self._observe(self._stepper.fields)

    def advance(self) -> None:
        """Step to the next sample, and record it."""
        self.look()
        while (len(self.tracker.times) - 1) % self.clock.looks:
            self.look()

    def finish(self) -> Verdict:
        while not self.finished:
            self.advance()
        return self.verdict

    def record(self) -> dict[str, Any]:
        """All that was recorded, at every look, as arrays. With `fields`, it is enough to `resume` from.

        `conserved` has rows of time, the energy that the steps conserve, which starts at W, and the particle number.
        """
        return {
            "time": np.array(self.tracker.times),
            "detections": np.array(self._detections).reshape(-1, 5),
            "conserved": np.array(self._conserved),
            "populations": np.array(self._populations),
            "clock": np.array(self.clock, float),
            "energy_shift": np.array(self._energy_shift),
            "snapshot_samples": np.array(list(self._snapshots)),
            "snapshots": np.array(list(self._snapshots.values())),
            "finished": np.array(self.finished),
        }

    def resume(self, record: dict[str, Any]) -> None:
        """Take over the `record` of a run that had reached the fields that this one was given."""
        self.tracker = link_detections(record["time"], record["detections"], self.domain.geometry)
        self._detections = [tuple(row) for row in record["detections"].tolist()]
        self._conserved = [tuple(row) for row in record["conserved"].tolist()]
        self._snapshots = dict(zip(record["snapshot_samples"].tolist(), record["snapshots"], strict=True))
        self.finished = bool(record["finished"])
        # A record of release 0.1.0 lacks the rest. It looked only at its samples, and took uncapped steps.
        self._populations = record.get("populations", np.full((len(self._conserved), 2), np.nan)).tolist()
        self._energy_shift, domain = float(record.get("energy_shift", 0)), self.domain
        limit = resolution.stability_limit(self.condensate, domain.dx, domain.dy, domain.geometry)
        dt, steps, looks, capped = record.get(
            "clock", (*resolution.stepping(limit, self.interval, self.options.dt), 1, 0)
        )
        if (clock := Clock(float(dt), int(steps), int(looks), bool(capped))) != self.clock:
            self.clock, self.dt = clock, clock.dt
            self._stepper = Stepper(
                self.condensate, domain, self.fields, dt=clock.dt, threads=self._threads, capped=clock.capped
            )

    def _observe(self, fields: Complex) -> None:
        look = len(self.tracker.times)
        time, (sample, between_samples) = self.clock.time_of(look), divmod(look, self.clock.looks)
        found = [find_vortices(self.domain, field) for field in fields]
        # Checked before linking, which would choke on the thousands of vortices of a blow-up.
        checked = look % _LOOKS_PER_ENERGY == 0 or any(len(vortices) > _CROWD for vortices in found)
        if checked:
            self._check_conservation(time, fields)
        if len(found) == 1:
            found.append(found[0] * [-1, -1, 1])
        self.tracker.add(time, *found)
        self._detections += [(look, i + 1, *row) for i, rows in enumerate(found) for row in rows.tolist()]
        if between_samples:
            return
        due = sample > 0 and sample % _samples_between_verdicts(sample, self.clock.looks) == 0
        self.finished = time >= self.end_time - 1e-9 or (due and not self.options.duration and self._is_known())
        if self.finished and not checked:
            self._check_conservation(time, fields)
        self._keep_snapshot(sample, fields)

    def _is_known(self) -> bool:
        founders, geometry = self.tracker.founders, self.domain.geometry
        if not founders or any(track.end for track in founders):
            return True
        verdict, circumstances = self.verdict, self.circumstances
        if verdict.regime == "unbound":
            start, now = (abs(founders[0].points[i][0] - founders[1].points[i][0]) for i in (0, -1))
            return now > max(start, _ESCAPE_WIDTHS * geometry.escape_distance)
        # A molecule in a dip of its own never goes round the trap.
        if verdict.centre_is_under_way and self.time < 3 * geometry.slow_time:
            return False
        if verdict.regime == "stationary":
            return self.time >= geometry.slow_time
        if verdict.turns or not circumstances.mirror_axes:
            return verdict.turns >= self.options.turns
        return verdict.regime in CLOSED and (verdict.mirror_axis is not None or self.time >= verdict.period)

    def _scheme_energy(self, fields: Complex) -> float:
        if self.clock.capped:
            return conserved_energy(self.condensate, self.domain, fields, self.dt, self._stepper.cap)
        return energy(self.condensate, self.domain, fields)

    def _check_conservation(self, time: float, fields: Complex) -> None:
        now = self._scheme_energy(fields) + self._energy_shift
        self._populations.append(populations(self.domain, fields))
        self._conserved.append((time, now, sum(self._populations[-1])))
        first = self._conserved[0][1]
        if not abs(now - first) < BLOW_UP_DRIFT * (abs(first) + self._layer_energy):
            raise BlowUpError(
                f"blow-up by t = {time:g}: the energy went from {first:.6g} to {now:.6g} W₀ "
                f"with dt = {self.dt:.4g}; take a smaller dt"
            )

    def _keep_snapshot(self, sample: int, fields: Complex) -> None:
        """Keep the last frame, and `snapshots` to twice as many evenly spaced ones, however long the run."""
        stride = 1 << max(0, math.floor(math.log2(max(1, sample / self.options.snapshots))))
        if sample % stride == 0 or self.finished:
            kept = stride * self.clock.looks
            self._snapshots = {look: frame for look, frame in self._snapshots.items() if look % kept == 0}
            self._snapshots[sample * self.clock.looks] = fields.astype(np.complex64)
