"""Where each of a sweep's files goes, and what each figure reads."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from vmsim.sweep.config.cases import Case
from vmsim.sweep.config.sweeps import SWEPT, Sweep
from vmsim.sweep.jobs import JOB_KINDS, Job

TABLES = (
    *("energies", "parameters", "fixed_points", "orbits", "comparison"),
    *("summary", "cases", "validation", "paper_tables", "differences"),
)


class CaseFiles(NamedTuple):
    """What the overview page shows of one case. The dicts go from a name to a path."""

    case: dict[str, Any]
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


def checkpoint_of(output: str | Path) -> Path:
    return Path(output).with_suffix(".checkpoint")


class Layout:
    def __init__(self, sweep: Sweep) -> None:
        self.root, self.cases = sweep.results, sweep.cases
        # The summary that a sweep ends with, as text.
        self.findings = self.file("logs", "findings.txt")
        # The distinct simulations, by folder and name.
        self.jobs: dict[str, dict[str, Job]] = {kind.folder: {} for kind in JOB_KINDS}
        for case in self.cases.values():
            for job in *case.scans, *case.surveys, case.anatomy, *case.runs, *case.films.values():
                self.jobs[job.folder][job.name] = job

    def file(self, *parts: str) -> str:
        return "/".join([self.root, *parts])

    def simulation(self, job: Job) -> str:
        return self.file("simulations", job.folder, f"{job.name}.nc")

    def simulations(self, jobs: Iterable[Job]) -> list[str]:
        return [self.simulation(job) for job in jobs]

    def of_each_case(self, name: str) -> list[str]:
        return [self.file(case, name) for case in self.cases]

    def portraits(self) -> list[str]:
        return [self.file(case.name, f"portrait_{model}.nc") for case in self.cases.values() for model in case.models]

    def model_sources(self, case: Case, models: Iterable[str]) -> dict[str, str]:
        """The file that each model rests on; `published` needs none."""
        sources = {
            "fitted": self.file(case.name, "fit.csv"),
            "spline": self.simulation(case.spline_scan),
            "landscape": self.file(case.name, "landscape.nc"),
        }
        return {model: sources[model] for model in models if model in sources}

    def case_figures(self, case: Case) -> dict[str, dict[str, Any]]:
        """The case's figures, each with its input files."""
        scans, anatomy = {"scans": self.simulations(case.scans)}, {"anatomy": self.simulation(case.anatomy)}
        tracks = {"trajectories": self.file(case.name, "trajectories.nc")}
        compared = tracks | {"comparison": self.file(case.name, "comparison.csv")}
        figures: dict[str, dict[str, Any]] = {}
        # The overview page shows them in this order, the most telling first.
        for model in reversed(case.models):
            figures[f"portrait_{model}"] = tracks | {"portrait": self.file(case.name, f"portrait_{model}.nc")}
        if case.runs:
            figures |= {"periods": compared, "regimes": compared}
            figures["snapshots"] = {**tracks, "runs": self.simulations(case.runs)}
        if any(run.centre_y for run in case.runs):
            figures["drift"] = compared | self.model_sources(case, case.models)
        figures["potential"] = {**scans, "fit": self.file(case.name, "fit.csv")}
        if max(Counter(scan.method for scan in case.scans).values()) > 1:
            figures["boxes"] = scans
        return figures | {"anatomy": anatomy, "box_phase": anatomy}

    def sweep_figures(self) -> dict[str, dict[str, str]]:
        """The figures across cases. A parameter counts as swept if it changes while the other two do not."""
        figures = {"potentials": {name: self.file(f"{name}.csv") for name in ("energies", "parameters")}}
        points = {tuple(getattr(case, name) for name in SWEPT) for case in self.cases.values()}
        for i, name in enumerate(SWEPT):
            if len({point[:i] + point[i + 1 :] for point in points}) < len(points):
                figures[f"sweep_{name}"] = {"cases": self.file("cases.csv")}
        return figures

    def _case_files(self, case: Case) -> CaseFiles:
        names = ["tables.html", "trajectories.nc", "fit.csv", "comparison.csv", "validation.csv"]
        names += ["landscape.nc"] * bool(case.surveys)
        pictures = [f"{name}.png" for name in self.case_figures(case)]
        pictures += [f"animation_{label}.gif" for label in case.films]
        return CaseFiles(
            case.identity,
            {Path(name).stem: self.file(case.name, name) for name in names},
            {Path(name).stem: self.file("figures", case.name, name) for name in pictures},
            self.simulations(case.runs),
        )

    @cached_property
    def contents(self) -> Contents:
        return Contents(
            self.root,
            [self.file(name) for name in ("tables.html", *(f"{table}.csv" for table in TABLES), "config.yaml")],
            {name: self.file("figures", f"{name}.png") for name in reversed(self.sweep_figures())},
            [self._case_files(case) for case in self.cases.values()],
        )

    def figures(self) -> list[str]:
        shown = [
            *self.contents.figures.values(),
            *(path for case in self.contents.cases for path in case.figures.values()),
        ]
        return shown + [path.removesuffix("png") + "pdf" for path in shown if path.endswith(".png")]
