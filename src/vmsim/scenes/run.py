"""A scene in real time: the general loop, with an observer of the domain walls."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy.spatial.distance import pdist

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol, extremes_of
from vmsim.geometry.placement import Vortex
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.evolution import Evolution, Moment, Observer
from vmsim.gpe.dynamics.ledger import Ledger
from vmsim.gpe.dynamics.observers import Snapshots, Vortices
from vmsim.gpe.dynamics.stepper import Stepper
from vmsim.numerics.books import book_variables
from vmsim.numerics.clock import NOISY_INTERVAL, SCENE_INTERVAL, longest_step, scene_clock
from vmsim.numerics.components import both_components
from vmsim.scenes.doubts import doubts_of_the_tracks
from vmsim.scenes.drainage import drainage_of
from vmsim.scenes.flicker import without_flicker
from vmsim.scenes.history import history_of
from vmsim.scenes.outcomes import outcome_of
from vmsim.scenes.prepared import Scene
from vmsim.scenes.tracks import Tracks, founders_first, tracks_of
from vmsim.scenes.walls import follow_walls
from vmsim.vortices.blur import blurred
from vmsim.vortices.link import linker_under

# In ξ. Vortices of one component that are closer than the first may change places between two samples, and zeros that
# meet outrun sound by up to the second.
_CLOSE, _SLACK = 3.5, 2.0
_SAMPLES_PER_ENERGY = 16
# Short waves make W wobble this many times as much as a calm run's, though nothing is wrong.
_LEEWAY = 5.0


class Bonds(Observer):
    """At each sample: each track's partner, and the length of its wall."""

    def __init__(self, domain: ConfinedDomain, vortices: Vortices) -> None:
        self._domain, self._vortices, self._rows, self._frames = domain, vortices, list[Real](), list[int]()

    def observe(self, moment: Moment, fields: Complex) -> None:
        if moment.sample is None:
            return
        seen = self._vortices
        partners, lengths = follow_walls(self._domain, seen.seen, seen.zeros[:, 1:], seen.mates)
        real, numbers = np.flatnonzero(seen.mates < 0), np.full(len(partners) + 1, -1)
        numbers[real] = seen.linker.latest
        rows = np.empty((len(real), 4))
        rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3] = (
            moment.sample,
            numbers[real],
            numbers[partners[real]],
            lengths[real],
        )
        self._rows.append(rows)
        self._frames.append(len(seen.linker.times) - 1)

    def record(self) -> dict[str, Any]:
        return {"bonds": np.concatenate(self._rows), "sample_frames": np.array(self._frames)}

    def resume(self, record: Mapping[str, Any]) -> None:
        self._rows, self._frames = [record["bonds"]], record["sample_frames"].tolist()


@dataclass(frozen=True)
class SceneOptions:
    """Times are in ħ/(μ+ν). `noisy` fields are seen blurred, and their short-lived zeros are left out."""

    duration: float
    sample_interval: float | None = None
    dt: float | None = None
    snapshots: int = 0
    noisy: bool = False
    threads: int = 1
    single: bool = False


def _is_calm(vortices: Vortices) -> bool:
    frame = vortices.latest
    # The components lie far apart in a third dimension.
    return len(frame) < 2 or bool(pdist(frame[:, 1:4] * [2 * _CLOSE, 1, 1]).min() > _CLOSE)


class SceneRun:
    """Call `evolution.look` until it has finished. With a `record`, it goes on from there, at the given `fields`."""

    def __init__(
        self,
        condensate: Condensate,
        domain: ConfinedDomain,
        fields: Complex,
        options: SceneOptions,
        protocol: Protocol | None = None,
        record: Mapping[str, Any] | None = None,
    ) -> None:
        self._condensate, self._domain, self._options, self._protocol = condensate, domain, options, protocol
        extremes = extremes_of(protocol, condensate, options.duration) if protocol else None
        limit, longest = (
            longest_step(condensate, domain.geometry, domain.shape, extremes),
            NOISY_INTERVAL if options.noisy else SCENE_INTERVAL,
        )
        self.clock = clock = scene_clock(limit, options.duration, options.sample_interval, options.dt, longest)
        # Of the samples, every so many is handed out.
        self.every = max(1, round(min(options.sample_interval or 0, options.duration) / clock.interval))
        self._last = self.every * math.ceil(options.duration / clock.interval / self.every - 1e-6)
        start = float(record["time"][-1]) if record else 0.0
        self.stepper = stepper = Stepper(
            condensate,
            domain,
            both_components(fields),
            dt=clock.dt,
            threads=options.threads,
            protocol=protocol,
            time=start,
            single=options.single,
        )
        often = protocol and not options.noisy
        ledger = Ledger(
            condensate, domain, stepper, protocol, clock.looks * (self.every if often else _SAMPLES_PER_ENERGY), _LEEWAY
        )
        view = partial(blurred, domain) if options.noisy else None
        self._vortices = Vortices(
            domain, ledger, partial(linker_under, extremes, domain.geometry, _SLACK), protocol, view
        )
        self._bonds = Bonds(domain, self._vortices)
        observers = ledger, self._vortices, self._bonds, Snapshots(options.snapshots, clock.looks)
        # Neither refers to this run: in a cycle, each shot's arrays would outlive it.
        last, calm = self._last, partial(_is_calm, self._vortices)
        self.evolution = Evolution(ledger, clock, observers, lambda moment: moment.sample == last, calm)
        self.evolution.resume(record) if record else self.evolution.begin()

    def finish(self) -> None:
        while not self.evolution.finished:
            self.evolution.look()

    def tracks(self, vortices: Sequence[Vortex]) -> Tracks:
        """At every sample, with those of the scene's own `vortices` first."""
        bonds = self._bonds.record()
        found = tracks_of(self._vortices.linker, bonds["sample_frames"], bonds["bonds"])
        found = founders_first(found, vortices, self._domain.geometry.repeat)
        return without_flicker(found, len(vortices)) if self._options.noisy else found

    def books(self) -> xr.Dataset:
        """The energy, the atoms and the protocol's values, against `check_time`."""
        record = self.evolution.record()
        populations = {
            f"population_{i + 1}": ("check_time", values) for i, values in enumerate(record["populations"].T)
        }
        return xr.Dataset(book_variables(record, self._protocol, self._condensate) | populations)


def run_scene(
    condensate: Condensate,
    domain: ConfinedDomain,
    scene: Scene,
    duration: float,
    *,
    fields: Complex | None = None,
    protocol: Protocol | None = None,
    sample_interval: float | None = None,
    dt: float | None = None,
) -> xr.Dataset:
    """Follow a scene's vortices, and the domain walls between them.

    Args:
        condensate: the mixture.
        domain: the `Trap` or `Channel` in which it was prepared.
        scene: from `prepare_scene`.
        duration: in ħ/(μ+ν).
        fields: noisy ones from `add_noise`, in place of the scene's own. Short-lived zeros are then left out.
        protocol: a `Protocol`, the same as it was prepared with.
        sample_interval: between the positions that are returned, in ħ/(μ+ν). By default it is 2.5, or 5 with noise.
        dt: the longest step, in ħ/(μ+ν). By default it is the longest that is safe.

    Returns:
        `x`, `y`, `partner` and `wall_length` on (track, time), in ξ and NaN where a vortex does not exist. A partner
        of −1 is the cloud's edge. Each track has a `component` and a `charge`, and the scene's own come first.
        A `visitor` is a zero that does not last. `event_*` has the births, the deaths and the changes of the walls,
        and `event_fleeting` marks those of visitors. The attributes `outcome` and `outcome_kind` sum them up,
        and `note` has any doubt.

    Raises:
        ValueError: if the scene was not reached, or a time is not positive.
        BlowUpError: if the run becomes unstable.

    Example:
        >>> from vmsim.geometry import Disc
        >>> from vmsim.gpe import Trap
        >>> from vmsim.scenes import prepare_scene
        >>> condensate, trap = Condensate(nu=0.01), Trap(Disc(20))
        >>> pair = prepare_scene(condensate, trap, [Vortex(1, 1, -5, 4), Vortex(1, -1, -5, -4)])
        >>> run_scene(condensate, trap, pair, duration=40).attrs["outcome"]
        '1 pair → 1 pair'
    """
    if not scene.reached:
        raise ValueError(f"the scene was not reached: {scene.problem}")
    for name, value in ("duration", duration), ("sample_interval", sample_interval), ("dt", dt):
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} = {value}: it must be positive and finite")
    options = SceneOptions(duration, sample_interval, dt, noisy=fields is not None)
    run = SceneRun(condensate, domain, scene.fields if fields is None else fields, options, protocol)
    run.finish()
    books = run.books()
    drainage = drainage_of(books)
    history = history_of(run.tracks(scene.vortices), len(scene.vortices), domain.geometry, drainage)
    outcome = outcome_of(history, domain.geometry)
    dataset = history.as_dataset(run.every).merge(books)
    doubts = doubts_of_the_tracks(history, drainage, "{:.4g}".format)
    note = "; ".join(filter(None, [scene.note, run.stepper.note, *doubts]))
    return dataset.assign_attrs(
        outcome=outcome.words, outcome_kind=outcome.kind, break_time=outcome.break_time, note=note
    )
