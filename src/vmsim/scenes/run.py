"""A scene in real time: a simulation that also follows the domain walls, and stops at a given time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import xarray as xr

from vmsim._support.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol
from vmsim.geometry.placement import Vortex
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.evolution import Observer
from vmsim.numerics.books import book_variables
from vmsim.numerics.clock import NOISY_PACE, SCENE_PACE, Timing
from vmsim.numerics.components import both_components
from vmsim.scenes.bonds import Bonds
from vmsim.scenes.doubts import doubts_of_the_tracks
from vmsim.scenes.drainage import drainage_of
from vmsim.scenes.flicker import without_flicker
from vmsim.scenes.history import history_of
from vmsim.scenes.outcomes import outcome_of
from vmsim.scenes.prepared import Scene
from vmsim.scenes.simulation import Recording, Simulation, StopRule
from vmsim.scenes.tracks import Tracks, founders_first, tracks_of

# In ξ: zeros that are about to meet outrun sound by up to this much between two looks.
_SLACK = 2.0
_SAMPLES_PER_CHECK = 16
# Short waves make the energy wobble this many times as much as one molecule's, though nothing is wrong.
_LEEWAY = 5.0
# A duration that exceeds a whole number of intervals by less than this share of one gets no further interval.
_ROUND_OFF = 1e-6


@dataclass(frozen=True)
class SceneOptions:
    """Times are in ħ/(μ+ν), and None means automatic.

    `noisy` fields are seen blurred, and their short-lived zeros are left out. `single` is for single precision.
    """

    duration: float
    sample_interval: float | None = None
    dt: float | None = None
    snapshots: int = 0
    noisy: bool = False
    threads: int = 1
    single: bool = False


class SceneRun(Simulation):
    """Any number of vortices, or one noisy shot, followed for the duration in its `options`."""

    def __init__(
        self,
        condensate: Condensate,
        domain: ConfinedDomain,
        fields: Complex,
        options: SceneOptions,
        protocol: Protocol | None = None,
    ) -> None:
        self._options = options
        pace = NOISY_PACE if options.noisy else SCENE_PACE
        timing = Timing(pace, options.duration, options.sample_interval, options.dt)
        super().__init__(
            condensate,
            domain,
            both_components(fields),
            timing,
            protocol=protocol,
            threads=options.threads,
            single=options.single,
        )

    @property
    def samples_per_interval(self) -> int:
        """How many of the clock's samples make up the `sample_interval` that the user asked for."""
        if not self._options.sample_interval:
            return 1
        wanted = min(self._options.sample_interval, self._options.duration)
        return max(1, round(wanted / self.clock.interval))

    def _recording(self) -> Recording:
        # The books of a protocol are a result, so they are kept at each of the user's samples. Shots store none.
        wants_books = self.protocol and not self._options.noisy
        samples_per_check = self.samples_per_interval if wants_books else _SAMPLES_PER_CHECK
        return Recording(
            looks_per_check=self.clock.looks * samples_per_check,
            snapshots=self._options.snapshots,
            leeway=_LEEWAY,
            slack=_SLACK,
            blurred=self._options.noisy,
        )

    def _further_observers(self) -> list[Observer]:
        self._bonds = Bonds(self.domain, self._vortices)
        return [self._bonds]

    def _stop_rule(self) -> StopRule:
        intervals = self._options.duration / self.clock.interval / self.samples_per_interval
        last_sample = self.samples_per_interval * math.ceil(intervals - _ROUND_OFF)
        # The rule must not refer to `self`: in such a cycle, each shot's arrays would wait for the garbage collector.
        return lambda moment: moment.sample == last_sample

    @property
    def note(self) -> str:
        """The stepper's doubt about its own steps, if it has any."""
        return self._stepper.note

    def finish(self) -> None:
        """Run to the end."""
        self._run_to_the_end()

    def tracks(self, vortices: Sequence[Vortex]) -> Tracks:
        """The tracks at every sample, with those of the scene's own `vortices` first."""
        bonds = self._bonds.record()
        tracks = tracks_of(self._vortices.linker, bonds["sample_frames"], bonds["bonds"])
        tracks = founders_first(tracks, vortices, self.domain.geometry.repeat)
        if self._options.noisy:
            return without_flicker(tracks, len(vortices))
        return tracks

    def books(self) -> xr.Dataset:
        """The energy, the atoms and the protocol's values, against `check_time`."""
        record = self.record()
        variables = book_variables(record, self.protocol, self.condensate)
        for component, population in enumerate(record["populations"].T, start=1):
            variables[f"population_{component}"] = ("check_time", population)
        return xr.Dataset(variables)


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
    times = {"duration": duration, "sample_interval": sample_interval, "dt": dt}
    for name, value in times.items():
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} = {value}: it must be positive and finite")

    options = SceneOptions(duration, sample_interval, dt, noisy=fields is not None)
    run = SceneRun(condensate, domain, scene.fields if fields is None else fields, options, protocol)
    run.finish()

    books = run.books()
    drainage = drainage_of(books)
    history = history_of(run.tracks(scene.vortices), len(scene.vortices), domain.geometry, drainage)
    outcome = outcome_of(history, domain.geometry)
    notes = [scene.note, run.note, *doubts_of_the_tracks(history, drainage, "{:.4g}".format)]
    dataset = history.as_dataset(run.samples_per_interval).merge(books)
    return dataset.assign_attrs(
        outcome=outcome.words,
        outcome_kind=outcome.kind,
        break_time=outcome.break_time,
        note="; ".join(note for note in notes if note),
    )
