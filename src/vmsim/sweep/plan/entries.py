"""The kinds of entry by which a stage, a table or a figure is added to the workflow.

The lists of entries are in `stages.py`, `tables.py`, `figures.py` and `sweep_figures.py`. An entry says which cases it
is for and which files it reads. Its code is one script in workflow/scripts, which finds those files under `task`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.paths import Paths

# A job's input files: a list of paths, or names that each stand for one path or for a list of them.
Files = Sequence[str] | Mapping[str, str | Sequence[str]]
Condition = Callable[[Case], bool]
FilesOfCase = Callable[[Paths, Case], Files]


def flattened(files: Files) -> list[str]:
    """All the paths, in their order."""
    if not isinstance(files, Mapping):
        return list(files)
    paths: list[str] = []
    for group in files.values():
        if isinstance(group, str):
            paths.append(group)
        else:
            paths.extend(group)
    return paths


def case_files(*names: str) -> Callable[[Paths, Case], dict[str, str]]:
    """The `inputs` of an entry that reads these files of a case's folder. Each is named without its suffix."""
    stems = {PurePath(name).stem: name for name in names}

    def inputs(paths: Paths, case: Case) -> dict[str, str]:
        return {stem: paths.file(case.name, name) for stem, name in stems.items()}

    return inputs


def has_molecule(case: Case) -> bool:
    return case.has_molecule


def has_seeds(case: Case) -> bool:
    return bool(case.runs)


def has_steady_seeds(case: Case) -> bool:
    """Whether the case has seeds, and no protocol that changes the equation while they run."""
    return has_seeds(case) and not case.setup.protocol


def has_driven_seeds(case: Case) -> bool:
    """Whether the case has seeds that run under a protocol."""
    return has_seeds(case) and bool(case.setup.protocol)


def has_scenes(case: Case) -> bool:
    return bool(case.scenes)


def has_ensembles(case: Case) -> bool:
    return bool(case.ensembles)


def _no_files(paths: Paths, case: Case) -> Files:
    return []


def _no_params(_: object) -> dict[str, Any]:
    return {}


@dataclass(frozen=True, kw_only=True)
class Stage:
    """An analysis that writes one file, `output`, into the folder of each case that it `applies` to.

    Its rule is called `name`, and its script is workflow/scripts/<name>.py. The script gets the `inputs` as
    `task.files`, and the case's "setup" and any other `params` as `task.params`.
    """

    name: str
    output: str
    applies: Condition
    inputs: FilesOfCase
    # A result is redone when the repr of its params changes, so they must print alike in every call.
    params: Callable[[Case], dict[str, Any]] = _no_params
    # The main stages are written out in workflow/rules. Any other gets its rule from workflow/rules/listed.smk.
    is_written_out: bool = False

    @property
    def stem(self) -> str:
        return PurePath(self.output).stem


@dataclass(frozen=True, kw_only=True)
class Table:
    """The file <name>.csv, which a sweep has if the table `applies` to any of its cases.

    Its script is workflow/scripts/tables/<name>.py. There `task.inputs` lists the `inputs` of each such case, and then
    the other `tables` that it reads. `task.params` has the "setups" of all cases, and any other `params`.
    """

    name: str
    caption: str
    applies: Condition
    inputs: FilesOfCase = _no_files
    tables: tuple[str, ...] = ()
    # This function is given the cases that the table applies to.
    params: Callable[[list[Case]], dict[str, Any]] = _no_params
    # Its rule has the table's name, unless a target or a simulation already has that.
    other_rule_name: str = ""
    # Whether each case's tables.html shows that case's rows. If so, the table needs a column `case`.
    is_on_case_pages: bool = True
    # Its place on the tables.html of all cases, counted from 1; None leaves it out.
    place_on_sweep_page: int | None = None

    @property
    def rule(self) -> str:
        return self.other_rule_name or self.name

    def cases(self, paths: Paths) -> list[Case]:
        return [case for case in paths.cases.values() if self.applies(case)]

    def files(self, paths: Paths) -> list[str]:
        files = []
        for case in self.cases(paths):
            files += flattened(self.inputs(paths, case))
        return files + [paths.table(name) for name in self.tables]


@dataclass(frozen=True)
class PlannedFigure:
    """One figure of a sweep. `kind` is the name of its entry, and so of its script."""

    kind: str
    name: str
    files: Files
    params: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class CaseFigure:
    """The figure figures/<case>/<name>.png, with its PDF, for each case that it `applies` to.

    Its script is workflow/scripts/figures/<name>.py, which gets the `inputs` as `task.files`, and the case's "setup" in
    `task.params`.
    """

    name: str
    caption: str
    applies: Condition
    inputs: FilesOfCase

    def plan(self, paths: Paths, case: Case) -> Iterable[PlannedFigure]:
        if self.applies(case):
            yield PlannedFigure(self.name, self.name, self.inputs(paths, case))


@dataclass(frozen=True, kw_only=True)
class CaseFigureSeries:
    """Several figures of one case that share a script and a caption, such as one for each model.

    `plan` lists them. The name of each must begin with the series' `name`, by which its caption is found.
    """

    name: str
    caption: str
    plan: Callable[[Paths, Case], Iterable[PlannedFigure]]


@dataclass(frozen=True)
class View:
    """The `cases` that one figure across the cases shows, and the parameters on its axes, which are `swept`.

    The `label` ends the figure's name, if its entry makes several.
    """

    cases: Sequence[Case]
    swept: tuple[str, ...] = ()
    label: str = ""


def _all_cases(paths: Paths) -> list[View]:
    return [View(list(paths.cases.values()))]


@dataclass(frozen=True, kw_only=True)
class SweepFigure:
    """The figure figures/<name>.png, with its PDF, which is drawn if the sweep has all the `tables` that it reads.

    Its script is workflow/scripts/figures/<name>.py, which gets the tables by name as `task.files`. There is a figure
    for each of the `views`, whose "setups", "swept" and "label" are in `task.params`.
    """

    name: str
    caption: str
    tables: tuple[str, ...]
    views: Callable[[Paths], Iterable[View]] = _all_cases

    def plan(self, paths: Paths) -> Iterable[PlannedFigure]:
        files = {name: paths.table(name) for name in self.tables}
        for view in self.views(paths):
            name = f"{self.name}_{view.label}" if view.label else self.name
            params = {"setups": [case.setup for case in view.cases], "swept": view.swept, "label": view.label}
            yield PlannedFigure(self.name, name, files, params)
