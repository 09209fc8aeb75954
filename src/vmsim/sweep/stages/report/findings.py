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
from vmsim.sweep.stages.analyse.trajectories import trajectories
from vmsim.sweep.stages.report.rounding import percent, significant, with_error
from vmsim.sweep.stages.report.scene_findings import EnsembleRow, SceneRow, ensemble_row, scene_row
from vmsim.sweep.storage.files import read_dataset, read_table

# No period is known better than this share: it is what the time step and the grid leave in an ordinary orbit.
_LEAST_ERROR = 0.002


class Concern(NamedTuple):
    """Something that needs attention. `file` is where to read more."""

    case: str
    text: str
    file: str = ""


@dataclass(frozen=True)
class CaseFindings:
    """A table is empty if its job did not finish."""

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
        return Counter(self.orbits.get("regime", []))

    @property
    def outcomes(self) -> Counter[str]:
        return Counter(scene.kind for scene in self.scenes)

    def _period(self, run: Any) -> str:
        shares = run.period_uncertainty / run.period, run.grid_error, run.seed_error, run.roughness_error, _LEAST_ERROR
        period = run.period * self.files.setup.time_unit[0]
        return with_error(period, period * float(np.sqrt(np.nansum(np.square(shares)))))

    def _seed(self, run: Any) -> str:
        return self.files.setup.describe_seed(Placement(*(getattr(run, name) for name in Placement._fields)))

    @property
    def orbit_rows(self) -> list[tuple[str, str, str, str]]:
        return [
            (self._seed(run), run.regime, self._period(run) or self._story(run), run.note)
            for run in self.orbits.itertuples()
        ]

    def _story(self, run: Any) -> str:
        """In place of a period, under a protocol."""
        return run.story + (f"; it decays in {self.files.setup.time(run.decay_time)}" if run.decay_time > 0 else "")

    @property
    def key_numbers(self) -> list[tuple[str, str]]:
        setup, numbers = self.files.setup, []
        if setup.scales:
            numbers.append(("healing length ξ:", setup.length(1)))
        if not setup.condensate.is_equal:
            numbers.append(("polarisation:", significant(setup.condensate.polarisation, 2)))
        for fit in self.fit.itertuples():
            numbers += [("distance of least energy:", setup.length(fit.d_eq))] * bool(fit.d_eq > 0)
        if self.regimes["pendulum"] and not setup.protocol:
            swings = self.orbits[self.orbits["regime"] == "pendulum"].sort_values("period")
            numbers.append(("quickest pendulum:", f"{self._period(next(swings.itertuples()))} {setup.time_unit[1]}"))
        return numbers

    @property
    def models(self) -> list[tuple[str, str, str, str]]:
        return model_errors([self])

    @property
    def failed_checks(self) -> list[Concern]:
        failed = self.checks[~self.checks["passed"].astype(bool)] if len(self.checks) else self.checks
        return [
            Concern(
                self.name,
                f"{row.check.removeprefix(self.name + ': ')} is {row.measured:.4g}, "
                f"not {row.expected:.4g} ± {row.tolerance:.2g}",
                self.files.tables["validation"],
            )
            for row in failed.itertuples()
        ]

    @property
    def seed_notes(self) -> list[Concern]:
        return [Concern(self.name, f"{seed}, {regime}: {note}") for seed, regime, _, note in self.orbit_rows if note]

    @property
    def scene_notes(self) -> list[Concern]:
        rows: list[Any] = [*self.scenes, *self.ensembles]
        return [Concern(self.name, f"{row.label}: {row.note}") for row in rows if row.note]

    @property
    def model_notes(self) -> list[Concern]:
        # A degenerate fit is as good as any.
        fits = [fit for fit in self.fit.itertuples() if fit.note and not fit.note.startswith(DEGENERATE)]
        notes = [f"fit of V(d): {fit.note}" for fit in fits] + list(filter(None, self.fit.get("pin_note", [])))
        concerns = [Concern(self.name, note, self.files.tables["fit"]) for note in notes]
        silent = self.comparison.groupby("model", sort=False) if len(self.comparison) else []
        return concerns + [
            Concern(self.name, f"{model}: {note}", self.files.tables["comparison"])
            for model, rows in silent
            if rows["note"].nunique() == 1 and (note := rows["note"].iloc[0]) and set(rows["regime"]) != {"unreachable"}
        ]


def model_errors(cases: list[CaseFindings]) -> list[tuple[str, str, str, str]]:
    """For each model: its name, its regimes that are right, and its periods' median and greatest error."""
    compared = [
        case.comparison.assign(case="all") for case in cases if len(case.comparison) and not case.files.setup.protocol
    ]
    return [
        (
            row.model,
            f"{row.regimes_right} of {row.compared}",
            percent(row.median_period_error),
            percent(row.max_period_error),
        )
        for row in (tables.summary(pd.concat(compared)).itertuples() if compared else [])
    ]


def gather(files: CaseFiles, missing: Mapping[str, str]) -> CaseFindings:
    made, setup = {name: path for name, path in files.tables.items() if path not in missing}, files.setup
    if "trajectories" in made:
        tracks = read_dataset(made["trajectories"])
    else:
        tracks = trajectories((read_dataset(path, fields=False) for path in files.runs if path not in missing), setup)
    fit, comparison, checks = (
        read_table(made[name]) if name in made else pd.DataFrame() for name in ("fit", "comparison", "validation")
    )
    scenes = [scene_row(setup, path) for path in files.scenes if path not in missing]
    ensembles = [ensemble_row(setup, path) for path in files.ensembles if path not in missing]
    return CaseFindings(files, fit, tables.on_dimension(tracks, "seed"), comparison, checks, scenes, ensembles)
