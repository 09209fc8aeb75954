"""The figures of one case. The overview shows them in this order.

To add a figure, add an entry to `CASE_FIGURES` and write its script, workflow/scripts/figures/<name>.py.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from vmsim.scenes.rules import is_one_molecule
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.entries import (
    CaseFigure,
    CaseFigureSeries,
    Files,
    PlannedFigure,
    case_files,
    has_driven_seeds,
    has_ensembles,
    has_molecule,
    has_seeds,
    has_steady_seeds,
)
from vmsim.sweep.plan.given_units import given_units
from vmsim.sweep.plan.paths import Paths

_STRIPS_A_PAGE = 4


class Details(NamedTuple):
    """What a case's figures need beside its setup: the `units` that were given, and each family's number of scenes."""

    units: dict[str, tuple[str, float]]
    family_sizes: dict[str, int]


def details_of(case: Case) -> Details:
    family_sizes = Counter(scene.family for scene in case.scenes)
    return Details(given_units(case), dict(family_sizes))


def _anatomy(paths: Paths, case: Case) -> Files:
    return {"anatomy": paths.simulation(case.anatomy)}


def _ensembles(paths: Paths, case: Case) -> Files:
    return {"ensembles": paths.ensembles_of(case)}


def _has_ensemble_of_one_molecule(case: Case) -> bool:
    return any(is_one_molecule(ensemble.noiseless.vortices) for ensemble in case.ensembles)


def _ensembles_of_one_molecule(paths: Paths, case: Case) -> Files:
    pairs = zip(paths.ensembles_of(case), case.ensembles, strict=True)
    return {"ensembles": [path for path, ensemble in pairs if is_one_molecule(ensemble.noiseless.vortices)]}


def _for_each_family(kind: str, paths: Paths, case: Case) -> Iterator[PlannedFigure]:
    for family in paths.families[case.name]:
        yield PlannedFigure(kind, f"{kind}_{family}", {"scenes": paths.scenes_of(case, family)}, {"family": family})


def _strip_name(family: str, page: int) -> str:
    """Pages count from 1. The number stands before the family's label, so that it cannot be part of another label."""
    return f"scene_strip_{family}" if page == 1 else f"scene_strip{page}_{family}"


def _pages_of_strips(paths: Paths, case: Case) -> Iterator[PlannedFigure]:
    for family in paths.families[case.name]:
        scenes = paths.scenes_of(case, family)
        runs = paths.simulations(scene.job for scene in case.scenes if scene.family == family)
        for page, start in enumerate(range(0, len(scenes), _STRIPS_A_PAGE), start=1):
            on_page = slice(start, start + _STRIPS_A_PAGE)
            files = {"scenes": scenes[on_page], "runs": runs[on_page]}
            params = {"family": family, "scenes_before": start, "next_page": _strip_name(family, page + 1)}
            yield PlannedFigure("scene_strip", _strip_name(family, page), files, params)


def _is_equal_and_steady(case: Case) -> bool:
    """Whether the two components are alike and no protocol acts, as a phase portrait assumes."""
    return case.setup.condensate.is_equal and not case.setup.protocol


def _needs_paths(case: Case) -> bool:
    """In a steady channel with equal components, the portraits and the figure of the drift show the seeds instead."""
    return has_seeds(case) and not (case.setup.geometry.lets_drift and _is_equal_and_steady(case))


def _portraits(paths: Paths, case: Case) -> Iterator[PlannedFigure]:
    if not (_is_equal_and_steady(case) and case.setup.geometry.symmetry.mirrors):
        return
    for model, path in reversed(paths.portraits_of(case).items()):
        files = {"trajectories": paths.file(case.name, "trajectories.nc"), "portrait": path}
        yield PlannedFigure("portrait", f"portrait_{model}", files, {"model": model})


def _has_drifting_seed(case: Case) -> bool:
    return has_steady_seeds(case) and case.setup.geometry.lets_drift and any(run.centre_y for run in case.runs)


def _has_several_boxes(case: Case) -> bool:
    """Whether some method was scanned in more than one box."""
    scans_by_method = Counter(scan.method for scan in case.scans)
    return case.has_molecule and max(scans_by_method.values()) > 1


CASE_FIGURES: list[CaseFigure | CaseFigureSeries] = [
    CaseFigure(
        name="trap",
        caption=(
            "Your potential above its floor, as the solver's grid has it: whole, with the cloud's edge; its bottom "
            "alone, on a scale that the walls pass; and cuts through the origin, beside the file's own points."
        ),
        applies=lambda case: bool(case.setup.geometry.findings),
        inputs=_anatomy,
    ),
    CaseFigure(
        name="fan",
        caption="The paths of some noisy shots, round the noiseless ones in black.",
        applies=has_ensembles,
        inputs=_ensembles,
    ),
    CaseFigure(
        name="unbroken",
        caption=(
            "The share of shots in which no wall has broken yet, with its 68 % interval. The dotted line is when the "
            "noiseless wall breaks."
        ),
        applies=has_ensembles,
        inputs=_ensembles,
    ),
    CaseFigure(
        name="histogram",
        caption="The shots' periods, by regime. Shots with no period are counted in the heading.",
        applies=_has_ensemble_of_one_molecule,
        inputs=_ensembles_of_one_molecule,
    ),
    CaseFigure(
        name="mean_density",
        caption="Each component's density at the last time, averaged over the shots as a camera would.",
        applies=has_ensembles,
        inputs=_ensembles,
    ),
    CaseFigureSeries(
        name="scene_paths",
        caption=(
            "Each vortex's path, with its births, deaths and swaps of partner. Grey bars join partners at the start. "
            "Paths are pale after the time until which a finer grid agrees."
        ),
        plan=lambda paths, case: _for_each_family("scene_paths", paths, case),
    ),
    CaseFigureSeries(
        name="scene_strip",
        caption=(
            "Both densities and the relative phase, through each scene. The dashed lines are domain walls, and rings "
            "are beams. Triangles point up at positive vortices, and are blue for component 1. A frame is pale once a "
            "finer grid disagrees."
        ),
        plan=_pages_of_strips,
    ),
    CaseFigureSeries(
        name="scene_counts",
        caption=(
            "Against time: the protocol if there is one, the vortices of the most eventful scene, and how many there "
            "are in each scene. In the shaded time a finer grid disagrees."
        ),
        plan=lambda paths, case: _for_each_family("scene_counts", paths, case),
    ),
    CaseFigure(
        name="turns",
        caption=(
            "The protocol, and below it each seed's separation, and the time and size of each of its turns or swings."
        ),
        applies=has_driven_seeds,
        inputs=case_files("trajectories.nc"),
    ),
    CaseFigure(
        name="paths",
        caption=(
            "Both vortices' paths in the GPE, inside the outline of the trap. Each panel is headed by its seed's "
            "separation. Pale lines were not simulated, but follow by time reversal."
        ),
        applies=_needs_paths,
        inputs=case_files("trajectories.nc"),
    ),
    CaseFigureSeries(
        name="portrait",
        caption=(
            "The model's phase portrait for a centred molecule, beside the GPE's orbits from the same seeds. A ring "
            "marks each run's start, and only the solid GPE lines were simulated. The pale ones are their mirror "
            "images, by time reversal or by exchanging the components. Grey lines are contours of the energy. The "
            "small panels reach out to the walls."
        ),
        plan=_portraits,
    ),
    CaseFigure(
        name="poincare",
        caption=(
            "Poincaré sections at each off-centre seed's energy: where the molecule's centre is, each time that it "
            "points and turns as it did at the start. A regular orbit's points lie on a curve, and a chaotic one's "
            "fill an area."
        ),
        applies=lambda case: case.has_billiard,
        inputs=case_files("billiard.nc"),
    ),
    CaseFigure(
        name="rotation",
        caption=(
            "The rate at which a centred molecule turns, against its size. The domain wall turns it clockwise; filled "
            "cores and the trap's wall turn it the other way."
        ),
        applies=lambda case: has_steady_seeds(case) and case.setup.geometry.symmetry.round,
        inputs=lambda paths, case: {
            "trajectories": paths.file(case.name, "trajectories.nc"),
            **paths.portraits_of(case),
        },
    ),
    CaseFigure(
        name="periods",
        caption="For each seed: the period, each model's error, and how far its orbit strays from the GPE's.",
        applies=has_steady_seeds,
        inputs=case_files("trajectories.nc", "comparison.csv"),
    ),
    CaseFigure(
        name="regimes",
        caption="The regime of each seed, in the GPE and in each model.",
        applies=has_steady_seeds,
        inputs=case_files("trajectories.nc", "comparison.csv"),
    ),
    CaseFigure(
        name="snapshots",
        caption=(
            "Both densities and the relative phase, early and late in one GPE run, an unbound one if there is one. "
            "The dashed line of relative phase π is the domain wall."
        ),
        applies=has_seeds,
        inputs=lambda paths, case: {
            "trajectories": paths.file(case.name, "trajectories.nc"),
            "runs": paths.simulations(case.runs),
        },
    ),
    CaseFigure(
        name="drift",
        caption=(
            "Off-centre molecules: the two-field GPE beside the four-dimensional models. The GPE runs on a ribbon, "
            "whose counterflow slows the drift."
        ),
        applies=_has_drifting_seed,
        inputs=lambda paths, case: {
            "trajectories": paths.file(case.name, "trajectories.nc"),
            "comparison": paths.file(case.name, "comparison.csv"),
            **paths.model_sources(case, case.models),
        },
    ),
    CaseFigure(
        name="potential",
        caption=(
            "The interaction V(d) in the twisted RP² box, with the fit (dotted outside its window) and, below, the "
            "residuals. The published curve, if there is one, is shifted to meet the scan's minimum."
        ),
        applies=has_molecule,
        inputs=lambda paths, case: {"scans": paths.simulations(case.scans), "fit": paths.file(case.name, "fit.csv")},
    ),
    CaseFigure(
        name="boxes",
        caption="W(d) in boxes of several sizes L. A larger box adds only the flow energy 2π ln L.",
        applies=_has_several_boxes,
        inputs=lambda paths, case: {"scans": paths.simulations(case.scans)},
    ),
    CaseFigure(
        name="anatomy",
        caption="A pinned molecule: the relative phase and both densities, and cuts beside the exact Josephson vortex.",
        applies=has_molecule,
        inputs=_anatomy,
    ),
    CaseFigure(
        name="box_phase",
        caption=(
            "Total and relative phase in the twisted RP² box, and what is left of the total once a simple vortex is "
            "divided out."
        ),
        applies=has_molecule,
        inputs=_anatomy,
    ),
]
