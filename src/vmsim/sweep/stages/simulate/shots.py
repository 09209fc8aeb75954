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
from vmsim.geometry.placement import Vortex
from vmsim.gpe.domains import ConfinedDomain, domain_of
from vmsim.gpe.dynamics.ledger import BlowUpError
from vmsim.gpe.preparation.noise import add_noise
from vmsim.gpe.preparation.start import at_the_start
from vmsim.molecule.orbits.regimes import classify_tracks
from vmsim.molecule.running.seeding import seed_at
from vmsim.numerics.clock import NOISY_INTERVAL, longest_step
from vmsim.scenes import jitter
from vmsim.scenes.preparation import prepare_scene
from vmsim.scenes.rules import is_twisted, objection
from vmsim.scenes.run import SceneOptions, SceneRun
from vmsim.sweep.jobs.kinds import RunJob, SceneJob, ShotsJob
from vmsim.sweep.stages.simulate.loop import State, saved_under, step_to_the_end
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
_MOST_SINGLE_STEPS = 100_000
# In seconds. A quicker shot that is interrupted begins again, and so comes out the same to the last digit.
_WORTH_SAVING = 20.0
# In a checkpoint, it marks the state of the shot that was under way.
_PREFIX = "present_"
# Noise lengthens some orbits, so the shots get this much of a turn more.
_SPARE_TURN = 0.3


def _duration(job: ShotsJob, noiseless: xr.Dataset) -> float:
    """That of the noiseless job if it was given one, and otherwise enough for the turns of its orbit."""
    original = job.noiseless
    if isinstance(original, SceneJob) or original.duration:
        return original.longest
    period = classify_tracks(relinked(original, noiseless), circumstances_of(original)).period
    turns = 1 if job.turns is None else job.turns
    wanted = (turns + _SPARE_TURN) * period if period > 0 else float(noiseless["time"][-1])
    return NOISY_INTERVAL * math.ceil(min(wanted, original.longest) / NOISY_INTERVAL)


def _options(job: ShotsJob, noiseless: xr.Dataset, domain: ConfinedDomain, threads: int) -> SceneOptions:
    original = job.noiseless
    duration = _duration(job, noiseless)
    limit = longest_step(job.condensate, job.geometry, domain.shape, None)
    # The noiseless run may have been repeated on a finer grid than its step was chosen for.
    dt = original.dt if original.dt and original.dt < limit else None
    is_short = duration / (dt or limit) <= _MOST_SINGLE_STEPS
    single = job.precision == "single" or (job.precision == "auto" and is_short)
    interval = original.sample_interval if isinstance(original, SceneJob) else None
    return SceneOptions(duration, interval, dt, noisy=True, threads=threads, single=single)


def _first_fields(noiseless: xr.Dataset) -> Complex:
    real = noiseless["psi_real"].values[0]
    imaginary = noiseless["psi_imag"].values[0].astype(float)
    return real + 1j * imaginary


class _Shooter:
    """Runs the shots of a job one by one, from what they have in common."""

    def __init__(self, job: ShotsJob, noiseless: xr.Dataset, threads: int) -> None:
        self._job = job
        self._noiseless_fields = _first_fields(noiseless)
        grid_shape = self._noiseless_fields.shape[1:]
        self.domain = domain_of(job.geometry, shape=grid_shape, twisted=is_twisted(job.noiseless.vortices))
        self.options = _options(job, noiseless, self.domain, threads)
        self._unjittered_start = at_the_start(job.noiseless.protocol, job.condensate, self.domain)

    def _prepared(
        self, vortices: tuple[Vortex, ...], domain: ConfinedDomain, protocol: Protocol | None
    ) -> Complex | None:
        """A shot's fields before noise is added; None if its jittered vortices are out of reach."""
        if not self._job.noise.jitter:
            return self._noiseless_fields
        original = self._job.noiseless
        condensate = self._job.condensate
        if objection(condensate, domain.geometry, vortices):
            return None
        if isinstance(original, RunJob):
            positions = np.array([(vortex.x, vortex.y) for vortex in vortices])
            seed = seed_at(condensate, domain, positions, original.preparation, original.settle_time or 0, protocol)
            return seed.fields if seed.reached else None
        scene = prepare_scene(
            condensate,
            domain,
            vortices,
            preparation=original.preparation,
            couples=original.couples,
            protocol=protocol,
            wall_angles=dict(original.wall_angles),
        )
        return scene.fields if scene.reached else None

    def _with_noise(
        self, fields: Complex, number: int, domain: ConfinedDomain, protocol: Protocol | None, *, jittered: bool
    ) -> Complex:
        noise = self._job.noise
        if not noise.atoms_per_xi2:
            return fields
        if jittered:
            first_condensate, first_domain = at_the_start(protocol, self._job.condensate, domain)
        else:
            first_condensate, first_domain = self._unjittered_start
        return add_noise(
            first_condensate,
            first_domain,
            fields,
            jitter.generator_for(noise, number),
            atoms_per_xi2=noise.atoms_per_xi2,
            temperature=noise.temperature,
            cutoff=noise.cutoff,
            quantum=noise.quantum,
            compensate=noise.compensate,
        )

    def shoot(
        self, number: int, saved: Mapping[str, Any], checkpoint: Checkpoint, job_state: Callable[[], State]
    ) -> Batch:
        """The shot of this `number`, as a batch of one. If it was `saved` on its way, it goes on from there."""
        worth_saving_from = time.monotonic() + _WORTH_SAVING
        original = self._job.noiseless
        condensate = self._job.condensate
        changes = jitter.draw(self._job.noise, number)
        couples = original.couples if isinstance(original, SceneJob) else ()
        vortices = jitter.jittered_vortices(original.vortices, couples, self._job.noise, number)
        protocol = jitter.protocol_with(original.protocol, condensate, changes)
        domain = jitter.with_atom_number(condensate, self.domain, changes)

        if saved:
            fields = saved["fields"]
            worth_saving_from = -math.inf
        else:
            prepared = self._prepared(vortices, domain, protocol)
            if prepared is None:
                return Batch([Shot(number, "unreachable", changes, None)])
            fields = self._with_noise(prepared, number, domain, protocol, jittered=bool(changes))

        try:
            run = SceneRun(condensate, domain, fields, self.options, protocol)
            if saved:
                run.resume(saved)
            step_to_the_end(run, checkpoint, job_state, prefix=_PREFIX, worth_saving_from=worth_saving_from)
        except BlowUpError as failure:
            log.warning("%s: shot %d: %s", self._job.name, number, failure)
            return Batch([Shot(number, "blow-up", changes, None)])

        shot = Shot(number, "finished", changes, run.tracks(vortices))
        last_fields = run.fields
        kept_fields = {number: last_fields} if number < KEPT_FIELDS else {}
        return Batch([shot], np.abs(last_fields) ** 2, kept_fields)


def _last_shot_in(path: Path) -> int:
    """From the name of a batch's file, such as shots0-24.nc."""
    _, _, last = path.stem.partition("-")
    return int(last)


def _longest_stored(job: ShotsJob, first: int, folder: Path) -> Path | None:
    """The longest of the smaller batches in the `folder` that begin at shot `first`, and lie within this job's."""
    fitting = []
    for path in folder.glob(f"shots{first}-*.nc"):
        last = _last_shot_in(path)
        count = last + 1 - first
        if count < job.count and last < job.first + job.count:
            fitting.append(path)
    return max(fitting, key=_last_shot_in, default=None)


def _taken_over(job: ShotsJob, folder: Path, start: Start, origins: Origins) -> Batch:
    """Those of its shots that a sweep with fewer has already made from the same `start`. It adds their `origins`."""
    batch = Batch()
    first = job.first
    while path := _longest_stored(job, first, folder):
        try:
            earlier = read_dataset(path)
        except DamagedFileError:
            log.warning("a damaged file is kept as %s, and its shots are redone", set_aside(path))
            break
        smaller_job = replace(job, first=first, count=_last_shot_in(path) + 1 - first)
        if why_outdated(smaller_job, path) or not start.is_start_of(earlier.attrs):
            break
        batch.add(unpacked(earlier.variables))
        origins.add(earlier.attrs)
        log.info("taking over shots %d to %d", first, batch.shots[-1].number)
        first = job.first + len(batch.shots)
    return batch


def _saved_state(checkpoint: Checkpoint, start: Start) -> State:
    """What the checkpoint holds, if that came from the same `start`; otherwise nothing."""
    saved = checkpoint.load() or {}
    if saved and not start.is_start_of(saved):
        log.warning("the checkpoint %s is from before its scene or seed was redone; starting again", checkpoint.path)
        return {}
    return saved


def shots(
    job: ShotsJob, checkpoint: Checkpoint, noiseless_file: str | Path, threads: int = 1, *, take_over: bool = True
) -> xr.Dataset:
    """The job's shots, packed into one dataset. They start from the first fields in the `noiseless_file`.

    With `take_over`, it keeps the shots of smaller batches that lie beside its checkpoint, and runs only the rest.
    """
    noiseless = read_dataset(noiseless_file)
    start = Start.offered_by(noiseless.attrs)
    numbers = range(job.first, job.first + job.count)
    status = noiseless.attrs["status"]
    if status != "finished":
        failed = Batch([Shot(number, status, jitter.draw(job.noise, number), None) for number in numbers])
        return xr.Dataset(packed(failed), attrs=start.attributes)

    shooter = _Shooter(job, noiseless, threads)
    batch = Batch()
    origins = Origins()
    saved = _saved_state(checkpoint, start)
    if saved:
        batch = unpacked(saved)
        origins.add_checkpoint(saved, local_edit(job))
    elif take_over:
        batch = _taken_over(job, checkpoint.path.parent, start, origins)
    provenance = start.attributes | origins.attributes

    def job_state() -> State:
        arrays = {name: values for name, (_, values) in packed(batch).items()}
        return arrays | provenance

    interrupted_shot = saved_under(_PREFIX, saved)
    progress = Progress("shot", job.count, done=len(batch.shots))
    for number in numbers[len(batch.shots) :]:
        batch.add(shooter.shoot(number, interrupted_shot, checkpoint, job_state))
        interrupted_shot = {}
        progress.update(len(batch.shots))

    domain = shooter.domain
    attributes = {"spacing": domain.spacing, "precision": "single" if shooter.options.single else "double"}
    return xr.Dataset(packed(batch), {"grid_x": domain.x, "grid_y": domain.y}, attributes | provenance)
