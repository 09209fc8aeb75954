"""A case's ensembles of shots: one for each seed and each scene, in batches."""

import math
from dataclasses import dataclass, replace

from vmsim.condensate.cooling import cooling_note
from vmsim.condensate.noise import Noise
from vmsim.sweep.jobs.costs import shot_seconds
from vmsim.sweep.jobs.kinds import RunJob, SceneJob, ShotsJob
from vmsim.sweep.plan.planner import Planner
from vmsim.sweep.plan.scenes import PlannedScene

# A batch has one of these sizes, and starts at a multiple of it.
_SIZES = (1, 5, 10, 25, 50, 100, 250, 500, 1000, 2500)
# A batch should take from the first to the second of these seconds. Up to the third size it may be quick, so that two
# cores share even a small ensemble.
_QUICKEST, _LONGEST, _LEAST = 4.0, 3600.0, 25
# In seconds: only so slow a shot gets a job to itself.
_SLOW = 60.0
# Products of waves above this share of the grid's greatest wavenumber fold back onto long ones.
_UNALIASED = 2 / 3
_OTHER_CUTOFF = 1.5
# The method wants far fewer noisy modes than atoms, and a phase that it leaves smooth.
_MOST_MODES_AN_ATOM, _MOST_DEPLETION = 0.1, 0.1
# A flat gas stops being a superfluid at nλ² = ln(380/g̃): Prokof'ev, Ruebenacker and Svistunov, PRL 87, 270402.
_TRANSITION, _NEAR_TRANSITION = 380, 0.5


@dataclass(frozen=True)
class Ensemble:
    """`checks` repeat the first of its shots at another cutoff."""

    label: str
    batches: list[ShotsJob]
    checks: list[ShotsJob]

    @property
    def noiseless(self) -> RunJob | SceneJob:
        return self.batches[0].noiseless

    @property
    def stem(self) -> str:
        """Of its file in the case's folder."""
        return f"{'scene' if isinstance(self.noiseless, SceneJob) else 'shots'}_{self.label}"


def _batch_size(seconds: float, first: int) -> int:
    """Of the batch that starts at the shot `first`, where one shot takes so many `seconds`."""
    sizes = _SIZES[1:] if seconds < _SLOW else _SIZES
    least = next(size for size in sizes if size * seconds >= _QUICKEST or size == _LEAST)
    wanted = max(1, min(max(least, first / 4), _LONGEST / seconds))
    return max(size for size in _SIZES if size <= wanted and first % size == 0)


def _batches(job: ShotsJob, shots: int) -> list[ShotsJob]:
    """Their bounds do not depend on the number of `shots`, so more shots only add batches. They grow as they go."""
    seconds, found, first = shot_seconds(job), [], 0
    while first < shots:
        size = _batch_size(seconds, first)
        found.append(replace(job, first=first, count=min(size, shots - first)))
        first += size
    return found


def batch_count(shots: int, seconds: float) -> int:
    """How many batches so many `shots` take, where one takes so many `seconds`. Slower shots never take fewer."""
    # Every size divides this shot's number, and it is late enough for the largest.
    full_size = _batch_size(seconds, 4 * _SIZES[-1])
    count = 0
    first = 0
    while first < shots and (size := _batch_size(seconds, first)) < full_size:
        count += 1
        first += size
    return count + math.ceil(max(0, shots - first) / full_size)


def _check_validity(plan: Planner, noise: Noise) -> None:
    if not noise.atoms_per_xi2:
        return
    name, thinner = plan.setup.name, noise.atoms_per_xi2 * min(plan.condensate.densities)
    modes = noise.cutoff**2 / (4 * math.pi) / thinner
    thermal = noise.temperature * math.log1p(noise.cutoff**2 / 4) / (2 * math.pi * thinner)
    if modes > _MOST_MODES_AN_ATOM or thermal > _MOST_DEPLETION:
        plan.warn(
            f"case {name}: the truncated Wigner method does not hold, since its thinner component has {modes:.2g} "
            f"noisy modes for each atom, and {thermal:.0%} of its atoms are thermal. Lower noise.cutoff or the "
            "temperature, or take the results as a guide only"
        )
    coupling = max(plan.condensate.self_interactions) / noise.atoms_per_xi2
    critical = 2 * math.pi * thinner / math.log(max(_TRANSITION / coupling, math.e**4))
    if noise.temperature > _NEAR_TRANSITION * critical:
        plan.warn(
            f"case {name}: noise.temperature is {noise.temperature / critical:.0%} of that of the superfluid "
            "transition, where free vortices arise, which its samples of sound do not hold"
        )
    if (scales := plan.setup.scales) and noise.temperature * scales.confinement > 1:
        plan.warn(f"case {name}: the gas is not two-dimensional at noise.temperature, since k_B T is above ħω_z")
    if scales and not math.isclose(own := scales.n0_per_um2 * scales.xi_um**2, noise.atoms_per_xi2, rel_tol=1e-3):
        plan.warn(f"case {name}: noise.atoms_per_xi2 takes the place of its laboratory's, which is {own:.3g}")


def _other_cutoff(plan: Planner, job: RunJob | SceneJob, noise: Noise) -> float:
    greatest = math.pi * min(count / side for side, count in zip(job.geometry.box, job.grid_shape[::-1], strict=True))
    given = plan.sections.noise.check_cutoff
    for key, cutoff in ("cutoff", noise.cutoff), ("check_cutoff", given or 0):
        mend = f"lower it, or set grid.spacing to {_UNALIASED * math.pi / max(cutoff, 1e-9):.2g}"
        if cutoff > greatest:
            raise plan.refuse(
                f"noise.{key}", f"{cutoff:g} is past this grid's greatest wavenumber, {greatest:.3g}; {mend}"
            )
        if cutoff > _UNALIASED * greatest:
            plan.warn(
                f"noise.{key}: {cutoff:g} is so near the grid's greatest wavenumber that the grid matters; {mend}"
            )
    higher = _OTHER_CUTOFF * noise.cutoff
    return given or (higher if higher <= _UNALIASED * greatest else round(noise.cutoff / _OTHER_CUTOFF, 3))


def _ensemble(plan: Planner, label: str, job: RunJob | SceneJob, noise: Noise) -> Ensemble:
    section, is_seed = plan.sections.noise, isinstance(job, RunJob)
    apart = next((key for key, _ in noise.jitter if key.startswith("separation")), "")
    if apart and isinstance(job, SceneJob) and not job.couples and len(job.vortices) != 2:
        raise plan.refuse(f"noise.jitter.{apart}", f"the scene {label} names no molecule or pair; jitter `position`")
    first = ShotsJob(
        **plan.mixture,
        spacing=job.spacing,
        geometry=job.geometry,
        noiseless=job,
        noise=noise,
        precision=section.precision,
        turns=plan.sections.run.turns if is_seed and not job.duration else None,
        first=0,
        count=1,
    )
    if not noise.atoms_per_xi2:
        return Ensemble(label, _batches(first, section.shots), [])
    check = replace(first, noise=replace(noise, cutoff=_other_cutoff(plan, job, noise)))
    return Ensemble(
        label, _batches(first, section.shots), _batches(check, math.ceil(section.check_share * section.shots))
    )


def plan_ensembles(plan: Planner, runs: list[RunJob], scenes: list[PlannedScene]) -> list[Ensemble]:
    if (noise := plan.setup.noise) is None:
        return []
    _check_validity(plan, noise)
    if note := cooling_note(plan.setup):
        plan.warn(f"case {plan.setup.name}: {note}")
    seeds = [_ensemble(plan, plan.setup.seed_label(run.seed), run, noise) for run in runs]
    return seeds + [_ensemble(plan, scene.label, scene.job, noise) for scene in scenes]
