"""Which parameters a sweep varies. One counts as swept if it changes while all the others do not."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

from vmsim.condensate.setup import Setup


def groups_along(setups: Sequence[Setup], *swept: str) -> list[list[Setup]]:
    """The sets of cases that differ in each of the `swept` parameters, and in no other."""
    groups = defaultdict(list)
    for setup in setups:
        parameters = setup.parameters
        if all(name in parameters for name in swept):
            fixed = tuple((name, value) for name, value in parameters.items() if name not in swept)
            groups[setup.family, fixed].append(setup)
    return [group for group in groups.values() if _varies_all(group, swept)]


def _varies_all(group: list[Setup], swept: tuple[str, ...]) -> bool:
    """Whether each of the `swept` parameters varies, over at least as many points as two values of each would give."""
    points = {tuple(setup.parameters[name] for name in swept) for setup in group}
    if len(points) < 2 ** len(swept):
        return False
    values_of_each = zip(*points, strict=True)
    return all(len(set(values)) > 1 for values in values_of_each)


def swept_parameters(setups: Sequence[Setup]) -> list[str]:
    """The names of the numbers that are swept, in the order in which the cases have them."""
    names = []
    for setup in setups:
        for name in setup.parameters:
            if name != "shape" and name not in names:
                names.append(name)
    return [name for name in names if groups_along(setups, name)]


def swept_pairs(setups: Sequence[Setup]) -> list[tuple[str, str]]:
    """The pairs of parameters that are swept together, so that a map can be drawn over them."""
    pairs = itertools.combinations(swept_parameters(setups), 2)
    return [pair for pair in pairs if groups_along(setups, *pair)]
