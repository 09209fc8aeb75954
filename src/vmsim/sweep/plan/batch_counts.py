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
from vmsim.sweep.config.sweepable import Place, as_config, tree_of, with_choice
from vmsim.sweep.jobs.costs import shot_seconds
from vmsim.sweep.plan.ensembles import batch_count, plan_ensembles
from vmsim.sweep.plan.planner import Planner
from vmsim.sweep.plan.runs import plan_runs, seed_grids
from vmsim.sweep.plan.scenes import plan_scenes, scene_count

Item = TypeVar("Item")


def distinct_seeds(grids: Sequence[SeedGrid]) -> list[Placement]:
    """The seeds of all the `grids`, in which one that two grids share stands once."""
    seeds: list[Placement] = []
    for grid in grids:
        axes = [getattr(grid, name) for name in Placement._fields]
        seeds += [Placement(*values) for values in itertools.product(*axes)]
    return list(dict.fromkeys(seeds))


def _sum_of_rising(function: Callable[[Item], int], items: Sequence[Item]) -> int:
    """The sum over the `items` of a function that never falls along them.

    Where it has one value at both ends of a stretch, it has that value all along. So bisection needs few calls of it.
    """

    def sum_after(first: int, value_at_first: int, last: int, value_at_last: int) -> int:
        """From the item after `first` up to and including `last`."""
        if value_at_first == value_at_last or last - first == 1:
            return (last - first) * value_at_last
        middle = (first + last) // 2
        value_at_middle = function(items[middle])
        lower_half = sum_after(first, value_at_first, middle, value_at_middle)
        upper_half = sum_after(middle, value_at_middle, last, value_at_last)
        return lower_half + upper_half

    if not items:
        return 0
    value_at_start = function(items[0])
    if len(items) == 1:
        return value_at_start
    return value_at_start + sum_after(0, value_at_start, len(items) - 1, function(items[-1]))


def _rising_durations(section: SceneSection) -> list[list[Quantity | None]]:
    """A scene's durations, in a rising list for each unit. None stands for that of the `run` section."""
    if section.duration is None:
        return [[None]]
    by_unit: dict[str, list[Quantity | None]] = {}
    for duration in sorted(section.duration):
        by_unit.setdefault(duration.unit, []).append(duration)
    return list(by_unit.values())


class _Batches:
    """Counts one case's batches of shots.

    Their number depends on what a shot costs, and that rises with a scene's duration and with a seed's separation.
    So it is enough to plan a single shot of a few scenes and seeds.
    """

    def __init__(self, family: Family, case: Member) -> None:
        self._family_name = family.name
        self._setup = case.setup
        self._sections = family.sections_of(case.setup)

    def _of_ensemble(self, seeds: list[SeedGrid], scenes: dict[str, SceneSection]) -> int:
        """The batches of one ensemble. The `seeds` and the `scenes` together hold just the one that it starts from."""
        noise = self._sections.noise
        with_one_shot = {"seeds": seeds, "scenes": scenes, "noise": noise.model_copy(update={"shots": 1})}
        plan = Planner(self._family_name, self._sections.model_copy(update=with_one_shot), self._setup)
        (ensemble,) = plan_ensembles(plan, plan_runs(plan), plan_scenes(plan))
        seconds = shot_seconds(ensemble.batches[0])
        repeated_shots = math.ceil(noise.check_share * noise.shots) if ensemble.checks else 0
        return batch_count(noise.shots, seconds) + batch_count(repeated_shots, seconds)

    def _of_seed(self, seed: Placement) -> int:
        grid = {name: (value,) for name, value in seed._asdict().items()}
        return self._of_ensemble([SeedGrid().model_copy(update=grid)], {})

    def _of_scene(self, label: str, tree: dict[str, Any], preparation: str, duration: Quantity | None) -> int:
        """With this `duration`, and with each of its other swept numbers at its first value."""
        choice: dict[Place, Quantity] = {} if duration is None else {("duration",): duration}
        written = as_config(with_choice(tree, choice))
        scene = SceneSection.model_validate(written | {"preparation": preparation})
        return self._of_ensemble([], {label: scene})

    def _of_scenes(self, label: str, section: SceneSection) -> int:
        """Of all the scenes that one entry sweeps. Where their vortices lie makes no difference to the cost."""
        tree = tree_of(section)
        for_each_placement = 0
        scenes_counted = 0
        for preparation in section.preparation:
            of_duration = partial(self._of_scene, label, tree, preparation)
            for durations in _rising_durations(section):
                for_each_placement += _sum_of_rising(of_duration, durations)
                scenes_counted += len(durations)
        placements = scene_count(section) // scenes_counted
        return placements * for_each_placement

    def count(self) -> int:
        if self._setup.noise is None:
            return 0
        seeds = distinct_seeds(seed_grids(self._sections, self._setup.geometry))
        seeds.sort(key=lambda seed: math.hypot(seed.separation_x, seed.separation_y))
        of_scenes = sum(self._of_scenes(label, section) for label, section in self._sections.scenes.items())
        return _sum_of_rising(self._of_seed, seeds) + of_scenes


def batches_of(family: Family, case: Member) -> int:
    """How many batches of shots one of the family's cases takes."""
    return _Batches(family, case).count()


def _magnitude(value: float | Quantity) -> float:
    return abs(value.value if isinstance(value, Quantity) else value)


def batches_of_cheapest(family: Family) -> int:
    """How many batches of shots the family's cheapest case takes.

    Along each swept value, a shot is cheapest at one end, or where the value is nearest 0. So only those are tried.
    """
    cheapest = [values[0] for values in family.axes]
    fewest = batches_of(family, family.member(cheapest))
    for index, values in enumerate(family.axes):
        if len(values) == 1:
            continue
        candidates = {min(values), max(values), min(values, key=_magnitude)}
        already_tried = values[0]
        for value in sorted(candidates - {already_tried}):
            trial = cheapest.copy()
            trial[index] = value
            batches = batches_of(family, family.member(trial))
            if batches < fewest:
                cheapest = trial
                fewest = batches
    return fewest
