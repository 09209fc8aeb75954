"""Which parameters a sweep varies. One counts as swept if it changes while all the others do not."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

from vmsim.condensate.setup import Setup


def groups_along(setups: Sequence[Setup], *swept: str) -> list[list[Setup]]:
    """The sets of cases that differ in each of the `swept` parameters, and in no other."""
    groups = defaultdict(list)
    for setup in setups:
        if (parameters := setup.parameters).keys() >= set(swept):
            groups[setup.family, *(item for item in parameters.items() if item[0] not in swept)].append(setup)
    return [group for group in groups.values() if _spans(group, swept)]


def _spans(group: list[Setup], swept: tuple[str, ...]) -> bool:
    points = {tuple(setup.parameters[name] for name in swept) for setup in group}
    return len(points) >= 2 ** len(swept) and all(len(set(values)) > 1 for values in zip(*points, strict=True))


def swept_parameters(setups: Sequence[Setup]) -> list[str]:
    names = dict.fromkeys(name for setup in setups for name in setup.parameters if name != "shape")
    return [name for name in names if groups_along(setups, name)]


def swept_pairs(setups: Sequence[Setup]) -> list[tuple[str, str]]:
    return [pair for pair in itertools.combinations(swept_parameters(setups), 2) if groups_along(setups, *pair)]
