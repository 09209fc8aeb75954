"""Every job of a sweep: the script that it runs, the files that it reads and writes, and its settings."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from vmsim._support.project_files import project_folder
from vmsim.sweep.jobs import costs
from vmsim.sweep.jobs.kinds import Job, ShotsJob
from vmsim.sweep.models import MODELS
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.figures import details_of
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import Sweep

# Where a table's own name is that of a target or a simulation.
_TABLE_RULES = {"scenes": "scene_table", "ensembles": "ensemble_table", "shots": "shot_table"}


@dataclass(frozen=True)
class Task:
    """What a script in workflow/scripts finds under the name `task`.

    `rule` and `wildcards` are as in workflow/rules. `files` are its inputs, as a list or by name. A simulation has a
    `job`, and its one output is the stored file.
    """

    rule: str
    script: str
    outputs: list[str]
    log: str
    files: Any = ()
    params: dict[str, Any] = field(default_factory=dict)
    wildcards: dict[str, str] = field(default_factory=dict)
    job: Job | None = None
    threads: int = 1
    checkpoint_interval: float = 300.0
    # If a call forces the job, that call's name. A stored simulation that does not bear it is redone.
    forced_by: str = ""

    @property
    def inputs(self) -> list[str]:
        groups = self.files.values() if isinstance(self.files, dict) else [self.files]
        return [path for group in groups for path in ([group] if isinstance(group, str) else group)]

    @property
    def simulated(self) -> Job:
        """Its `job`; or for the merging of a survey, the most that it may have to simulate."""
        return self.job or self.params["quiet"] or self.params["survey"]

    @property
    def may_simulate(self) -> bool:
        return self.job is not None or self.rule == "merge_survey"

    @cached_property
    def cost(self) -> costs.Cost:
        return costs.cost(self.simulated)

    @property
    def script_file(self) -> Path:
        return project_folder() / "workflow" / "scripts" / f"{self.script}.py"

    @property
    def declared(self) -> str:
        """The output that Snakemake knows of. It deletes those, so for a simulation it gets only a receipt."""
        return self.outputs[0].removesuffix(".nc") + ".done" if self.job else self.outputs[0]


def _simulations(layout: Layout) -> Iterator[Task]:
    threads = {job.name: case.sections.run.threads for case in layout.cases.values() for job in case.jobs}
    for folder, jobs in layout.jobs.items():
        for name, job in jobs.items():
            log = layout.file("logs", folder, f"{name}.log")
            files = [layout.simulation(job.noiseless)] if isinstance(job, ShotsJob) else []
            yield Task(job.rule, job.stage, [layout.simulation(job)], log, files, {}, {"job": name}, job, threads[name])


def _case_task(
    layout: Layout, case: Case, rule: str, script: str, name: str, files: Any, wildcards: Any = None, **params: Any
) -> Task:
    stem, drawn = name.rpartition(".")[0], name.endswith((".png", ".gif"))
    output = layout.file(*["figures"] * drawn, case.name, name)
    outputs = [output, output.removesuffix("png") + "pdf"] if name.endswith(".png") else [output]
    log = layout.file("logs", "cases", case.name, f"{'figure_' * (len(outputs) > 1)}{stem}.log")
    return Task(
        rule, script, outputs, log, files, {"setup": case.setup} | params, {"case": case.name} | (wildcards or {})
    )


def _merged_survey(layout: Layout, case: Case) -> Task:
    """Named after the survey, since a case's name is not safe on a cluster's command line."""
    survey, quiet = case.surveys[0], case.surveys[0].quiet_instead
    name = survey.name.rpartition("/")[0]
    params: dict[str, Any] = {"geometry": case.setup.geometry, "survey": survey, "quiet": quiet}
    params["quiet_file"] = quiet and Path("simulations", quiet.folder, f"{quiet.name}.nc")
    output = layout.file("simulations", survey.folder, f"{name}.merged")
    log = layout.file("logs", survey.folder, f"{name}.log")
    return Task("merge_survey", "merge_survey", [output], log, layout.simulations(case.surveys), params, {"job": name})


def _of_molecule(layout: Layout, case: Case) -> Iterator[Task]:
    task, tracks = partial(_case_task, layout, case), {"trajectories": layout.file(case.name, "trajectories.nc")}
    scans = {"fitted": layout.simulation(case.fit_scan), "best": layout.simulation(case.spline_scan)}
    yield task("fit", "fit", "fit.csv", scans, best=case.spline_scan, window=case.fit_window)
    runs = {"runs": layout.simulations(case.runs), "smoothed": layout.simulations(case.smoothed_runs)}
    yield task("trajectory", "trajectories", "trajectories.nc", runs)
    if case.surveys:
        yield (merged := _merged_survey(layout, case))
        yield task("landscape", "landscape", "landscape.nc", merged.outputs, survey=case.surveys[0])
    seeds = [run.seed for run in case.runs if run.seed.is_centred]
    # A portrait may be asked for by its file's name, if the case has what its model rests on.
    for model in (name for name in MODELS if name in case.models or name in ("published", "fitted", "spline")):
        yield task(
            "portrait",
            "portrait",
            f"portrait_{model}.nc",
            layout.model_sources(case, [model]),
            {"model": model},
            seeds=seeds,
        )
    if case.has_billiard:
        yield task("billiard", "billiard", "billiard.nc", layout.model_sources(case, ["screened"]) | tracks)
    sources = layout.billiard_of(case) | layout.model_sources(case, case.models) | tracks
    yield task("compare", "compare", "comparison.csv", sources, models=list(case.models))
    checked = {"scans": layout.simulations(case.scans), "fit": layout.file(case.name, "fit.csv")}
    checked |= {"portraits": list(layout.portraits_of(case).values())} | tracks
    yield task("validate", "validate", "validation.csv", checked, regimes=list(case.sections.validation.regimes))


def _of_scenes(layout: Layout, case: Case) -> Iterator[Task]:
    """A file for each scene, and for each seed's ensemble."""
    scenes, ensembles = (
        {f"scene_{each.label}": each for each in case.scenes},
        {each.stem: each for each in case.ensembles},
    )
    for stem in scenes | ensembles:
        scene, ensemble = scenes.get(stem), ensembles.get(stem)
        files: dict[str, Any] = {"run": layout.simulation(scene.job if scene else ensembles[stem].noiseless)}
        if scene:
            files["finer"] = layout.simulations(filter(None, [scene.finer]))
            files |= layout.model_sources(case, ["screened"]) if "screened" in case.models else {}
        if ensemble:
            files |= {"batches": layout.simulations(ensemble.batches), "checks": layout.simulations(ensemble.checks)}
        yield _case_task(
            layout, case, "scene", "scene_file", f"{stem}.nc", files, {"label": stem}, scene=scene, ensemble=ensemble
        )


def _of_case(layout: Layout, case: Case) -> Iterator[Task]:
    task = partial(_case_task, layout, case, dpi=case.sections.figures.dpi)
    yield from _of_molecule(layout, case) if case.has_molecule else ()
    yield from _of_scenes(layout, case)
    details = details_of(case)
    for name, files in layout.case_figures(case).items():
        yield task("case_figure", "figure", f"{name}.png", files, {"figure": name}, details=details)
    for label, sources in layout.films_of(case).items():
        yield task("animation", "animation", f"animation_{label}.gif", sources, {"label": label})


def _sweep_task(layout: Layout, rule: str, script: str, name: str, files: Any = (), **params: Any) -> Task:
    return Task(rule, script, [layout.file(name)], layout.file("logs", f"{Path(name).stem}.log"), files, params)


def _tables(layout: Layout) -> Iterator[Task]:
    csv, cases = layout.csv, layout.cases.values()
    scans = [(case.name, layout.simulation(job)) for case in layout.molecular.values() for job in case.scans]
    scenes = [path for case in cases for path in layout.scenes_of(case)]
    ensembles = [path for case in cases for path in layout.ensembles_of(case)]
    swept = {
        (case.name, f"scene_{each.label}"): {"family": each.family} | dict(each.values)
        for case in cases
        for each in case.scenes
    }
    params: dict[str, dict[str, Any]] = {
        "energies": {"cases": [name for name, _ in scans]},
        "cases": {"setups": [case.setup for case in layout.molecular.values()]},
        "ensembles": {
            "swept": [swept.get((case.name, each.stem), {"family": ""}) for case in cases for each in case.ensembles]
        },
    }
    files = {
        "energies": [path for _, path in scans],
        "parameters": layout.of_each_case("fit.csv"),
        "fixed_points": layout.portraits(),
        "orbits": layout.of_each_case("trajectories.nc"),
        "comparison": layout.of_each_case("comparison.csv"),
        "validation": layout.of_each_case("validation.csv"),
        "summary": csv("comparison"),
        "cases": csv("parameters", "fixed_points", "orbits"),
        "paper_tables": csv("parameters"),
        "differences": csv("fixed_points", "comparison"),
        "turns": [layout.file(case.name, "trajectories.nc") for case in layout.driven],
        **dict.fromkeys(("scenes", "events"), scenes),
        **dict.fromkeys(("ensembles", "shots"), ensembles),
    }
    for name in layout.tables:
        own: dict[str, Any] = {"setups": layout.setups} | params.get(name, {})
        yield _sweep_task(layout, _TABLE_RULES.get(name, name), "table", f"{name}.csv", files[name], **own)


def _of_sweep(sweep: Sweep, layout: Layout) -> Iterator[Task]:
    task, csv = partial(_sweep_task, layout), layout.csv
    yield task("resolved_config", "resolved_config", "config.yaml", resolved=sweep.resolved())
    yield from _tables(layout)
    for name, figure in layout.sweep_figures.items():
        outputs = [layout.file("figures", f"{name}.{kind}") for kind in ("png", "pdf")]
        log, params = layout.file("logs", f"figure_{name}.log"), {"figure": figure[1:], "dpi": sweep.dpi}
        yield Task("sweep_figure", "figure", outputs, log, figure.inputs, params, {"figure": name})
    for case in sweep.cases:
        files, log = (
            csv(*(name for name in layout.tables if name not in ("energies", "cases", "shots"))),
            layout.file("logs", "cases", case, "tables.log"),
        )
        yield Task("case_page", "table_page", [layout.file(case, "tables.html")], log, files, wildcards={"case": case})
    yield task(
        "sweep_page",
        "table_page",
        "tables.html",
        csv("cases", "summary", "paper_tables", "validation", "scenes", "ensembles"),
    )
    page = task("overview", "overview", "index.html", layout.shown(), contents=layout.contents, warnings=sweep.warnings)
    yield replace(page, outputs=[*page.outputs, layout.findings])


def tasks_of(sweep: Sweep, layout: Layout) -> dict[str, Task]:
    """By their declared outputs, each after those that it reads from."""
    of_cases = (task for case in sweep.cases.values() for task in _of_case(layout, case))
    return {task.declared: task for task in (*_simulations(layout), *of_cases, *_of_sweep(sweep, layout))}
