"""A real-time run: step, find the vortices, watch what must be conserved, and stop when the orbit is known."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from vmsim import resolution
from vmsim.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Channel
from vmsim.gpe.dynamics.stepper import Stepper
from vmsim.gpe.free_energy import energy, particle_number
from vmsim.vortices.detect import find_vortices
from vmsim.vortices.link import Linker, link_detections
from vmsim.vortices.regimes import CLOSED, Verdict, classify_tracks

# A healthy run drifts by about 1e-5 of its energy; an unstable one passes this share within a few checks.
BLOW_UP_DRIFT = 0.01
_SAMPLES_PER_ENERGY = 10
# An unbound run goes on until its vortices are this many widths apart, to show where they go.
_ESCAPE_WIDTHS = 1.5


class BlowUpError(RuntimeError):
    """The run became unstable, and nothing that it recorded can be trusted."""


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """None means automatic. `duration=None` runs until the orbit is known, or until `max_duration`."""

    duration: float | None = None
    max_duration: float | None = None
    dt: float | None = None
    sample_interval: float | None = None
    half_period: bool = True
    snapshots: int = 6


class Run:
    """Call `advance` until `finished`, or just `finish`. Its memory grows only with the track."""

    def __init__(
        self,
        condensate: Condensate,
        channel: Channel,
        fields: Complex,
        options: RunOptions = RunOptions(),
        *,
        threads: int = 1,
    ) -> None:
        self.condensate, self.channel, self.options = condensate, channel, options
        limit = resolution.stability_limit(condensate, channel.dx, channel.dy)
        interval = options.sample_interval or resolution.sample_interval(condensate)
        self.dt, self._steps_per_sample = resolution.stepping(limit, interval, options.dt)
        self._stepper = Stepper(condensate, channel, fields, dt=self.dt, threads=threads)
        self.interval = round(self.dt * self._steps_per_sample, 12)
        self.end_time = options.duration or options.max_duration or resolution.longest_run(channel.width)
        self.finished = False
        self.linker = Linker(channel.length, channel.width)
        self._detections: list[tuple[float, ...]] = []
        self._conserved: list[tuple[float, float, float]] = []
        self._snapshots: dict[int, Any] = {}
        self._observe(fields)

    @property
    def time(self) -> float:
        return self.linker.times[-1]

    @property
    def fields(self) -> Complex:
        return self._stepper.fields

    @property
    def verdict(self) -> Verdict:
        return classify_tracks(self.linker, width=self.channel.width, half_period=self.options.half_period)

    def advance(self) -> None:
        """Step to the next sample, and record it."""
        self._stepper.advance(self._steps_per_sample)
        self._observe(self._stepper.fields)

    def finish(self) -> Verdict:
        while not self.finished:
            self.advance()
        return self.verdict

    def record(self) -> dict[str, Any]:
        """All that was recorded, as arrays. With `fields`, it is enough to `resume` from."""
        return {
            "time": np.array(self.linker.times),
            "detections": np.array(self._detections).reshape(-1, 5),
            "conserved": np.array(self._conserved),
            "snapshot_samples": np.array(list(self._snapshots)),
            "snapshots": np.array(list(self._snapshots.values())),
            "finished": np.array(self.finished),
        }

    def resume(self, record: dict[str, Any]) -> None:
        """Take over the `record` of a run that had reached the fields that this one was given."""
        self.linker = link_detections(record["time"], record["detections"], self.channel.length, self.channel.width)
        self._detections = [tuple(row) for row in record["detections"].tolist()]
        self._conserved = [tuple(row) for row in record["conserved"].tolist()]
        self._snapshots = dict(zip(record["snapshot_samples"].tolist(), record["snapshots"], strict=True))
        self.finished = bool(record["finished"])

    def _observe(self, fields: Complex) -> None:
        sample = len(self.linker.times)
        time = round(sample * self.interval, 9)
        found = [find_vortices(self.channel, field) for field in fields]
        # Checked before linking, which would choke on the thousands of vortices of a blow-up.
        checked = sample % _SAMPLES_PER_ENERGY == 0 or any(len(vortices) > 20 for vortices in found)
        if checked:
            self._check_conservation(time, fields)
        if len(found) == 1:
            found.append(found[0] * [-1, -1, 1])
        self.linker.add(time, *found)
        self._detections += [(sample, i + 1, *row) for i, rows in enumerate(found) for row in rows.tolist()]
        # Judging reads the whole track, so it is done more rarely as the track grows.
        due = sample > 0 and sample % (4 << max(0, sample.bit_length() - 8)) == 0
        self.finished = time >= self.end_time - 1e-9 or (due and not self.options.duration and self._is_known())
        if self.finished and not checked:
            self._check_conservation(time, fields)
        self._keep_snapshot(sample, fields)

    def _is_known(self) -> bool:
        founders = self.linker.founders
        if not founders or any(track.end for track in founders):
            return True
        verdict = self.verdict
        if verdict.regime in CLOSED:
            return verdict.mirror_axis is not None or self.time >= verdict.period
        if verdict.regime == "unbound":
            start, now = (abs(founders[0].points[i][0] - founders[1].points[i][0]) for i in (0, -1))
            return now > max(start, _ESCAPE_WIDTHS * self.channel.width)
        return verdict.regime == "stationary" and self.time >= self.channel.width**2

    def _check_conservation(self, time: float, fields: Complex) -> None:
        now = energy(self.condensate, self.channel, fields)
        self._conserved.append((time, now, particle_number(self.channel, fields)))
        first = self._conserved[0][1]
        if not abs(now - first) < BLOW_UP_DRIFT * abs(first):
            raise BlowUpError(
                f"blow-up by t = {time:g}: the energy went from {first:.6g} to {now:.6g} W₀ "
                f"with dt = {self.dt:.4g}; take a smaller dt"
            )

    def _keep_snapshot(self, sample: int, fields: Complex) -> None:
        """Keep the last frame, and `snapshots` to twice as many evenly spaced ones, however long the run."""
        stride = 1 << max(0, math.floor(math.log2(max(1, sample / self.options.snapshots))))
        if sample % stride == 0 or self.finished:
            self._snapshots = {kept: frame for kept, frame in self._snapshots.items() if kept % stride == 0}
            self._snapshots[sample] = fields.astype(np.complex64)
