"""How many batches of shots a case takes, found without planning them."""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from vmsim.geometry.placement import Placement
from vmsim.sweep.config.families import Family, Member
from vmsim.sweep.config.quantities import Quantity
from vmsim.sweep.config.scenes import SceneSection
from vmsim.sweep.config.schema import SeedGrid
from vmsim.sweep.config.sweepable import as_config, tree_of, with_choice
from vmsim.sweep.jobs.costs import shot_seconds
from vmsim.sweep.plan.ensembles import batch_count, plan_ensembles
from vmsim.sweep.plan.planner import Planner
from vmsim.sweep.plan.runs import plan_runs, seed_grids
from vmsim.sweep.plan.scenes import plan_scenes, scene_count

Item = TypeVar("Item")


def distinct_seeds(grids: Sequence[SeedGrid]) -> list[tuple[float, ...]]:
    """Each has the numbers of a Placement."""
    of_grids = (itertools.product(*(getattr(grid, name) for name in Placement._fields)) for grid in grids)
    return list(dict.fromkeys(itertools.chain.from_iterable(of_grids)))


def _sum_of_rising(function: Callable[[Item], int], items: Sequence[Item]) -> int:
    """The sum of a function that never falls along the `items`, from its values at a few of them."""

    def after_first(first: int, at_first: int, last: int, at_last: int) -> int:
        if at_first == at_last or last - first == 1:
            return (last - first) * at_last
        middle = (first + last) // 2
        at_middle = function(items[middle])
        return after_first(first, at_first, middle, at_middle) + after_first(middle, at_middle, last, at_last)

    if len(items) < 2:
        return sum(map(function, items))
    at_start = function(items[0])
    return at_start + after_first(0, at_start, len(items) - 1, function(items[-1]))


class _Batches:
    """Counts one case's batches of shots.

    Their number depends on what a shot costs, and that rises with a scene's duration and with a seed's separation.
    So it is enough to plan a single shot of a few scenes and seeds.
    """

    def __init__(self, family: Family, case: Member) -> None:
        self._entry = family.name
        self._setup = case.setup
        self._sections = family.sections_of(case.setup)

    def _of_sample(self, seeds: list[SeedGrid], scenes: dict[str, SceneSection]) -> int:
        noise = self._sections.noise
        sample = {"seeds": seeds, "scenes": scenes, "noise": noise.model_copy(update={"shots": 1})}
        plan = Planner(self._entry, self._sections.model_copy(update=sample), self._setup)
        (ensemble,) = plan_ensembles(plan, plan_runs(plan), plan_scenes(plan))
        seconds = shot_seconds(ensemble.batches[0])
        repeated = math.ceil(noise.check_share * noise.shots) if ensemble.checks else 0
        return batch_count(noise.shots, seconds) + batch_count(repeated, seconds)

    def _of_seed(self, seed: tuple[float, ...]) -> int:
        grid = {name: (value,) for name, value in zip(Placement._fields, seed, strict=True)}
        return self._of_sample([SeedGrid().model_copy(update=grid)], {})

    def _of_scene(self, label: str, tree: dict[str, Any], preparation: str, duration: Quantity | None) -> int:
        first = with_choice(tree, {("duration",): duration} if duration else {})
        scene = SceneSection.model_validate(as_config(first) | {"preparation": preparation})
        return self._of_sample([], {label: scene})

    def _of_scenes(self, label: str, section: SceneSection) -> int:
        tree = tree_of(section)
        by_unit: dict[str, list[Quantity | None]] = {}
        for duration in sorted(section.duration or ()):
            by_unit.setdefault(duration.unit, []).append(duration)
        total = 0
        for preparation in section.preparation:
            for durations in by_unit.values() or [[None]]:
                total += _sum_of_rising(partial(self._of_scene, label, tree, preparation), durations)
        placements = scene_count(section) // (len(section.preparation) * len(section.duration or [None]))
        return placements * total

    def count(self) -> int:
        if self._setup.noise is None:
            return 0
        seeds = distinct_seeds(seed_grids(self._sections, self._setup.geometry))
        seeds.sort(key=lambda seed: math.hypot(seed[0], seed[1]))
        of_scenes = sum(self._of_scenes(label, section) for label, section in self._sections.scenes.items())
        return _sum_of_rising(self._of_seed, seeds) + of_scenes


def batches_of(family: Family, case: Member) -> int:
    """Of one of the family's cases."""
    return _Batches(family, case).count()


def _magnitude(value: float | Quantity) -> float:
    return abs(value.value if isinstance(value, Quantity) else value)


def batches_of_cheapest(family: Family) -> int:
    """Of the family's cheapest case. A shot is cheapest at an end of each swept value, or where that is nearest 0."""
    cheapest = [values[0] for values in family.axes]
    fewest = batches_of(family, family.member(cheapest))
    for index, values in enumerate(family.axes):
        if len(values) == 1:
            continue
        nearest_zero = min(values, key=_magnitude)
        for value in sorted({min(values), max(values), nearest_zero} - {values[0]}):
            trial = [*cheapest[:index], value, *cheapest[index + 1 :]]
            batches = batches_of(family, family.member(trial))
            if batches < fewest:
                cheapest = trial
                fewest = batches
    return fewest
