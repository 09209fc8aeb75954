"""The figures across a sweep's cases. The overview shows them in this order.

To add one, add an entry to `SWEEP_FIGURES` and write its script, workflow/scripts/figures/<name>.py.
"""

from collections.abc import Iterator, Sequence

from vmsim.molecule import published
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.models import PREDICTIVE
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.entries import (
    Condition,
    SweepFigure,
    View,
    has_driven_seeds,
    has_ensembles,
    has_molecule,
    has_steady_seeds,
)
from vmsim.sweep.plan.paths import Paths
from vmsim.sweep.plan.swept import swept_pairs, swept_parameters


def _cases_where(condition: Condition, paths: Paths) -> list[Case]:
    return [case for case in paths.cases.values() if condition(case)]


def _varying(cases: Sequence[Case], family: str | None) -> tuple[str, ...]:
    """The parameters that differ between the scenes of one `family`, and then those that differ between the cases."""
    of_scenes: list[str] = []
    for case in cases:
        for scene in case.scenes:
            if scene.family == family:
                of_scenes += [name for name, _ in scene.values]

    rows = [case.setup.parameters for case in cases]
    shared = [name for name in rows[0] if name != "shape" and all(name in row for row in rows)]
    of_cases = [name for name in shared if len({row[name] for row in rows}) > 1]
    return (*dict.fromkeys(of_scenes), *of_cases)


def _noisy_families(paths: Paths) -> Iterator[View]:
    noisy = _cases_where(has_ensembles, paths)
    for family in dict.fromkeys(scene.family for case in noisy for scene in case.scenes):
        cases = [case for case in noisy if paths.scenes_of(case, family)]
        if swept := _varying(cases, family):
            yield View(cases, swept, label=family)


def _noisy_seeds(paths: Paths) -> Iterator[View]:
    noisy = _cases_where(has_ensembles, paths)
    cases = [case for case in noisy if isinstance(case.ensembles[0].noiseless, RunJob)]
    if not cases:
        return
    if swept := _varying(cases, None):
        yield View(cases, swept)


def _families(paths: Paths) -> Iterator[View]:
    cases_of_family: dict[str, list[Case]] = {}
    for name, families in paths.families.items():
        for family in families:
            cases_of_family.setdefault(family, []).append(paths.cases[name])
    for family, cases in cases_of_family.items():
        if swept := _varying(cases, family):
            yield View(cases, swept, label=family)


def _driven_seeds(paths: Paths) -> Iterator[View]:
    cases = _cases_where(has_driven_seeds, paths)
    for name in swept_parameters([case.setup for case in cases]):
        yield View(cases, (name,), label=name)


def _published_discs(paths: Paths) -> Iterator[View]:
    steady = _cases_where(has_steady_seeds, paths)
    cases = [case for case in steady if published.disc_rotation(case.setup.condensate, case.setup.geometry)]
    if cases:
        yield View(cases)


def _protocol_and_noise_parameters(paths: Paths) -> set[str]:
    """These change nothing of a fit, a model or a steady orbit, so figures of those are not drawn against them."""
    return {name for case in _cases_where(has_molecule, paths) for name, _ in case.setup.swept_values}


def _has_prediction(case: Case) -> bool:
    return case.has_molecule and not case.setup.protocol and any(model in PREDICTIVE for model in case.models)


def _each_swept_pair(paths: Paths) -> Iterator[View]:
    cases = _cases_where(_has_prediction, paths)
    left_out = _protocol_and_noise_parameters(paths)
    for pair in swept_pairs([case.setup for case in cases]):
        if left_out.isdisjoint(pair):
            yield View(cases, pair, label="_".join(pair))


def _each_swept_parameter(condition: Condition, paths: Paths) -> Iterator[View]:
    cases = _cases_where(condition, paths)
    left_out = _protocol_and_noise_parameters(paths)
    for name in swept_parameters([case.setup for case in cases]):
        if name not in left_out:
            yield View(cases, (name,), label=name)


SWEEP_FIGURES = [
    SweepFigure(
        name="broken",
        caption=(
            "The share of shots whose wall broke, with its 68 % interval. A cross is that share at the other cutoff, "
            "and the shading is where the wall breaks without noise."
        ),
        tables=("ensembles",),
        views=_noisy_families,
    ),
    SweepFigure(
        name="noisy_orbits",
        caption=(
            "The share of shots that keep the noiseless regime, with its 68 % interval. Beside it is their mean "
            "period with its standard error. The pale bars are the periods' standard deviation."
        ),
        tables=("ensembles",),
        views=_noisy_seeds,
    ),
    SweepFigure(
        name="outcomes",
        caption="What became of each scene, against the swept values. An open marker is not trusted to its end.",
        tables=("scenes",),
        views=_families,
    ),
    SweepFigure(
        name="swing",
        caption=(
            "How far each seed's vortices part along the trap under the protocol, against what is swept. A marker "
            "shows the kind of motion: an irregular one changed between swinging and turning."
        ),
        tables=("orbits",),
        views=_driven_seeds,
    ),
    SweepFigure(
        name="published_rotation",
        caption="The rate of rotation in a disc, beside Fig. 1b of Calderaro et al., arXiv:1609.03966.",
        tables=("orbits",),
        views=_published_discs,
    ),
    SweepFigure(
        name="map",
        caption=(
            "Where the pendulum exists, and the period of its small swings, from the best model that each case has."
        ),
        tables=("cases",),
        views=_each_swept_pair,
    ),
    SweepFigure(
        name="orbits",
        caption="The GPE's period and regime from each seed, across the cases. Error bars are from seed and grid.",
        tables=("orbits",),
        views=lambda paths: _each_swept_parameter(has_steady_seeds, paths),
    ),
    SweepFigure(
        name="sweep",
        caption=(
            "Across the cases: the minimum of V(d), the domain wall's tension over its closed form σ_J, and the best "
            "model's outer saddle and pendulum period."
        ),
        tables=("cases",),
        views=lambda paths: _each_swept_parameter(has_molecule, paths),
    ),
    SweepFigure(
        name="potentials",
        caption="V(d) and its fit for each pair of ν and g₁₂, with the domain wall's tension σ_J as a slope.",
        tables=("energies", "parameters"),
        views=lambda paths: [View(_cases_where(has_molecule, paths))],
    ),
]
