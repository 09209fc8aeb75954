"""Where each of a sweep's files goes."""

from collections.abc import Iterable
from functools import cached_property

from vmsim.sweep.jobs.kinds import JOB_KINDS, Job
from vmsim.sweep.models import MODELS
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.sweeps import Sweep


class Paths:
    """The paths of a sweep's files. Each begins with the results folder, `root`."""

    def __init__(self, sweep: Sweep) -> None:
        self.root = sweep.results
        self.cases = sweep.cases
        self.setups = [case.setup for case in self.cases.values()]
        # The summary that a sweep ends with, as text.
        self.findings = self.file("logs", "findings.txt")
        # The distinct simulations, by folder and name.
        self.jobs: dict[str, dict[str, Job]] = {kind.folder: {} for kind in JOB_KINDS}
        for case in self.cases.values():
            for job in case.jobs:
                self.jobs[job.folder][job.name] = job

    @cached_property
    def families(self) -> dict[str, list[str]]:
        """The families of scenes that each case draws. Cases that differ only in their noise draw them once."""
        drawn: dict[str, list[str]] = {name: [] for name in self.cases}
        seen: set[tuple[str, ...]] = set()
        for name, case in self.cases.items():
            for family in dict.fromkeys(scene.family for scene in case.scenes):
                job_names = [scene.job.name for scene in case.scenes if scene.family == family]
                identity = (family, *job_names)
                if not (case.setup.noise and identity in seen):
                    drawn[name].append(family)
                seen.add(identity)
        return drawn

    def file(self, *parts: str) -> str:
        """The path of a file in the results folder, such as `file(case.name, "fit.csv")`."""
        return "/".join([self.root, *parts])

    def table(self, name: str) -> str:
        return self.file(f"{name}.csv")

    def simulation(self, job: Job) -> str:
        return self.file("simulations", job.folder, f"{job.name}.nc")

    def simulations(self, jobs: Iterable[Job]) -> list[str]:
        return [self.simulation(job) for job in jobs]

    def runs(self) -> list[str]:
        """The simulations of every case's seeds."""
        return self.simulations(job for case in self.cases.values() for job in case.runs)

    def merged_survey(self, case: Case) -> str:
        """The file in which the parts of the case's survey are put together."""
        return self.file("simulations", case.surveys[0].folder, f"{survey_name(case)}.merged")

    def scenes_of(self, case: Case, family: str | None = None) -> list[str]:
        """The files of the case's scenes, or only of those in one `family`."""
        scenes = [scene for scene in case.scenes if family is None or scene.family == family]
        return [self.file(case.name, f"scene_{scene.label}.nc") for scene in scenes]

    def ensembles_of(self, case: Case) -> list[str]:
        return [self.file(case.name, f"{ensemble.stem}.nc") for ensemble in case.ensembles]

    def portraits_of(self, case: Case) -> dict[str, str]:
        """The file of each model's phase portrait, by the model's name."""
        if not case.has_molecule:
            return {}
        return {model: self.file(case.name, f"portrait_{model}.nc") for model in case.models}

    def portraits(self) -> list[str]:
        return [path for case in self.cases.values() for path in self.portraits_of(case).values()]

    def model_sources(self, case: Case, models: Iterable[str]) -> dict[str, list[str]]:
        """The files that each of the `models` is built from."""
        files = {
            "fit": self.file(case.name, "fit.csv"),
            "scan": self.simulation(case.spline_scan),
            "landscape": self.file(case.name, "landscape.nc"),
        }
        if case.cores:
            files["cores"] = self.simulation(case.cores[0])
        return {model: [files[source] for source in MODELS[model].sources(case.setup)] for model in models}


def survey_name(case: Case) -> str:
    """The name that all the parts of the case's survey share."""
    shared, _, _part = case.surveys[0].name.rpartition("/")
    return shared
