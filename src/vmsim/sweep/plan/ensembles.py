"""A case's ensembles of shots: one for each seed and each scene, in batches."""

import math
from dataclasses import dataclass, replace

from vmsim.condensate.cooling import cooling_note
from vmsim.condensate.noise import Noise
from vmsim.sweep.jobs.costs import shot_seconds
from vmsim.sweep.jobs.kinds import RunJob, SceneJob, ShotsJob
from vmsim.sweep.plan.planner import Planner
from vmsim.sweep.plan.scenes import PlannedScene

# A batch has one of these sizes, and starts at a multiple of its size.
_BATCH_SIZES = (1, 5, 10, 25, 50, 100, 250, 500, 1000, 2500)
# A batch should take between these many seconds.
_SHORTEST_BATCH = 4.0
_LONGEST_BATCH = 3600.0
# A batch of this size is large enough however quick it is, so that two cores can share even a small ensemble.
_LARGE_ENOUGH_BATCH = 25
# Only a shot that takes at least this many seconds may get a job to itself.
_SLOW_SHOT = 60.0
# A batch grows until the shots before it are only this many times as many as its own.
_GROWTH_DELAY = 4

# Products of waves above this share of the grid's greatest wavenumber fold back onto long ones.
_UNALIASED_SHARE = 2 / 3
# Unless it is given, the cutoff of the check is higher or lower than the ensemble's by this factor.
_CHECK_CUTOFF_FACTOR = 1.5

# The truncated Wigner method needs far fewer noisy modes than atoms, and few thermal atoms.
_MOST_MODES_PER_ATOM = 0.1
_MOST_THERMAL_SHARE = 0.1
# A flat gas stops being a superfluid at nλ² = ln(380/g̃): Prokof'ev, Ruebenacker and Svistunov, PRL 87, 270402.
_TRANSITION_CONSTANT = 380
# However strong the coupling g̃ is, the superfluid needs at least this nλ².
_LEAST_CRITICAL_DENSITY = 4
# A temperature above this share of the transition's gets a warning.
_NEAR_TRANSITION = 0.5


@dataclass(frozen=True)
class Ensemble:
    """The shots of one seed or scene. The `checks` repeat the first of them at another cutoff."""

    label: str
    batches: list[ShotsJob]
    checks: list[ShotsJob]

    @property
    def noiseless(self) -> RunJob | SceneJob:
        return self.batches[0].noiseless

    @property
    def stem(self) -> str:
        """The name of its file in the case's folder, without the suffix."""
        kind = "scene" if isinstance(self.noiseless, SceneJob) else "shots"
        return f"{kind}_{self.label}"


def _smallest_batch_size(seconds: float) -> int:
    """Return the smallest size that is worth a job, where one shot takes so many `seconds`."""
    if seconds >= _SLOW_SHOT:
        return 1
    for size in _BATCH_SIZES:
        if 1 < size < _LARGE_ENOUGH_BATCH and size * seconds >= _SHORTEST_BATCH:
            return size
    return _LARGE_ENOUGH_BATCH


def _batch_size(seconds: float, first: int) -> int:
    """Return the size of the batch that starts at the shot `first`, where one shot takes so many `seconds`."""
    wanted = max(_smallest_batch_size(seconds), first / _GROWTH_DELAY)
    affordable = max(1, _LONGEST_BATCH / seconds)
    limit = min(wanted, affordable)
    return max(size for size in _BATCH_SIZES if size <= limit and first % size == 0)


def _batches(job: ShotsJob, shots: int) -> list[ShotsJob]:
    """Split the `shots` into batches that grow. Their bounds are fixed, so asking for more shots only adds batches."""
    seconds = shot_seconds(job)
    batches = []
    first = 0
    while first < shots:
        size = _batch_size(seconds, first)
        batches.append(replace(job, first=first, count=min(size, shots - first)))
        first += size
    return batches


def batch_count(shots: int, seconds: float) -> int:
    """Count the batches of so many `shots`, where one takes so many `seconds`. Slower shots never need fewer."""
    # Every size divides this shot's number, and it is late enough for the largest.
    late_shot = _GROWTH_DELAY * max(_BATCH_SIZES)
    full_size = _batch_size(seconds, late_shot)

    # Only the batches that still grow are counted one by one.
    growing = 0
    first = 0
    while first < shots:
        size = _batch_size(seconds, first)
        if size >= full_size:
            break
        growing += 1
        first += size
    remaining_shots = max(0, shots - first)
    return growing + math.ceil(remaining_shots / full_size)


def _check_validity(plan: Planner, noise: Noise) -> None:
    """Warn wherever the noise lies outside the range in which the truncated Wigner method holds."""
    if not noise.atoms_per_xi2:
        return
    name = plan.setup.name
    # This is the thinner component's density, in atoms per ξ².
    density = noise.atoms_per_xi2 * min(plan.condensate.densities)

    modes_per_atom = noise.cutoff**2 / (4 * math.pi) / density
    thermal_share = noise.temperature * math.log1p(noise.cutoff**2 / 4) / (2 * math.pi * density)
    if modes_per_atom > _MOST_MODES_PER_ATOM or thermal_share > _MOST_THERMAL_SHARE:
        plan.warn(
            f"case {name}: the truncated Wigner method does not hold, since its thinner component has "
            f"{modes_per_atom:.2g} noisy modes for each atom, and {thermal_share:.0%} of its atoms are thermal. "
            "Lower noise.cutoff or the temperature, or take the results as a guide only"
        )

    coupling = max(plan.condensate.self_interactions) / noise.atoms_per_xi2
    critical_density = max(math.log(_TRANSITION_CONSTANT / coupling), _LEAST_CRITICAL_DENSITY)
    critical_temperature = 2 * math.pi * density / critical_density
    if noise.temperature > _NEAR_TRANSITION * critical_temperature:
        plan.warn(
            f"case {name}: noise.temperature is {noise.temperature / critical_temperature:.0%} of that of the "
            "superfluid transition, where free vortices arise, which its samples of sound do not hold"
        )

    scales = plan.setup.scales
    if scales is None:
        return
    if noise.temperature * scales.confinement > 1:
        plan.warn(f"case {name}: the gas is not two-dimensional at noise.temperature, since k_B T is above ħω_z")
    atoms_per_xi2 = scales.n0_per_um2 * scales.xi_um**2
    if not math.isclose(atoms_per_xi2, noise.atoms_per_xi2, rel_tol=1e-3):
        plan.warn(f"case {name}: noise.atoms_per_xi2 takes the place of its laboratory's, which is {atoms_per_xi2:.3g}")


def _greatest_wavenumber(job: RunJob | SceneJob) -> float:
    """Return the greatest wavenumber that the job's grid holds along both axes, in 1/ξ."""
    length, width = job.geometry.box
    rows, columns = job.grid_shape
    return math.pi * min(columns / length, rows / width)


def _check_resolved(plan: Planner, key: str, cutoff: float, greatest: float) -> None:
    """Refuse a cutoff past the grid's `greatest` wavenumber, and warn of one that is near it."""
    if cutoff <= _UNALIASED_SHARE * greatest:
        return
    advice = f"lower it, or set grid.spacing to {_UNALIASED_SHARE * math.pi / cutoff:.2g}"
    if cutoff > greatest:
        raise plan.refuse(key, f"{cutoff:g} is past this grid's greatest wavenumber, {greatest:.3g}; {advice}")
    plan.warn(f"{key}: {cutoff:g} is so near the grid's greatest wavenumber that the grid matters; {advice}")


def _other_cutoff(plan: Planner, job: RunJob | SceneJob, noise: Noise) -> float:
    """Return the cutoff of the check: the one given, or a higher one if the grid has room for it, or a lower one."""
    greatest = _greatest_wavenumber(job)
    _check_resolved(plan, "noise.cutoff", noise.cutoff, greatest)
    if given := plan.sections.noise.check_cutoff:
        _check_resolved(plan, "noise.check_cutoff", given, greatest)
        return given
    higher = _CHECK_CUTOFF_FACTOR * noise.cutoff
    if higher <= _UNALIASED_SHARE * greatest:
        return higher
    return round(noise.cutoff / _CHECK_CUTOFF_FACTOR, 3)


def _check_jitter(plan: Planner, scene: PlannedScene, noise: Noise) -> None:
    """Refuse to jitter a separation in a scene that does not say which vortices belong together."""
    if scene.job.couples or len(scene.job.vortices) == 2:
        return
    for key, _ in noise.jitter:
        if key.startswith("separation"):
            problem = f"the scene {scene.label} names no molecule or pair; jitter `position`"
            raise plan.refuse(f"noise.jitter.{key}", problem)


def _ensemble(plan: Planner, label: str, job: RunJob | SceneJob, noise: Noise) -> Ensemble:
    section = plan.sections.noise
    counts_turns = isinstance(job, RunJob) and not job.duration
    first_shot = ShotsJob(
        **plan.mixture,
        spacing=job.spacing,
        geometry=job.geometry,
        noiseless=job,
        noise=noise,
        precision=section.precision,
        turns=plan.sections.run.turns if counts_turns else None,
        first=0,
        count=1,
    )
    # Jitter alone puts no noise into the fields, so it has no cutoff to check.
    checks = []
    if noise.atoms_per_xi2:
        other_noise = replace(noise, cutoff=_other_cutoff(plan, job, noise))
        check_count = math.ceil(section.check_share * section.shots)
        checks = _batches(replace(first_shot, noise=other_noise), check_count)
    return Ensemble(label, _batches(first_shot, section.shots), checks)


def plan_ensembles(plan: Planner, runs: list[RunJob], scenes: list[PlannedScene]) -> list[Ensemble]:
    """Return an ensemble for each of the `runs` and `scenes`, or none if the case has no noise."""
    noise = plan.setup.noise
    if noise is None:
        return []
    _check_validity(plan, noise)
    if note := cooling_note(plan.setup):
        plan.warn(f"case {plan.setup.name}: {note}")

    ensembles = [_ensemble(plan, plan.setup.seed_label(run.seed), run, noise) for run in runs]
    for scene in scenes:
        _check_jitter(plan, scene, noise)
        ensembles.append(_ensemble(plan, scene.label, scene.job, noise))
    return ensembles
