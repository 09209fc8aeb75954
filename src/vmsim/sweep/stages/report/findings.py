"""Gather what each case found, from those of its files that were made."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vmsim.geometry.placement import Placement
from vmsim.sweep.models.scan_data import DEGENERATE
from vmsim.sweep.plan.layout import CaseFiles
from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.analyse.run_doubts import LEAST_PERIOD_ERROR
from vmsim.sweep.stages.analyse.trajectories import trajectories
from vmsim.sweep.stages.report.rounding import percent, significant, with_error
from vmsim.sweep.stages.report.scene_findings import EnsembleRow, SceneRow, ensemble_row, scene_row
from vmsim.sweep.storage.files import read_dataset, read_table


class Concern(NamedTuple):
    """Something that needs attention. `file` is where to read more."""

    case: str
    text: str
    file: str = ""


class OrbitRow(NamedTuple):
    """One seed, as text. Under a protocol, `period` tells what the molecule did instead."""

    seed: str
    regime: str
    period: str
    note: str


class ModelRow(NamedTuple):
    """How one model fares against the GPE, as text. The errors are those of its periods."""

    model: str
    regimes_right: str
    median_error: str
    greatest_error: str


@dataclass(frozen=True)
class CaseFindings:
    """What the overview says of one case. A table is empty if its job did not finish."""

    files: CaseFiles
    fit: pd.DataFrame
    orbits: pd.DataFrame
    comparison: pd.DataFrame
    checks: pd.DataFrame
    scenes: list[SceneRow]
    ensembles: list[EnsembleRow]

    @property
    def name(self) -> str:
        return self.files.setup.name

    @property
    def parameters(self) -> str:
        return self.files.setup.description

    @property
    def regimes(self) -> Counter[str]:
        """How many seeds have each regime."""
        return Counter(self.orbits.get("regime", []))

    @property
    def outcomes(self) -> Counter[str]:
        """How many scenes have each kind of outcome."""
        return Counter(scene.kind for scene in self.scenes)

    def _period(self, orbit: Any) -> str:
        """The period with its error, in the unit of time that the case shows; empty if the orbit has none."""
        relative_errors = [
            orbit.period_uncertainty / orbit.period,
            orbit.grid_error,
            orbit.seed_error,
            orbit.roughness_error,
            LEAST_PERIOD_ERROR,
        ]
        relative_error = float(np.sqrt(np.nansum(np.square(relative_errors))))
        factor, _ = self.files.setup.time_unit
        period = orbit.period * factor
        return with_error(period, period * relative_error)

    def _story(self, orbit: Any) -> str:
        """What the molecule did under a protocol, where it has no period."""
        if orbit.decay_time > 0:
            return f"{orbit.story}; it decays in {self.files.setup.time(orbit.decay_time)}"
        return orbit.story

    @property
    def orbit_rows(self) -> list[OrbitRow]:
        rows = []
        for orbit in self.orbits.itertuples():
            placement = Placement(*(getattr(orbit, name) for name in Placement._fields))
            seed = self.files.setup.describe_seed(placement)
            period = self._period(orbit) or self._story(orbit)
            rows.append(OrbitRow(seed, orbit.regime, period, orbit.note))
        return rows

    @property
    def quickest_pendulum(self) -> str:
        """The shortest period of a pendulum, with its unit; empty if there is none, or the case has a protocol."""
        setup = self.files.setup
        if not self.regimes["pendulum"] or setup.protocol:
            return ""
        pendulums = self.orbits[self.orbits["regime"] == "pendulum"].sort_values("period")
        quickest = next(pendulums.itertuples())
        _, unit = setup.time_unit
        return f"{self._period(quickest)} {unit}"

    @property
    def key_numbers(self) -> list[tuple[str, str]]:
        """The label and the value of each number that heads the case's part of the page."""
        setup = self.files.setup
        numbers = []
        if setup.scales:
            numbers.append(("healing length ξ:", setup.length(1)))
        if not setup.condensate.is_equal:
            numbers.append(("polarisation:", significant(setup.condensate.polarisation, 2)))
        for fit in self.fit.itertuples():
            if fit.d_eq > 0:
                numbers.append(("distance of least energy:", setup.length(fit.d_eq)))
        if self.quickest_pendulum:
            numbers.append(("quickest pendulum:", self.quickest_pendulum))
        return numbers

    @property
    def models(self) -> list[ModelRow]:
        return model_errors([self])

    @property
    def failed_checks(self) -> list[Concern]:
        concerns = []
        for row in self.checks.itertuples():
            if not row.passed:
                check = row.check.removeprefix(f"{self.name}: ")
                text = f"{check} is {row.measured:.4g}, not {row.expected:.4g} ± {row.tolerance:.2g}"
                concerns.append(Concern(self.name, text, self.files.tables["validation"]))
        return concerns

    @property
    def seed_notes(self) -> list[Concern]:
        return [Concern(self.name, f"{row.seed}, {row.regime}: {row.note}") for row in self.orbit_rows if row.note]

    @property
    def scene_notes(self) -> list[Concern]:
        rows: list[SceneRow | EnsembleRow] = [*self.scenes, *self.ensembles]
        return [Concern(self.name, f"{row.label}: {row.note}") for row in rows if row.note]

    @property
    def model_notes(self) -> list[Concern]:
        return [*self._notes_on_the_fit(), *self._notes_on_whole_models()]

    def _notes_on_the_fit(self) -> list[Concern]:
        notes = []
        for fit in self.fit.itertuples():
            # A degenerate fit follows V(d) as well as any other, so it needs no attention.
            if fit.note and not fit.note.startswith(DEGENERATE):
                notes.append(f"fit of V(d): {fit.note}")
        notes += [note for note in self.fit.get("pin_note", []) if note]
        return [Concern(self.name, note, self.files.tables["fit"]) for note in notes]

    def _notes_on_whole_models(self) -> list[Concern]:
        """A note that a model has for every seed is about the model, unless no seed could be reached at all."""
        if self.comparison.empty:
            return []
        concerns = []
        for model, rows in self.comparison.groupby("model", sort=False):
            note = rows["note"].iloc[0]
            is_on_every_seed = rows["note"].nunique() == 1
            if note and is_on_every_seed and set(rows["regime"]) != {"unreachable"}:
                concerns.append(Concern(self.name, f"{model}: {note}", self.files.tables["comparison"]))
        return concerns


def model_errors(cases: list[CaseFindings]) -> list[ModelRow]:
    """A row for each model, over the seeds of all those `cases` that have no protocol."""
    comparisons = [case.comparison for case in cases if len(case.comparison) and not case.files.setup.protocol]
    if not comparisons:
        return []
    as_one_case = pd.concat(comparisons).assign(case="all")
    return [
        ModelRow(
            model=row.model,
            regimes_right=f"{row.regimes_right} of {row.compared}",
            median_error=percent(row.median_period_error),
            greatest_error=percent(row.max_period_error),
        )
        for row in tables.summary(as_one_case).itertuples()
    ]


def gather(files: CaseFiles, missing: Mapping[str, str]) -> CaseFindings:
    """Read a case's `files`, but for those that are `missing`."""
    setup = files.setup
    made = {name: path for name, path in files.tables.items() if path not in missing}

    def table(name: str) -> pd.DataFrame:
        return read_table(made[name]) if name in made else pd.DataFrame()

    if "trajectories" in made:
        tracks = read_dataset(made["trajectories"])
    else:
        finished_runs = (read_dataset(path, fields=False) for path in files.runs if path not in missing)
        tracks = trajectories(finished_runs, setup)

    return CaseFindings(
        files=files,
        fit=table("fit"),
        orbits=tables.on_dimension(tracks, "seed"),
        comparison=table("comparison"),
        checks=table("validation"),
        scenes=[scene_row(setup, path) for path in files.scenes if path not in missing],
        ensembles=[ensemble_row(setup, path) for path in files.ensembles if path not in missing],
    )
