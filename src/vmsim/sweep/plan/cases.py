"""One case: every `auto` resolved, its settings checked against each other, and its jobs listed."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from vmsim.condensate.setup import Setup
from vmsim.sweep.config.ramps import RampAccount
from vmsim.sweep.config.schema import Sections
from vmsim.sweep.jobs.kinds import AnatomyJob, CoresJob, Job, RunJob, ScanJob, SurveyJob
from vmsim.sweep.models import MODELS
from vmsim.sweep.models.kind import UNDER_A_PROTOCOL, Source
from vmsim.sweep.plan.ensembles import Ensemble, plan_ensembles
from vmsim.sweep.plan.planner import Planner
from vmsim.sweep.plan.ramps import warn_of_ramps
from vmsim.sweep.plan.runs import plan_films, plan_runs, plan_smoothed_runs
from vmsim.sweep.plan.scans import best_scan, plan_anatomy, plan_cores, plan_scans, plan_surveys, trusted_distance
from vmsim.sweep.plan.scenes import PlannedScene, plan_scenes


def _studies_a_molecule(sections: Sections) -> bool:
    return not sections.scenes or bool(sections.seeds or sections.animations)


@dataclass(frozen=True)
class Case:
    """One point of a sweep, with all the simulations that it needs."""

    setup: Setup
    scans: list[ScanJob]
    # The scan that V(d) is fitted to.
    fit_scan: ScanJob
    # The scan that the models take which interpolate V(d).
    spline_scan: ScanJob
    # The least and the greatest distance that the fit takes, in ξ.
    fit_window: tuple[float, float]
    models: tuple[str, ...]
    cores: list[CoresJob]
    surveys: list[SurveyJob]
    anatomy: AnatomyJob
    runs: list[RunJob]
    # In a rough trap, the same runs without the roughness.
    smoothed_runs: list[RunJob]
    # The run behind each animation, by its name.
    films: dict[str, RunJob]
    scenes: list[PlannedScene]
    ensembles: list[Ensemble]
    # Its protocol and its noise, as a config would give them.
    conditions: dict[str, Any] = field(compare=False)
    ramps: list[RampAccount] = field(compare=False)
    sections: Sections = field(compare=False)
    warnings: list[str]

    @property
    def name(self) -> str:
        return self.setup.name

    @property
    def has_molecule(self) -> bool:
        """Whether one molecule is studied, with scans, seeds and models. A case of scenes alone leaves all that out."""
        return _studies_a_molecule(self.sections)

    @property
    def has_billiard(self) -> bool:
        """Whether the screened model follows some seed round a trap."""
        has_seed_off_centre = any(not run.seed.is_centred for run in self.runs)
        return bool(self.cores) and self.setup.geometry.is_enclosed and has_seed_off_centre

    @property
    def jobs(self) -> list[Job]:
        """All its simulations."""
        jobs: list[Job] = [*self.scans, *self.cores, *self.surveys]
        if self.has_molecule or self.setup.geometry.findings:
            jobs.append(self.anatomy)
        jobs += [*self.runs, *self.smoothed_runs, *self.films.values()]
        for scene in self.scenes:
            jobs += [job for job in (scene.job, scene.finer) if job]
        for ensemble in self.ensembles:
            jobs += [*ensemble.batches, *ensemble.checks]
        return jobs


def _automatic_models(setup: Setup) -> tuple[str, ...]:
    """The models that `models: auto` stands for."""
    names = []
    for name, model in MODELS.items():
        if model.automatic and not model.objection(setup) and not model.absence(setup):
            names.append(name)
    return tuple(names)


def _named_models(plan: Planner, wanted: Collection[str]) -> tuple[str, ...]:
    """Those of the `wanted` models that stay. One that does not apply stays too, so that the results say why."""
    names = []
    for name, model in MODELS.items():
        if name not in wanted:
            continue
        objection = model.objection(plan.setup)
        absence = model.absence(plan.setup)
        if objection:
            plan.warnings.append(f"models: `{name}` does not apply to a case, since {objection}")
            names.append(name)
        elif absence:
            plan.warnings.append(f"models: {absence}, so `{name}` is left out there")
        else:
            names.append(name)
        if plan.setup.protocol:
            plan.warn(f"models: none applies to a case with a protocol, since {UNDER_A_PROTOCOL}")
    return tuple(names)


def _models(plan: Planner) -> tuple[str, ...]:
    wanted = plan.sections.models
    names = _automatic_models(plan.setup) if wanted is None else _named_models(plan, wanted)
    if _studies_a_molecule(plan.sections):
        return names
    # Only the screened model describes scenes, and a case of scenes alone must ask for it by name.
    if wanted is not None and "screened" in names:
        return ("screened",)
    return ()


def _fit_scan(plan: Planner, scans: list[ScanJob]) -> ScanJob:
    """The best of the scans that `fit.method` allows."""
    method = plan.sections.fit.method
    allowed = [scan for scan in scans if method in (None, scan.method)]
    if not allowed:
        raise plan.refuse("fit.method", f"{method} is not scanned; add it to scan.method, or use auto")
    return best_scan(allowed)


def _fit_window(plan: Planner, scan: ScanJob) -> tuple[float, float]:
    """The least and the greatest distance of the scan that the fit takes, in ξ."""
    fit = plan.sections.fit
    if fit.max_distance:
        if fit.min_distance >= fit.max_distance:
            raise plan.refuse("fit.min_distance", f"{fit.min_distance:g} must be below fit.max_distance")
        return fit.min_distance, fit.max_distance
    if scan.release:
        return fit.min_distance, trusted_distance(scan)
    # A vortex lies a little off its pin, so a limit at the last pin's distance could cut off the last point.
    return fit.min_distance, math.inf


def _sources_of(models: tuple[str, ...], setup: Setup) -> set[Source]:
    """The files that these models are built from."""
    sources: set[Source] = set()
    for name in models:
        sources.update(MODELS[name].sources(setup))
    return sources


def resolve_case(
    entry: str, sections: Sections, setup: Setup, conditions: dict[str, Any], ramps: list[RampAccount]
) -> Case:
    """Plan one of the cases that an entry of the config's `cases` stands for.

    Args:
        entry: the entry's name, for messages.
        sections: the config's sections as they hold for this case, in vmsim's own units.
        setup: its physics.
        conditions: its protocol and its noise, as a config would give them.
        ramps: the accounts of its protocol's ramps.

    Raises:
        ConfigError: if its settings do not go together.
    """
    plan = Planner(entry, sections, setup)
    plan.check_physics()

    scans = plan_scans(plan)
    models = _models(plan)
    fit_scan = _fit_scan(plan, scans)
    fit_window = _fit_window(plan, fit_scan)
    spline_scan = best_scan(scans)

    sources = _sources_of(models, setup)
    if _studies_a_molecule(sections):
        scans_to_run = scans
    elif "scan" in sources:
        scans_to_run = [spline_scan]
    else:
        scans_to_run = []
    cores = [plan_cores(plan, spline_scan.box)] if "cores" in sources else []
    surveys = plan_surveys(plan) if "landscape" in sources else []
    anatomy = plan_anatomy(plan, max(scan.box for scan in scans))

    runs = plan_runs(plan)
    smoothed_runs = plan_smoothed_runs(plan, runs)
    films = plan_films(plan)
    scenes = plan_scenes(plan)
    ensembles = plan_ensembles(plan, runs, scenes)
    warn_of_ramps(plan, ramps, [*runs, *films.values()], scenes)

    return Case(
        setup=setup,
        scans=scans_to_run,
        fit_scan=fit_scan,
        spline_scan=spline_scan,
        fit_window=fit_window,
        models=models,
        cores=cores,
        surveys=surveys,
        anatomy=anatomy,
        runs=runs,
        smoothed_runs=smoothed_runs,
        films=films,
        scenes=scenes,
        ensembles=ensembles,
        conditions=conditions,
        ramps=ramps,
        sections=sections,
        warnings=plan.warnings,
    )
