"""Every job of a sweep: the script that it runs, the files that it reads and writes, and its settings."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from vmsim._support.project_files import project_folder
from vmsim.sweep.jobs.kinds import Job
from vmsim.sweep.models import MODELS
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.layout import TABLES, Layout
from vmsim.sweep.plan.sweeps import Sweep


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
    # A stored simulation from before this time is redone.
    not_before: float = 0.0

    @property
    def inputs(self) -> list[str]:
        groups = self.files.values() if isinstance(self.files, dict) else [self.files]
        return [path for group in groups for path in ([group] if isinstance(group, str) else group)]

    @property
    def script_file(self) -> Path:
        return project_folder() / "workflow" / "scripts" / f"{self.script}.py"

    @property
    def declared(self) -> str:
        """The output that Snakemake knows of. It deletes those, so for a simulation it gets only a receipt."""
        return self.outputs[0].removesuffix(".nc") + ".done" if self.job else self.outputs[0]


def _simulations(layout: Layout) -> Iterator[Task]:
    for folder, jobs in layout.jobs.items():
        for name, job in jobs.items():
            log = layout.file("logs", folder, f"{name}.log")
            yield Task(job.rule, job.stage, [layout.simulation(job)], log, wildcards={"job": name}, job=job)


def _of_case(layout: Layout, case: Case) -> Iterator[Task]:
    def task(rule: str, script: str, name: str, files: Any, wildcards: Any = None, **params: Any) -> Task:
        stem, drawn = name.rpartition(".")[0], name.endswith((".png", ".gif"))
        output = layout.file(*["figures"] * drawn, case.name, name)
        outputs = [output, output.removesuffix("png") + "pdf"] if name.endswith(".png") else [output]
        log = layout.file("logs", "cases", case.name, f"{'figure_' * (len(outputs) > 1)}{stem}.log")
        return Task(
            rule, script, outputs, log, files, {"setup": case.setup} | params, {"case": case.name} | (wildcards or {})
        )

    tracks, dpi = {"trajectories": layout.file(case.name, "trajectories.nc")}, case.sections.figures.dpi
    scans = {"fitted": layout.simulation(case.fit_scan), "best": layout.simulation(case.spline_scan)}
    yield task("fit", "fit", "fit.csv", scans, best=case.spline_scan, window=case.fit_window)
    runs = {"runs": layout.simulations(case.runs), "smoothed": layout.simulations(case.smoothed_runs)}
    yield task("trajectory", "trajectories", "trajectories.nc", runs)
    if case.surveys:
        quiet = case.surveys[0].quiet_instead
        fallback = {"quiet": quiet, "quiet_file": quiet and Path("simulations", quiet.folder, f"{quiet.name}.nc")}
        yield task(
            "landscape",
            "landscape",
            "landscape.nc",
            layout.simulations(case.surveys),
            survey=case.surveys[0],
            **fallback,
        )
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
    for name, files in layout.case_figures(case).items():
        yield task("case_figure", "figure", f"{name}.png", files, {"figure": name}, dpi=dpi)
    for label, film in case.films.items():
        yield task(
            "animation", "animation", f"animation_{label}.gif", [layout.simulation(film)], {"label": label}, dpi=dpi
        )


def _of_sweep(sweep: Sweep, layout: Layout) -> Iterator[Task]:
    def csv(*names: str) -> list[str]:
        return [layout.file(f"{name}.csv") for name in names]

    def task(rule: str, script: str, name: str, files: Any = (), **params: Any) -> Task:
        return Task(rule, script, [layout.file(name)], layout.file("logs", f"{Path(name).stem}.log"), files, params)

    cases = sweep.cases.values()
    yield task("resolved_config", "resolved_config", "config.yaml", resolved=sweep.resolved())
    scans, owners = (
        [layout.simulation(job) for case in cases for job in case.scans],
        [case.name for case in cases for _ in case.scans],
    )
    yield task("energies", "table", "energies.csv", scans, setups=layout.setups, cases=owners)
    for name, files in {
        "parameters": layout.of_each_case("fit.csv"),
        "fixed_points": layout.portraits(),
        "orbits": layout.of_each_case("trajectories.nc"),
        "comparison": layout.of_each_case("comparison.csv"),
        "validation": layout.of_each_case("validation.csv"),
        "summary": csv("comparison"),
        "cases": csv("parameters", "fixed_points", "orbits"),
        "paper_tables": csv("parameters"),
        "differences": csv("fixed_points", "comparison"),
    }.items():
        yield task(name, "table", f"{name}.csv", files, setups=layout.setups)
    for name, figure in layout.sweep_figures().items():
        outputs = [layout.file("figures", f"{name}.{kind}") for kind in ("png", "pdf")]
        log, params = layout.file("logs", f"figure_{name}.log"), {"figure": figure[1:], "dpi": sweep.dpi}
        yield Task("sweep_figure", "figure", outputs, log, figure.inputs, params, {"figure": name})
    for case in sweep.cases:
        files, log = (
            csv(*(name for name in TABLES if name not in ("energies", "cases"))),
            layout.file("logs", "cases", case, "tables.log"),
        )
        yield Task("case_page", "table_page", [layout.file(case, "tables.html")], log, files, wildcards={"case": case})
    yield task("sweep_page", "table_page", "tables.html", csv("cases", "summary", "paper_tables", "validation"))
    page = task("overview", "overview", "index.html", layout.shown(), contents=layout.contents, warnings=sweep.warnings)
    yield replace(page, outputs=[*page.outputs, layout.findings])


def tasks_of(sweep: Sweep, layout: Layout) -> dict[str, Task]:
    """By their declared outputs, each after those that it reads from."""
    of_cases = (task for case in sweep.cases.values() for task in _of_case(layout, case))
    return {task.declared: task for task in (*_simulations(layout), *of_cases, *_of_sweep(sweep, layout))}
