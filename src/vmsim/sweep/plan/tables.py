"""The tables that gather rows from all of a sweep's cases. The overview links to them in this order.

To add a table, add an entry to `TABLES` and write its script, workflow/scripts/tables/<name>.py.
"""

from typing import Any

from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.entries import Table, case_files, has_driven_seeds, has_ensembles, has_molecule, has_scenes
from vmsim.sweep.plan.paths import Paths


def _swept_values(cases: list[Case]) -> list[dict[str, Any]]:
    """For each ensemble, the family and the swept values of its scene. That of a seed has an empty family."""
    rows = []
    for case in cases:
        of_scenes = {f"scene_{scene.label}": {"family": scene.family} | dict(scene.values) for scene in case.scenes}
        rows += [of_scenes.get(ensemble.stem, {"family": ""}) for ensemble in case.ensembles]
    return rows


TABLES = [
    Table(
        name="energies",
        caption="The energy of a molecule at each scanned distance.",
        applies=has_molecule,
        inputs=lambda paths, case: paths.simulations(case.scans),
        params=lambda cases: {"cases": [case.name for case in cases for _ in case.scans]},
        is_on_case_pages=False,
    ),
    Table(
        name="parameters",
        caption="The fit of V(d). Lengths are in ξ and energies in W₀.",
        applies=has_molecule,
        inputs=case_files("fit.csv"),
    ),
    Table(
        name="fixed_points",
        caption="Each model's fixed points. Energies are measured from the origin.",
        applies=has_molecule,
        inputs=Paths.portraits_of,
    ),
    Table(
        name="orbits",
        caption="Each GPE run. Times are in ħ/(μ+ν).",
        applies=has_molecule,
        inputs=case_files("trajectories.nc"),
    ),
    Table(
        name="comparison",
        caption="Each model against the GPE, seed by seed.",
        applies=has_molecule,
        inputs=case_files("comparison.csv"),
    ),
    Table(
        name="summary",
        caption="Each model against the GPE. Errors are relative.",
        applies=has_molecule,
        tables=("comparison",),
        place_on_sweep_page=2,
    ),
    Table(
        name="cases",
        caption="What changes from case to case.",
        applies=has_molecule,
        tables=("parameters", "fixed_points", "orbits"),
        params=lambda cases: {"setups": [case.setup for case in cases]},
        is_on_case_pages=False,
        place_on_sweep_page=1,
    ),
    Table(
        name="validation",
        caption="Checks against closed forms, conservation and the paper.",
        applies=has_molecule,
        inputs=case_files("validation.csv"),
        place_on_sweep_page=4,
    ),
    Table(
        name="paper_tables",
        caption="Tables I and II of the paper, beside our fits.",
        applies=has_molecule,
        tables=("parameters",),
        place_on_sweep_page=3,
    ),
    Table(
        name="differences",
        caption="Where the paper's model and the GPE part ways.",
        applies=has_molecule,
        tables=("fixed_points", "comparison"),
    ),
    Table(
        name="turns",
        caption="Each turn or swing under a protocol.",
        applies=has_driven_seeds,
        inputs=case_files("trajectories.nc"),
    ),
    Table(
        name="scenes",
        caption="What became of each scene, without noise.",
        applies=has_scenes,
        inputs=Paths.scenes_of,
        other_rule_name="scene_table",
        place_on_sweep_page=5,
    ),
    Table(
        name="events",
        caption="Each birth, death and swap of partners in the scenes.",
        applies=has_scenes,
        inputs=Paths.scenes_of,
    ),
    Table(
        name="ensembles",
        caption="The statistics of each ensemble of shots, with their standard errors.",
        applies=has_ensembles,
        inputs=Paths.ensembles_of,
        params=lambda cases: {"swept": _swept_values(cases)},
        other_rule_name="ensemble_table",
        place_on_sweep_page=6,
    ),
    Table(
        name="shots",
        caption="What became of each noisy shot.",
        applies=has_ensembles,
        inputs=Paths.ensembles_of,
        other_rule_name="shot_table",
        is_on_case_pages=False,
    ),
]
