"""Which figures a sweep has, and the files that each reads. The overview shows them in this order."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from vmsim.condensate.setup import Setup
from vmsim.molecule import published
from vmsim.scenes.rules import is_one_molecule
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.models import PREDICTIVE
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.given_units import given_units
from vmsim.sweep.plan.paths import Paths
from vmsim.sweep.plan.swept import swept_pairs, swept_parameters

# Each figure's input files, by name.
Figures = dict[str, dict[str, Any]]
STRIPS_A_PAGE = 4


class Details(NamedTuple):
    """What a case's figures need beside its setup: the `units` that were given, and each family's number of scenes."""

    units: dict[str, tuple[str, float]]
    family_sizes: dict[str, int]


def details_of(case: Case) -> Details:
    return Details(given_units(case), dict(Counter(scene.family for scene in case.scenes)))


class SweepFigure(NamedTuple):
    """Its input files by name, the cases that it shows, and the parameters on its axes."""

    inputs: dict[str, str]
    setups: list[Setup]
    swept: tuple[str, ...] = ()


def of_molecule(paths: Paths, case: Case) -> Figures:
    scans, anatomy = {"scans": paths.simulations(case.scans)}, {"anatomy": paths.simulation(case.anatomy)}
    tracks = {"trajectories": paths.file(case.name, "trajectories.nc")}
    compared = tracks | {"comparison": paths.file(case.name, "comparison.csv")}
    geometry, equal, steady = case.setup.geometry, case.setup.condensate.is_equal, not case.setup.protocol
    figures: Figures = {"turns": tracks} if case.runs and not steady else {}
    if case.runs and not (geometry.lets_drift and equal and steady):
        figures["paths"] = tracks
    for model, path in reversed(paths.portraits_of(case).items()):
        if equal and steady and geometry.symmetry.mirrors:
            figures[f"portrait_{model}"] = tracks | {"portrait": path}
    if case.has_billiard:
        figures["poincare"] = paths.billiard_of(case)
    if case.runs and steady and geometry.symmetry.round:
        figures["rotation"] = tracks | paths.portraits_of(case)
    if case.runs:
        figures |= {"periods": compared, "regimes": compared} if steady else {}
        figures["snapshots"] = {**tracks, "runs": paths.simulations(case.runs)}
    if geometry.lets_drift and steady and any(run.centre_y for run in case.runs):
        figures["drift"] = compared | paths.model_sources(case, case.models)
    figures["potential"] = {**scans, "fit": paths.file(case.name, "fit.csv")}
    if max(Counter(scan.method for scan in case.scans).values()) > 1:
        figures["boxes"] = scans
    return figures | {"anatomy": anatomy, "box_phase": anatomy}


def strip_name(family: str, page: int) -> str:
    """Pages count from 1. The number stands before the family's label, so that it cannot be part of another label."""
    return f"scene_strip_{family}" if page == 1 else f"scene_strip{page}_{family}"


def of_scenes(paths: Paths, case: Case, family: str) -> Figures:
    files = paths.scenes_of(case, family)
    runs = paths.simulations(scene.job for scene in case.scenes if scene.family == family)
    figures: Figures = {f"scene_paths_{family}": {"scenes": files}}
    for page, first in enumerate(range(0, len(files), STRIPS_A_PAGE), 1):
        own = slice(first, first + STRIPS_A_PAGE)
        figures[strip_name(family, page)] = {"scenes": files[own], "runs": runs[own]}
    return figures | {f"scene_counts_{family}": {"scenes": files}}


def of_ensembles(paths: Paths, case: Case) -> Figures:
    files = dict(zip(paths.ensembles_of(case), (ensemble.noiseless for ensemble in case.ensembles), strict=True))
    single = [path for path, job in files.items() if is_one_molecule(job.vortices)]
    shown = {"fan": list(files), "unbroken": list(files), "histogram": single, "mean_density": list(files)}
    return {name: {"ensembles": own} for name, own in shown.items() if own}


def _varying(cases: Sequence[Case], family: str | None) -> list[str]:
    """What differs between these cases, or between their scenes of one `family`."""
    rows = [case.setup.parameters for case in cases]
    shared = [name for name in rows[0] if name != "shape" and all(name in row for row in rows)]
    of_scene = (name for case in cases for scene in case.scenes if scene.family == family for name, _ in scene.values)
    return [*dict.fromkeys(of_scene), *(name for name in shared if len({row[name] for row in rows}) > 1)]


def _across_scenes(paths: Paths, shown: dict[str, list[str]]) -> dict[str, SweepFigure]:
    figures, noisy = {}, [case for case in paths.cases.values() if case.ensembles]
    scenes, ensembles = ({name: paths.file(f"{name}.csv")} for name in ("scenes", "ensembles"))
    for family in dict.fromkeys(scene.family for case in noisy for scene in case.scenes):
        cases = [case for case in noisy if paths.scenes_of(case, family)]
        if swept := _varying(cases, family):
            figures[f"broken_{family}"] = SweepFigure(ensembles, [case.setup for case in cases], tuple(swept))
    seeded = [case for case in noisy if isinstance(case.ensembles[0].noiseless, RunJob)]
    if seeded and (swept := _varying(seeded, None)):
        figures["noisy_orbits"] = SweepFigure(ensembles, [case.setup for case in seeded], tuple(swept))
    for family in dict.fromkeys(family for families in shown.values() for family in families):
        cases = [paths.cases[name] for name, families in shown.items() if family in families]
        if swept := _varying(cases, family):
            figures[f"outcomes_{family}"] = SweepFigure(scenes, [case.setup for case in cases], tuple(swept))
    return figures


def across_cases(paths: Paths, shown: dict[str, list[str]]) -> dict[str, SweepFigure]:
    """`shown` has the families of scenes that each case shows."""
    cases, orbits = ({name: paths.file(f"{name}.csv")} for name in ("cases", "orbits"))
    setups, driven = [case.setup for case in paths.molecular.values()], [case.setup for case in paths.driven]
    steady = [case for case in paths.molecular.values() if not case.setup.protocol]
    with_runs = [case.setup for case in steady if case.runs]
    predicted = [case.setup for case in steady if set(case.models) & set(PREDICTIVE)]
    # A protocol or noise changes nothing of what the other figures show.
    dials = {name for setup in setups for name, _ in setup.dials}
    figures = _across_scenes(paths, shown)
    figures |= {f"swing_{name}": SweepFigure(orbits, driven, (name,)) for name in swept_parameters(driven)}
    if discs := [setup for setup in with_runs if published.disc_rotation(setup.condensate, setup.geometry)]:
        figures["published_rotation"] = SweepFigure(orbits, discs)
    for pair in (pair for pair in swept_pairs(predicted) if dials.isdisjoint(pair)):
        figures[f"map_{'_'.join(pair)}"] = SweepFigure(cases, predicted, pair)
    for kind, table, own in ("orbits", orbits, with_runs), ("sweep", cases, setups):
        figures |= {
            f"{kind}_{name}": SweepFigure(table, own, (name,)) for name in swept_parameters(own) if name not in dials
        }
    tables = {name: paths.file(f"{name}.csv") for name in ("energies", "parameters")}
    return figures | ({"potentials": SweepFigure(tables, setups)} if setups else {})
