"""All of a sweep's files, as its overview page shows them."""

from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from vmsim.condensate.setup import Setup
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.figures import Figures, SweepFigure, across_cases, of_ensembles, of_molecule, of_scenes
from vmsim.sweep.plan.paths import Paths
from vmsim.sweep.plan.ramps import Reading, readings


class CaseFiles(NamedTuple):
    """What the overview page shows of one case. The dicts go from a name to a path."""

    setup: Setup
    tables: dict[str, str]
    figures: dict[str, str]
    runs: list[str]
    scenes: list[str]
    ensembles: list[str]

    @property
    def paths(self) -> list[str]:
        return [*self.tables.values(), *self.figures.values(), *self.runs, *self.scenes, *self.ensembles]


class Contents(NamedTuple):
    """The same, of the whole sweep. `readings` say how its ramps' tables were read."""

    root: str
    tables: list[str]
    figures: dict[str, str]
    cases: list[CaseFiles]
    readings: list[Reading]


class Layout(Paths):
    @cached_property
    def families(self) -> dict[str, list[str]]:
        """The families of scenes that each case draws. Cases that differ only in their noise draw them once."""
        drawn, seen = dict[str, list[str]](), set[tuple[str, ...]]()
        for name, case in self.cases.items():
            drawn[name] = []
            for family in dict.fromkeys(scene.family for scene in case.scenes):
                jobs = (family, *(scene.job.name for scene in case.scenes if scene.family == family))
                drawn[name] += [family] * (not (case.setup.noise and jobs in seen))
                seen.add(jobs)
        return drawn

    def case_figures(self, case: Case) -> Figures:
        found: Figures = {"trap": {"anatomy": self.simulation(case.anatomy)}} if case.setup.geometry.findings else {}
        found |= of_ensembles(self, case)
        for family in self.families[case.name]:
            found |= of_scenes(self, case, family)
        return found | (of_molecule(self, case) if case.has_molecule else {})

    def films_of(self, case: Case) -> dict[str, list[str]]:
        """Each animation's label, with its simulation and, for a scene, that scene's file."""
        films = {label: [self.simulation(job)] for label, job in case.films.items()}
        for family in self.families[case.name]:
            first = next(scene for scene in case.scenes if scene.family == family)
            films[f"scene_{family}"] = [self.simulation(first.job), self.scenes_of(case, family)[0]]
        return films

    @cached_property
    def sweep_figures(self) -> dict[str, SweepFigure]:
        return across_cases(self, self.families)

    def _case_files(self, case: Case) -> CaseFiles:
        names = ["tables.html", *["trajectories.nc", "fit.csv", "comparison.csv", "validation.csv"] * case.has_molecule]
        names += ["landscape.nc"] * bool(case.surveys) + ["billiard.nc"] * case.has_billiard
        pictures = [f"{name}.png" for name in self.case_figures(case)]
        pictures += [f"animation_{label}.gif" for label in self.films_of(case)]
        return CaseFiles(
            case.setup,
            {Path(name).stem: self.file(case.name, name) for name in names},
            {Path(name).stem: self.file("figures", case.name, name) for name in pictures},
            self.simulations(case.runs),
            self.scenes_of(case),
            self.ensembles_of(case),
        )

    @cached_property
    def contents(self) -> Contents:
        return Contents(
            self.root,
            [self.file("tables.html"), *self.csv(*self.tables), self.file("config.yaml")],
            {name: self.file("figures", f"{name}.png") for name in self.sweep_figures},
            [self._case_files(case) for case in self.cases.values()],
            readings((case.name, case.ramps) for case in self.cases.values()),
        )

    def shown(self) -> list[str]:
        """All that the overview page shows or links to."""
        own = (path for case in self.contents.cases for path in (*case.tables.values(), *case.scenes, *case.ensembles))
        return [*self.contents.tables, *own, *self.figures()]

    def figures(self) -> list[str]:
        shown = [
            *self.contents.figures.values(),
            *(path for case in self.contents.cases for path in case.figures.values()),
        ]
        return shown + [path.removesuffix("png") + "pdf" for path in shown if path.endswith(".png")]

    def target(self, *tables: str) -> list[str]:
        """Those of these tables that the sweep has, and its config."""
        return [*self.csv(*tables), self.file("config.yaml")]
