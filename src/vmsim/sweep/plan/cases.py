"""One case: every `auto` resolved, its settings checked against each other, and its jobs listed."""

import math
from dataclasses import dataclass, field
from typing import Any

from vmsim.condensate.setup import Setup
from vmsim.sweep.config.ramps import RampAccount
from vmsim.sweep.config.schema import Sections
from vmsim.sweep.jobs.kinds import AnatomyJob, CoresJob, Job, RunJob, ScanJob, SurveyJob
from vmsim.sweep.models import MODELS
from vmsim.sweep.models.kind import UNDER_A_PROTOCOL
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
    setup: Setup
    scans: list[ScanJob]
    # The scans that the fit and the other models take, the first within `fit_window`.
    fit_scan: ScanJob
    spline_scan: ScanJob
    fit_window: tuple[float, float]
    models: tuple[str, ...]
    cores: list[CoresJob]
    surveys: list[SurveyJob]
    anatomy: AnatomyJob
    runs: list[RunJob]
    smoothed_runs: list[RunJob]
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
        return (
            bool(self.cores) and self.setup.geometry.is_enclosed and any(not run.seed.is_centred for run in self.runs)
        )

    @property
    def jobs(self) -> list[Job]:
        return [
            *self.scans,
            *self.cores,
            *self.surveys,
            *[self.anatomy] * (self.has_molecule or bool(self.setup.geometry.findings)),
            *self.runs,
            *self.smoothed_runs,
            *self.films.values(),
            *(job for scene in self.scenes for job in (scene.job, scene.finer) if job),
            *(job for ensemble in self.ensembles for job in (*ensemble.batches, *ensemble.checks)),
        ]


def _models(plan: Planner) -> tuple[str, ...]:
    """`auto` takes those that apply. One that is asked for by name stays, to say in the results why it does not."""
    chosen, kept = plan.sections.models, []
    for name, model in MODELS.items():
        if not (model.automatic if chosen is None else name in chosen):
            continue
        objection, absence = model.objection(plan.setup), model.absence(plan.setup)
        if chosen is not None and objection:
            plan.warnings.append(f"models: `{name}` does not apply to a case, since {objection}")
        elif chosen is not None and absence:
            plan.warnings.append(f"models: {absence}, so `{name}` is left out there")
        if chosen is not None and plan.setup.protocol:
            plan.warn(f"models: none applies to a case with a protocol, since {UNDER_A_PROTOCOL}")
        if (chosen is not None and objection) or not (objection or absence):
            kept.append(name)
    return tuple(kept)


def resolve_case(
    entry: str, sections: Sections, setup: Setup, conditions: dict[str, Any], ramps: list[RampAccount]
) -> Case:
    """One of the cases that the config's `entry` stands for."""
    plan = Planner(entry, sections, setup)
    plan.check_physics()
    scans, fit, models = plan_scans(plan), sections.fit, _models(plan)
    if alone := not _studies_a_molecule(sections):
        models = tuple(name for name in models if name == "screened" and sections.models)
    if not (fittable := [scan for scan in scans if fit.method in (None, scan.method)]):
        raise plan.refuse("fit.method", f"{fit.method} is not scanned; add it to scan.method, or use auto")
    fit_scan = best_scan(fittable)
    if fit.min_distance >= (fit.max_distance or math.inf):
        raise plan.refuse("fit.min_distance", f"{fit.min_distance:g} must be below fit.max_distance")
    # A zero lies a little off its pin, so a whole pinned scan has no upper end.
    window = fit.min_distance, fit.max_distance or (trusted_distance(fit_scan) if fit_scan.release else math.inf)
    needed = {source for name in models for source in MODELS[name].sources(setup)}
    case = Case(
        setup=setup,
        scans=[best_scan(scans)] * ("scan" in needed) if alone else scans,
        fit_scan=fit_scan,
        spline_scan=best_scan(scans),
        fit_window=window,
        models=models,
        cores=[plan_cores(plan, best_scan(scans).box)] if "cores" in needed else [],
        surveys=plan_surveys(plan) if "landscape" in needed else [],
        anatomy=plan_anatomy(plan, max(scan.box for scan in scans)),
        runs=(runs := plan_runs(plan)),
        smoothed_runs=plan_smoothed_runs(plan, runs),
        films=plan_films(plan),
        scenes=(scenes := plan_scenes(plan)),
        ensembles=plan_ensembles(plan, runs, scenes),
        conditions=conditions,
        ramps=ramps,
        sections=sections,
        warnings=plan.warnings,
    )
    warn_of_ramps(plan, ramps, [*case.runs, *case.films.values()], case.scenes)
    return case
