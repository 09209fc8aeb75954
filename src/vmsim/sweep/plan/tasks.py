"""Every job of a sweep: the script that it runs, the files that it reads and writes, and its settings."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from vmsim._support.project_files import project_folder
from vmsim.sweep.jobs import costs
from vmsim.sweep.jobs.kinds import Job, ShotsJob
from vmsim.sweep.models import MODELS
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.entries import flattened
from vmsim.sweep.plan.figures import details_of
from vmsim.sweep.plan.layout import Layout, pdf_of
from vmsim.sweep.plan.paths import survey_name
from vmsim.sweep.plan.stages import STAGES
from vmsim.sweep.plan.sweeps import Sweep
from vmsim.sweep.plan.tables import TABLES

# Every case with a molecule has what these models are built from, so their portraits can always be asked for by name.
_ALWAYS_POSSIBLE_PORTRAITS = ("published", "fitted", "spline")


@cache
def _script_file(script: str) -> Path:
    return project_folder() / "workflow" / "scripts" / f"{script}.py"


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
        """All of its `files`, as one list."""
        return flattened(self.files)

    @property
    def output(self) -> str:
        """Its first output, which for most tasks is the only one."""
        return self.outputs[0]

    @property
    def declared(self) -> str:
        """The output that Snakemake knows of. It deletes those, so for a simulation it gets only a receipt."""
        if self.job:
            return self.output.removesuffix(".nc") + ".done"
        return self.output

    @property
    def may_simulate(self) -> bool:
        return self.job is not None or self.rule == "merge_survey"

    @property
    def simulated(self) -> Job:
        """Its `job`; or for the merging of a survey, the most that it may have to simulate."""
        return self.job or self.params["quiet"] or self.params["survey"]

    @cached_property
    def cost(self) -> costs.Cost:
        return costs.cost(self.simulated)

    @property
    def script_file(self) -> Path:
        return _script_file(self.script)


@cache
def _simulation_script(stage: str) -> str:
    """A kind of simulation needs a script of its own only if it takes more than its job and a checkpoint."""
    return stage if _script_file(stage).exists() else "simulation"


def _simulations(layout: Layout) -> Iterator[Task]:
    threads = {job.name: case.sections.run.threads for case in layout.cases.values() for job in case.jobs}
    for folder, jobs in layout.jobs.items():
        for name, job in jobs.items():
            yield Task(
                rule=job.rule,
                script=_simulation_script(job.stage),
                outputs=[layout.simulation(job)],
                log=layout.file("logs", folder, f"{name}.log"),
                files=[layout.simulation(job.noiseless)] if isinstance(job, ShotsJob) else [],
                wildcards={"job": name},
                job=job,
                threads=threads[name],
            )


def _case_log(layout: Layout, case: Case, stem: str) -> str:
    return layout.file("logs", "cases", case.name, f"{stem}.log")


def _listed_stages(layout: Layout, case: Case) -> Iterator[Task]:
    for stage in STAGES:
        if stage.applies(case):
            yield Task(
                rule=stage.name,
                script=stage.name,
                outputs=[layout.file(case.name, stage.output)],
                log=_case_log(layout, case, stage.stem),
                files=stage.inputs(layout, case),
                params={"setup": case.setup} | stage.params(case),
                wildcards={"case": case.name},
            )


def _merged_survey(layout: Layout, case: Case) -> Task:
    """It is named after the survey, since a case's name is not safe on a cluster's command line."""
    name = survey_name(case)
    survey = case.surveys[0]
    quiet = survey.quiet_instead
    quiet_file = Path("simulations", quiet.folder, f"{quiet.name}.nc") if quiet else None
    return Task(
        rule="merge_survey",
        script="merge_survey",
        outputs=[layout.merged_survey(case)],
        log=layout.file("logs", survey.folder, f"{name}.log"),
        files=layout.simulations(case.surveys),
        params={"geometry": case.setup.geometry, "survey": survey, "quiet": quiet, "quiet_file": quiet_file},
        wildcards={"job": name},
    )


def _portraits(layout: Layout, case: Case) -> Iterator[Task]:
    seeds = [run.seed for run in case.runs if run.seed.is_centred]
    for model in MODELS:
        if model in case.models or model in _ALWAYS_POSSIBLE_PORTRAITS:
            yield Task(
                rule="portrait",
                script="portrait",
                outputs=[layout.file(case.name, f"portrait_{model}.nc")],
                log=_case_log(layout, case, f"portrait_{model}"),
                files=layout.model_sources(case, [model]),
                params={"setup": case.setup, "seeds": seeds},
                wildcards={"case": case.name, "model": model},
            )


def _scene_files(layout: Layout, case: Case) -> Iterator[Task]:
    """A file for each scene, which holds its ensemble too if it has one, and a file for each seed's ensemble."""
    scenes = {f"scene_{scene.label}": scene for scene in case.scenes}
    ensembles = {ensemble.stem: ensemble for ensemble in case.ensembles}
    for stem in scenes | ensembles:
        scene = scenes.get(stem)
        ensemble = ensembles.get(stem)

        files: dict[str, Any] = {}
        if scene:
            files["run"] = layout.simulation(scene.job)
            if scene.finer:
                files["finer"] = layout.simulation(scene.finer)
            if "screened" in case.models:
                files |= layout.model_sources(case, ["screened"])
        else:
            files["run"] = layout.simulation(ensembles[stem].noiseless)
        if ensemble:
            files["batches"] = layout.simulations(ensemble.batches)
            files["checks"] = layout.simulations(ensemble.checks)

        yield Task(
            rule="scene",
            script="scene_file",
            outputs=[layout.file(case.name, f"{stem}.nc")],
            log=_case_log(layout, case, stem),
            files=files,
            params={"setup": case.setup, "scene": scene, "ensemble": ensemble},
            wildcards={"case": case.name, "label": stem},
        )


def _case_figures(layout: Layout, case: Case) -> Iterator[Task]:
    shared = {"setup": case.setup, "dpi": case.sections.figures.dpi, "details": details_of(case)}
    for figure in layout.planned_figures(case):
        png = layout.file("figures", case.name, f"{figure.name}.png")
        yield Task(
            rule="case_figure",
            script=f"figures/{figure.kind}",
            outputs=[png, pdf_of(png)],
            log=_case_log(layout, case, f"figure_{figure.name}"),
            files=figure.files,
            params=shared | figure.params,
            wildcards={"case": case.name, "figure": figure.name},
        )


def _animations(layout: Layout, case: Case) -> Iterator[Task]:
    for label, files in layout.films_of(case).items():
        yield Task(
            rule="animation",
            script="animation",
            outputs=[layout.file("figures", case.name, f"animation_{label}.gif")],
            log=_case_log(layout, case, f"animation_{label}"),
            files=files,
            params={"setup": case.setup, "dpi": case.sections.figures.dpi},
            wildcards={"case": case.name, "label": label},
        )


def _tables(layout: Layout) -> Iterator[Task]:
    for table in TABLES:
        if cases := table.cases(layout):
            yield Task(
                rule=table.rule,
                script=f"tables/{table.name}",
                outputs=[layout.table(table.name)],
                log=layout.file("logs", f"{table.name}.log"),
                files=table.files(layout),
                params={"setups": layout.setups} | table.params(cases),
            )


def _sweep_figures(sweep: Sweep, layout: Layout) -> Iterator[Task]:
    for name, figure in layout.sweep_figures.items():
        png = layout.file("figures", f"{name}.png")
        yield Task(
            rule="sweep_figure",
            script=f"figures/{figure.kind}",
            outputs=[png, pdf_of(png)],
            log=layout.file("logs", f"figure_{name}.log"),
            files=figure.files,
            params={"dpi": sweep.dpi} | figure.params,
            wildcards={"figure": name},
        )


def _table_pages(layout: Layout) -> Iterator[Task]:
    """Each case's tables.html, and that of all cases."""
    tables = [table for table in TABLES if table.name in layout.tables]

    captions = {table.name: table.caption for table in tables if table.is_on_case_pages}
    for case in layout.cases.values():
        yield Task(
            rule="case_page",
            script="table_page",
            outputs=[layout.file(case.name, "tables.html")],
            log=_case_log(layout, case, "tables"),
            files=layout.csv(*captions),
            params={"captions": captions},
            wildcards={"case": case.name},
        )

    placed = [(table.place_on_sweep_page, table.name, table.caption) for table in tables if table.place_on_sweep_page]
    captions = {name: caption for _, name, caption in sorted(placed)}
    yield Task(
        rule="sweep_page",
        script="table_page",
        outputs=[layout.file("tables.html")],
        log=layout.file("logs", "tables.log"),
        files=layout.csv(*captions),
        params={"captions": captions},
    )


def _resolved_config(sweep: Sweep, layout: Layout) -> Task:
    return Task(
        rule="resolved_config",
        script="resolved_config",
        outputs=[layout.file("config.yaml")],
        log=layout.file("logs", "config.log"),
        params={"resolved": sweep.resolved()},
    )


def _overview(sweep: Sweep, layout: Layout) -> Task:
    return Task(
        rule="overview",
        script="overview",
        outputs=[layout.file("index.html"), layout.findings],
        log=layout.file("logs", "index.log"),
        files=layout.shown(),
        params={"contents": layout.contents, "warnings": sweep.warnings},
    )


def _all_tasks(sweep: Sweep, layout: Layout) -> Iterator[Task]:
    yield from _simulations(layout)
    for case in sweep.cases.values():
        yield from _listed_stages(layout, case)
        if case.surveys:
            yield _merged_survey(layout, case)
        if case.has_molecule:
            yield from _portraits(layout, case)
        yield from _scene_files(layout, case)
        yield from _case_figures(layout, case)
        yield from _animations(layout, case)
    yield _resolved_config(sweep, layout)
    yield from _tables(layout)
    yield from _sweep_figures(sweep, layout)
    yield from _table_pages(layout)
    yield _overview(sweep, layout)


def tasks_of(sweep: Sweep, layout: Layout) -> dict[str, Task]:
    """All the sweep's tasks by their declared outputs. Each comes after those whose outputs it reads."""
    makers = {output: task for task in _all_tasks(sweep, layout) for output in task.outputs}
    ordered: dict[str, Task] = {}
    placed: set[str] = set()

    def place(task: Task, readers: tuple[str, ...]) -> None:
        if task.output in readers:
            raise ValueError(f"{task.output} would be made from itself; see the `inputs` of the entry {task.script}")
        for path in task.inputs:
            if path not in makers:
                raise ValueError(
                    f"{task.output} would be made from {path}, which this sweep does not make; "
                    f"see `applies` and `inputs` in the entry {task.script}"
                )
            if path not in placed:
                place(makers[path], (*readers, task.output))
        ordered[task.declared] = task
        placed.update(task.outputs)

    for output, task in makers.items():
        if output not in placed:
            place(task, ())
    return ordered
