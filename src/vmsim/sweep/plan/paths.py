"""Where each of a sweep's files goes."""

from collections.abc import Iterable

from vmsim.sweep.jobs.kinds import JOB_KINDS, Job
from vmsim.sweep.models import MODELS
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.sweeps import Sweep

_MOLECULE_TABLES = (
    *("energies", "parameters", "fixed_points", "orbits", "comparison"),
    *("summary", "cases", "validation", "paper_tables", "differences"),
)
_PROTOCOL_TABLES = ("turns",)
_SCENE_TABLES = ("scenes", "events")
_NOISE_TABLES = ("ensembles", "shots")
TABLES = (*_MOLECULE_TABLES, *_PROTOCOL_TABLES, *_SCENE_TABLES, *_NOISE_TABLES)


class Paths:
    """`molecular` has the cases that study one molecule, and `tables` names those that the sweep has rows for."""

    def __init__(self, sweep: Sweep) -> None:
        self.root, self.cases = sweep.results, sweep.cases
        self.setups = [case.setup for case in self.cases.values()]
        self.molecular = {name: case for name, case in self.cases.items() if case.has_molecule}
        self.driven = [case for case in self.cases.values() if case.runs and case.setup.protocol]
        self.tables: list[str] = []
        if self.molecular:
            self.tables += _MOLECULE_TABLES
        if self.driven:
            self.tables += _PROTOCOL_TABLES
        if any(case.scenes for case in self.cases.values()):
            self.tables += _SCENE_TABLES
        if any(case.ensembles for case in self.cases.values()):
            self.tables += _NOISE_TABLES
        # The summary that a sweep ends with, as text.
        self.findings = self.file("logs", "findings.txt")
        # The distinct simulations, by folder and name.
        self.jobs: dict[str, dict[str, Job]] = {kind.folder: {} for kind in JOB_KINDS}
        for case in self.cases.values():
            for job in case.jobs:
                self.jobs[job.folder][job.name] = job

    def csv(self, *names: str) -> list[str]:
        """Those of these tables that the sweep has."""
        return [self.file(f"{name}.csv") for name in names if name in self.tables]

    def scenes_of(self, case: Case, family: str | None = None) -> list[str]:
        return [self.file(case.name, f"scene_{each.label}.nc") for each in case.scenes if family in (None, each.family)]

    def ensembles_of(self, case: Case) -> list[str]:
        return [self.file(case.name, f"{ensemble.stem}.nc") for ensemble in case.ensembles]

    def file(self, *parts: str) -> str:
        return "/".join([self.root, *parts])

    def simulation(self, job: Job) -> str:
        return self.file("simulations", job.folder, f"{job.name}.nc")

    def simulations(self, jobs: Iterable[Job]) -> list[str]:
        return [self.simulation(job) for job in jobs]

    def runs(self) -> list[str]:
        return self.simulations(job for case in self.cases.values() for job in case.runs)

    def of_each_case(self, name: str) -> list[str]:
        return [self.file(case, name) for case in self.molecular]

    def portraits_of(self, case: Case) -> dict[str, str]:
        return {model: self.file(case.name, f"portrait_{model}.nc") for model in case.models if case.has_molecule}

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
