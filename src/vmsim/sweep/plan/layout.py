"""All of a sweep's files, as its overview page shows them."""

from functools import cached_property
from typing import NamedTuple

from vmsim.condensate.setup import Setup
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.entries import Files, PlannedFigure
from vmsim.sweep.plan.figures import CASE_FIGURES
from vmsim.sweep.plan.paths import Paths
from vmsim.sweep.plan.ramps import Reading, readings
from vmsim.sweep.plan.stages import STAGES
from vmsim.sweep.plan.sweep_figures import SWEEP_FIGURES
from vmsim.sweep.plan.tables import TABLES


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
    """What the overview page shows of the whole sweep. `readings` say how the tables of its ramps were read."""

    root: str
    tables: list[str]
    figures: dict[str, str]
    cases: list[CaseFiles]
    readings: list[Reading]


def pdf_of(png: str) -> str:
    """The path of the PDF that is saved beside each figure's PNG."""
    return png.removesuffix(".png") + ".pdf"


def _family_by_family(figures: list[PlannedFigure]) -> list[PlannedFigure]:
    """The same figures, with those of each family of scenes moved together."""
    groups: dict[tuple[str, str], list[PlannedFigure]] = {}
    for figure in figures:
        group = ("family", figure.params["family"]) if "family" in figure.params else ("alone", figure.name)
        groups.setdefault(group, []).append(figure)
    return [figure for group in groups.values() for figure in group]


class Layout(Paths):
    """Which of the listed stages, tables and figures this sweep has, and where their files go."""

    @cached_property
    def tables(self) -> list[str]:
        """The names of the tables that the sweep has rows for."""
        return [table.name for table in TABLES if table.cases(self)]

    def csv(self, *names: str) -> list[str]:
        """The paths of those of these tables that the sweep has."""
        return [self.table(name) for name in names if name in self.tables]

    def target(self, *tables: str) -> list[str]:
        """The paths of those of these tables that the sweep has, and of its config."""
        return [*self.csv(*tables), self.file("config.yaml")]

    def planned_figures(self, case: Case) -> list[PlannedFigure]:
        figures = [figure for entry in CASE_FIGURES for figure in entry.plan(self, case)]
        return _family_by_family(figures)

    def case_figures(self, case: Case) -> dict[str, Files]:
        """The name of each of the case's figures, with the files that it reads."""
        return {figure.name: figure.files for figure in self.planned_figures(case)}

    @cached_property
    def sweep_figures(self) -> dict[str, PlannedFigure]:
        """The figures across the cases, by name."""
        figures: dict[str, PlannedFigure] = {}
        for entry in SWEEP_FIGURES:
            if all(name in self.tables for name in entry.tables):
                figures |= {figure.name: figure for figure in entry.plan(self)}
        return figures

    def films_of(self, case: Case) -> dict[str, list[str]]:
        """Each animation's label, with its simulation and, for a scene, that scene's file."""
        films = {label: [self.simulation(job)] for label, job in case.films.items()}
        for family in self.families[case.name]:
            first_scene = next(scene for scene in case.scenes if scene.family == family)
            first_file = self.scenes_of(case, family)[0]
            films[f"scene_{family}"] = [self.simulation(first_scene.job), first_file]
        return films

    def _case_files(self, case: Case) -> CaseFiles:
        tables = {"tables": self.file(case.name, "tables.html")}
        for stage in STAGES:
            if stage.applies(case):
                tables[stage.stem] = self.file(case.name, stage.output)

        figures = {name: self.file("figures", case.name, f"{name}.png") for name in self.case_figures(case)}
        for label in self.films_of(case):
            figures[f"animation_{label}"] = self.file("figures", case.name, f"animation_{label}.gif")

        return CaseFiles(
            setup=case.setup,
            tables=tables,
            figures=figures,
            runs=self.simulations(case.runs),
            scenes=self.scenes_of(case),
            ensembles=self.ensembles_of(case),
        )

    @cached_property
    def contents(self) -> Contents:
        return Contents(
            root=self.root,
            tables=[self.file("tables.html"), *self.csv(*self.tables), self.file("config.yaml")],
            figures={name: self.file("figures", f"{name}.png") for name in self.sweep_figures},
            cases=[self._case_files(case) for case in self.cases.values()],
            readings=readings((case.name, case.ramps) for case in self.cases.values()),
        )

    def shown(self) -> list[str]:
        """All the files that the overview page shows or links to."""
        paths = list(self.contents.tables)
        for case in self.contents.cases:
            paths += [*case.tables.values(), *case.scenes, *case.ensembles]
        return paths + self.figures()

    def figures(self) -> list[str]:
        """The files of all figures and animations."""
        pictures = list(self.contents.figures.values())
        for case in self.contents.cases:
            pictures += case.figures.values()
        return pictures + [pdf_of(path) for path in pictures if path.endswith(".png")]
