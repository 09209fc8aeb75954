"""A batch of noisy shots, which start from the state that their noiseless run began with."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from vmsim._support.arrays import Complex
from vmsim._support.atomic import set_aside
from vmsim._support.netcdf import DamagedFileError
from vmsim.condensate.protocol import Protocol
from vmsim.gpe.domains import ConfinedDomain, domain_of
from vmsim.gpe.dynamics.ledger import BlowUpError
from vmsim.gpe.preparation.noise import add_noise
from vmsim.gpe.preparation.start import at_the_start
from vmsim.molecule.orbits.regimes import classify_tracks
from vmsim.molecule.running.seeding import Seed, seed_at
from vmsim.numerics.clock import NOISY_INTERVAL, longest_step
from vmsim.scenes import jitter
from vmsim.scenes.preparation import prepare_scene
from vmsim.scenes.prepared import Scene
from vmsim.scenes.rules import is_twisted, objection
from vmsim.scenes.run import SceneOptions, SceneRun
from vmsim.sweep.jobs.kinds import RunJob, SceneJob, ShotsJob
from vmsim.sweep.storage.batches import KEPT_FIELDS, Batch, Shot, packed, unpacked
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import read_dataset
from vmsim.sweep.storage.logs import Progress, log
from vmsim.sweep.storage.origins import Origins
from vmsim.sweep.storage.release import local_edit
from vmsim.sweep.storage.runs import circumstances_of, relinked
from vmsim.sweep.storage.simulations import why_outdated
from vmsim.sweep.storage.starts import Start

# Single precision serves for shots of up to so many steps.
_SHORT = 100_000
# In seconds. A quicker shot that is interrupted begins again, and so comes out the same to the last digit.
_WORTH_SAVING = 20.0
_PREFIX = "present_"
# Noise lengthens some orbits, so the shots get this much of a turn more.
_SPARE_TURN = 0.3


def _duration(job: ShotsJob, noiseless: xr.Dataset) -> float:
    if isinstance(run := job.noiseless, SceneJob) or run.duration:
        return run.longest
    period = classify_tracks(relinked(run, noiseless), circumstances_of(run)).period
    wanted = ((job.turns or 1) + _SPARE_TURN) * period if period > 0 else float(noiseless["time"][-1])
    return NOISY_INTERVAL * math.ceil(min(wanted, run.longest) / NOISY_INTERVAL)


class _Shooter:
    def __init__(self, job: ShotsJob, noiseless: xr.Dataset, threads: int) -> None:
        self._job, self._base = job, job.noiseless
        self._start = noiseless["psi_real"].values[0] + 1j * noiseless["psi_imag"].values[0].astype(float)
        self.domain = domain_of(job.geometry, shape=self._start.shape[1:], twisted=is_twisted(self._base.vortices))
        duration, step = _duration(job, noiseless), longest_step(job.condensate, job.geometry, self.domain.shape, None)
        # The noiseless run may have been repeated on a finer grid than its step was chosen for.
        dt = self._base.dt if self._base.dt and self._base.dt < step else None
        single = job.precision == "single" or (job.precision == "auto" and duration / (dt or step) <= _SHORT)
        interval = self._base.sample_interval if isinstance(self._base, SceneJob) else None
        self.options = SceneOptions(duration, interval, dt, noisy=True, threads=threads, single=single)
        self._unjittered = at_the_start(self._base.protocol, job.condensate, self.domain)

    def _prepared(self, vortices: tuple, domain: ConfinedDomain, protocol: Protocol | None) -> Complex | None:
        base, mixture = self._base, self._job.condensate
        if objection(mixture, domain.geometry, vortices):
            return None
        found: Seed | Scene
        if isinstance(base, RunJob):
            places = np.array([(vortex.x, vortex.y) for vortex in vortices])
            found = seed_at(mixture, domain, places, base.preparation, base.settle_time or 0, protocol)
        else:
            found = prepare_scene(
                mixture,
                domain,
                vortices,
                preparation=base.preparation,
                couples=base.couples,
                protocol=protocol,
                wall_angles=dict(base.wall_angles),
            )
        return found.fields if found.reached else None

    def shoot(self, number: int, saved: Mapping[str, Any], tick: Callable[[SceneRun], None]) -> Batch:
        """With a `saved` record, it goes on from there."""
        noise, mixture, drawn = self._job.noise, self._job.condensate, jitter.draw(self._job.noise, number)
        vortices = jitter.moved(self._base.vortices, getattr(self._base, "couples", ()), noise, number)
        protocol, domain = (
            jitter.protocol_with(self._base.protocol, mixture, drawn),
            jitter.filled(mixture, self.domain, drawn),
        )
        fields = (
            saved["fields"] if saved else self._prepared(vortices, domain, protocol) if noise.jitter else self._start
        )
        if fields is None:
            return Batch([Shot(number, "unreachable", drawn, None)])
        if noise.atoms_per_xi2 and not saved:
            first, grid = at_the_start(protocol, mixture, domain) if drawn else self._unjittered
            strength: dict[str, Any] = {
                name: getattr(noise, name)
                for name in ("atoms_per_xi2", "temperature", "cutoff", "quantum", "compensate")
            }
            fields = add_noise(first, grid, fields, jitter.generator_for(noise, number), **strength)
        try:
            run = SceneRun(mixture, domain, fields, self.options, protocol, saved)
            while not run.evolution.finished:
                run.evolution.look()
                tick(run)
        except BlowUpError as failure:
            log.warning("%s: shot %d: %s", self._job.name, number, failure)
            return Batch([Shot(number, "blow-up", drawn, None)])
        last = run.evolution.stepper.fields
        kept = {number: last} if number < KEPT_FIELDS else {}
        return Batch([Shot(number, "finished", drawn, run.tracks(vortices))], np.abs(last) ** 2, kept)


def _last_shot_in(path: Path) -> int:
    return int(path.stem.partition("-")[2])


def _longest_stored(job: ShotsJob, first: int, folder: Path) -> Path | None:
    """Of the smaller batches that begin at shot `first`, and lie within this one."""
    lasts = [_last_shot_in(path) for path in folder.glob(f"shots{first}-*.nc")]
    fitting = [last for last in lasts if last + 1 - first < job.count and last < job.first + job.count]
    return folder / f"shots{first}-{max(fitting)}.nc" if fitting else None


def _taken_over(job: ShotsJob, folder: Path, start: Start, origins: Origins) -> Batch:
    """Those of its shots that a sweep with fewer has already made from the same `start`. It adds their `origins`."""
    batch = Batch()
    while path := _longest_stored(job, first := job.first + len(batch.shots), folder):
        try:
            earlier = read_dataset(path)
        except DamagedFileError:
            log.warning("a damaged file is kept as %s, and its shots are redone", set_aside(path))
            break
        smaller = replace(job, first=first, count=_last_shot_in(path) + 1 - first)
        if why_outdated(smaller, path) or not start.is_start_of(earlier.attrs):
            break
        batch.add(unpacked(earlier.variables))
        origins.add(earlier.attrs)
        log.info("taking over shots %d to %d", first, batch.shots[-1].number)
    return batch


def _resumed(checkpoint: Checkpoint, start: Start) -> dict[str, Any]:
    saved = checkpoint.load() or {}
    if saved and not start.is_start_of(saved):
        log.warning("the checkpoint %s is from before its scene or seed was redone; starting again", checkpoint.path)
        return {}
    return saved


def shots(
    job: ShotsJob, checkpoint: Checkpoint, noiseless_file: str | Path, threads: int = 1, *, take_over: bool = True
) -> xr.Dataset:
    """It may `take_over` the shots of smaller batches that lie beside its checkpoint."""
    noiseless = read_dataset(noiseless_file)
    start = Start.offered_by(noiseless.attrs)
    numbers = range(job.first, job.first + job.count)
    if (status := noiseless.attrs["status"]) != "finished":
        failed = Batch([Shot(number, status, jitter.draw(job.noise, number), None) for number in numbers])
        return xr.Dataset(packed(failed), attrs=start.attributes)
    shooter = _Shooter(job, noiseless, threads)
    batch = Batch()
    origins = Origins()
    if saved := _resumed(checkpoint, start):
        batch = unpacked(saved)
        origins.add_checkpoint(saved, local_edit(job))
    elif take_over:
        batch = _taken_over(job, checkpoint.path.parent, start, origins)
    provenance = start.attributes | origins.attributes
    present = {key.removeprefix(_PREFIX): value for key, value in saved.items() if key.startswith(_PREFIX)}
    progress = Progress("shot", job.count, done=len(batch.shots))

    def state(run: SceneRun) -> dict[str, Any]:
        found = {name: values for name, (_, values) in packed(batch).items()} | provenance
        if present or time.monotonic() - begun > _WORTH_SAVING:
            own = run.evolution.record() | {"fields": run.evolution.stepper.fields}
            found |= {_PREFIX + key: value for key, value in own.items()}
        return found

    for number in numbers[len(batch.shots) :]:
        begun = time.monotonic()
        batch.add(shooter.shoot(number, present, lambda run: checkpoint.tick(lambda: state(run))))
        present = {}
        progress.update(len(batch.shots))
    domain = shooter.domain
    attributes = {"spacing": domain.spacing, "precision": "single" if shooter.options.single else "double"}
    return xr.Dataset(packed(batch), {"grid_x": domain.x, "grid_y": domain.y}, attributes | provenance)
