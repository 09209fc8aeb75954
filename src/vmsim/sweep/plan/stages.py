"""The stages that write one file for a case. The overview links to those files in this order.

To add a stage, add an entry to `STAGES` and write its script, workflow/scripts/<name>.py.
"""

from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.entries import Files, Stage, has_molecule
from vmsim.sweep.plan.paths import Paths


def _comparison_inputs(paths: Paths, case: Case) -> Files:
    files: dict[str, str | list[str]] = {}
    if case.has_billiard:
        files["billiard"] = paths.file(case.name, "billiard.nc")
    files |= paths.model_sources(case, case.models)
    files["trajectories"] = paths.file(case.name, "trajectories.nc")
    return files


STAGES = [
    Stage(
        name="trajectory",
        output="trajectories.nc",
        applies=has_molecule,
        inputs=lambda paths, case: {
            "runs": paths.simulations(case.runs),
            "smoothed": paths.simulations(case.smoothed_runs),
        },
        is_written_out=True,
    ),
    Stage(
        name="fit",
        output="fit.csv",
        applies=has_molecule,
        inputs=lambda paths, case: {
            "fitted": paths.simulation(case.fit_scan),
            "best": paths.simulation(case.spline_scan),
        },
        params=lambda case: {"best": case.spline_scan, "window": case.fit_window},
        is_written_out=True,
    ),
    Stage(
        name="compare",
        output="comparison.csv",
        applies=has_molecule,
        inputs=_comparison_inputs,
        params=lambda case: {"models": list(case.models)},
        is_written_out=True,
    ),
    Stage(
        name="validate",
        output="validation.csv",
        applies=has_molecule,
        inputs=lambda paths, case: {
            "scans": paths.simulations(case.scans),
            "fit": paths.file(case.name, "fit.csv"),
            "portraits": list(paths.portraits_of(case).values()),
            "trajectories": paths.file(case.name, "trajectories.nc"),
        },
        params=lambda case: {"regimes": list(case.sections.validation.regimes)},
    ),
    Stage(
        name="landscape",
        output="landscape.nc",
        applies=lambda case: bool(case.surveys),
        inputs=lambda paths, case: {"survey": paths.merged_survey(case)},
        params=lambda case: {"survey": case.surveys[0]},
    ),
    Stage(
        name="billiard",
        output="billiard.nc",
        applies=lambda case: case.has_billiard,
        inputs=lambda paths, case: {
            **paths.model_sources(case, ["screened"]),
            "trajectories": paths.file(case.name, "trajectories.nc"),
        },
    ),
]
