"""Where each of a sweep's files goes, and what each figure reads."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from vmsim.condensate.setup import Setup
from vmsim.molecule import published
from vmsim.sweep.jobs.kinds import JOB_KINDS, Job
from vmsim.sweep.models import MODELS, PREDICTIVE
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.sweeps import Sweep
from vmsim.sweep.plan.swept import swept_pairs, swept_parameters

TABLES = (
    *("energies", "parameters", "fixed_points", "orbits", "comparison"),
    *("summary", "cases", "validation", "paper_tables", "differences"),
)


class SweepFigure(NamedTuple):
    """Its input files by name, the cases that it shows, and the parameters on its axes."""

    inputs: dict[str, str]
    setups: list[Setup]
    swept: tuple[str, ...] = ()


class CaseFiles(NamedTuple):
    """What the overview page shows of one case. The dicts go from a name to a path."""

    setup: Setup
    tables: dict[str, str]
    figures: dict[str, str]
    runs: list[str]

    @property
    def paths(self) -> list[str]:
        return [*self.tables.values(), *self.figures.values(), *self.runs]


class Contents(NamedTuple):
    """The same, of the whole sweep."""

    root: str
    tables: list[str]
    figures: dict[str, str]
    cases: list[CaseFiles]


class Layout:
    def __init__(self, sweep: Sweep) -> None:
        self.root, self.cases = sweep.results, sweep.cases
        self.setups = [case.setup for case in self.cases.values()]
        # The summary that a sweep ends with, as text.
        self.findings = self.file("logs", "findings.txt")
        # The distinct simulations, by folder and name.
        self.jobs: dict[str, dict[str, Job]] = {kind.folder: {} for kind in JOB_KINDS}
        for case in self.cases.values():
            for job in case.jobs:
                self.jobs[job.folder][job.name] = job

    def file(self, *parts: str) -> str:
        return "/".join([self.root, *parts])

    def simulation(self, job: Job) -> str:
        return self.file("simulations", job.folder, f"{job.name}.nc")

    def simulations(self, jobs: Iterable[Job]) -> list[str]:
        return [self.simulation(job) for job in jobs]

    def runs(self) -> list[str]:
        return self.simulations(job for case in self.cases.values() for job in case.runs)

    def of_each_case(self, name: str) -> list[str]:
        return [self.file(case, name) for case in self.cases]

    def portraits_of(self, case: Case) -> dict[str, str]:
        return {model: self.file(case.name, f"portrait_{model}.nc") for model in case.models}

    def portraits(self) -> list[str]:
        return [path for case in self.cases.values() for path in self.portraits_of(case).values()]

    def model_sources(self, case: Case, models: Iterable[str]) -> dict[str, list[str]]:
        """The files that each model rests on."""
        files = {
            "fit": [self.file(case.name, "fit.csv")],
            "scan": [self.simulation(case.spline_scan)],
            "cores": self.simulations(case.cores),
            "landscape": [self.file(case.name, "landscape.nc")],
        }
        return {model: [files[source][0] for source in MODELS[model].sources(case.setup)] for model in models}

    def billiard_of(self, case: Case) -> dict[str, str]:
        return {"billiard": self.file(case.name, "billiard.nc")} if case.has_billiard else {}

    def case_figures(self, case: Case) -> dict[str, dict[str, Any]]:
        """The case's figures, each with its input files."""
        scans, anatomy = {"scans": self.simulations(case.scans)}, {"anatomy": self.simulation(case.anatomy)}
        tracks = {"trajectories": self.file(case.name, "trajectories.nc")}
        compared = tracks | {"comparison": self.file(case.name, "comparison.csv")}
        figures: dict[str, dict[str, Any]] = {}
        geometry, equal = case.setup.geometry, case.setup.condensate.is_equal
        # The overview page shows them in this order, the most telling first.
        if case.runs and not (geometry.lets_drift and equal):
            figures["paths"] = tracks
        for model, path in reversed(self.portraits_of(case).items()):
            if equal and geometry.symmetry.mirrors:
                figures[f"portrait_{model}"] = tracks | {"portrait": path}
        if case.has_billiard:
            figures["poincare"] = self.billiard_of(case)
        if case.runs and geometry.symmetry.round:
            figures["rotation"] = tracks | self.portraits_of(case)
        if case.runs:
            figures |= {"periods": compared, "regimes": compared}
            figures["snapshots"] = {**tracks, "runs": self.simulations(case.runs)}
        if geometry.lets_drift and any(run.centre_y for run in case.runs):
            figures["drift"] = compared | self.model_sources(case, case.models)
        figures["potential"] = {**scans, "fit": self.file(case.name, "fit.csv")}
        if max(Counter(scan.method for scan in case.scans).values()) > 1:
            figures["boxes"] = scans
        if geometry.findings:
            figures = {"trap": anatomy} | figures
        return figures | {"anatomy": anatomy, "box_phase": anatomy}

    @cached_property
    def _sweep_figures(self) -> dict[str, SweepFigure]:
        cases, orbits = ({name: self.file(f"{name}.csv")} for name in ("cases", "orbits"))
        with_runs = [case.setup for case in self.cases.values() if case.runs]
        predicted = [case.setup for case in self.cases.values() if set(case.models) & set(PREDICTIVE)]
        figures = {}
        if discs := [setup for setup in with_runs if published.disc_rotation(setup.condensate, setup.geometry)]:
            figures["published_rotation"] = SweepFigure(orbits, discs)
        figures |= {f"map_{'_'.join(pair)}": SweepFigure(cases, predicted, pair) for pair in swept_pairs(predicted)}
        figures |= {f"orbits_{name}": SweepFigure(orbits, with_runs, (name,)) for name in swept_parameters(with_runs)}
        figures |= {f"sweep_{name}": SweepFigure(cases, self.setups, (name,)) for name in swept_parameters(self.setups)}
        tables = {name: self.file(f"{name}.csv") for name in ("energies", "parameters")}
        return figures | {"potentials": SweepFigure(tables, self.setups)}

    def sweep_figures(self) -> dict[str, SweepFigure]:
        """The figures across cases."""
        return self._sweep_figures

    def _case_files(self, case: Case) -> CaseFiles:
        names = ["tables.html", "trajectories.nc", "fit.csv", "comparison.csv", "validation.csv"]
        names += ["landscape.nc"] * bool(case.surveys) + ["billiard.nc"] * case.has_billiard
        pictures = [f"{name}.png" for name in self.case_figures(case)]
        pictures += [f"animation_{label}.gif" for label in case.films]
        return CaseFiles(
            case.setup,
            {Path(name).stem: self.file(case.name, name) for name in names},
            {Path(name).stem: self.file("figures", case.name, name) for name in pictures},
            self.simulations(case.runs),
        )

    @cached_property
    def contents(self) -> Contents:
        return Contents(
            self.root,
            [self.file(name) for name in ("tables.html", *(f"{table}.csv" for table in TABLES), "config.yaml")],
            {name: self.file("figures", f"{name}.png") for name in self.sweep_figures()},
            [self._case_files(case) for case in self.cases.values()],
        )

    def shown(self) -> list[str]:
        """All that the overview page shows or links to."""
        return [
            *self.contents.tables,
            *(path for case in self.contents.cases for path in case.tables.values()),
            *self.figures(),
        ]

    def figures(self) -> list[str]:
        shown = [
            *self.contents.figures.values(),
            *(path for case in self.contents.cases for path in case.figures.values()),
        ]
        return shown + [path.removesuffix("png") + "pdf" for path in shown if path.endswith(".png")]
