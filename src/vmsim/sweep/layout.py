"""Where each of a sweep's files goes, and what each figure reads."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from vmsim.sweep.config.cases import Case
from vmsim.sweep.config.sweeps import SWEPT, Sweep
from vmsim.sweep.jobs import AnatomyJob, Job, RunJob, ScanJob, SurveyJob

_FOLDERS = {ScanJob: "scans", SurveyJob: "landscapes", AnatomyJob: "anatomy", RunJob: "runs"}
TABLES = (
    *("energies", "parameters", "fixed_points", "orbits", "comparison"),
    *("summary", "cases", "validation", "paper_tables", "differences"),
)


class Layout:
    def __init__(self, sweep: Sweep) -> None:
        self.root, self.cases = sweep.results, sweep.cases
        # The distinct simulations, by folder and name.
        self.jobs: dict[str, dict[str, Job]] = {folder: {} for folder in _FOLDERS.values()}
        for case in self.cases.values():
            for job in *case.scans, *case.surveys, case.anatomy, *case.runs, *case.films.values():
                self.jobs[_FOLDERS[type(job)]][job.name] = job

    def file(self, *parts: str) -> str:
        return "/".join([self.root, *parts])

    def simulation(self, job: Job) -> str:
        return self.file("simulations", _FOLDERS[type(job)], f"{job.name}.nc")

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
        figures: dict[str, dict[str, Any]] = {"potential": {**scans, "fit": self.file(case.name, "fit.csv")}}
        figures |= {"anatomy": anatomy, "box_phase": anatomy}
        if max(Counter(scan.method for scan in case.scans).values()) > 1:
            figures["boxes"] = scans
        for model in case.models:
            figures[f"portrait_{model}"] = tracks | {"portrait": self.file(case.name, f"portrait_{model}.nc")}
        if case.runs:
            figures |= {"periods": compared, "regimes": compared}
            figures["snapshots"] = {**tracks, "runs": self.simulations(case.runs)}
        if any(run.centre_y for run in case.runs):
            figures["drift"] = compared | self.model_sources(case, case.models)
        return figures

    def sweep_figures(self) -> dict[str, dict[str, str]]:
        """The figures across cases. A parameter counts as swept if it changes while the other two do not."""
        figures = {"potentials": {name: self.file(f"{name}.csv") for name in ("energies", "parameters")}}
        points = {tuple(getattr(case, name) for name in SWEPT) for case in self.cases.values()}
        for i, name in enumerate(SWEPT):
            if len({point[:i] + point[i + 1 :] for point in points}) < len(points):
                figures[f"sweep_{name}"] = {"cases": self.file("cases.csv")}
        return figures

    def figures(self) -> list[str]:
        stems = [self.file("figures", name) for name in self.sweep_figures()]
        films = []
        for case in self.cases.values():
            stems += [self.file("figures", case.name, name) for name in self.case_figures(case)]
            films += [self.file("figures", case.name, f"animation_{label}.gif") for label in case.films]
        return [f"{stem}.{suffix}" for stem in stems for suffix in ("png", "pdf")] + films
