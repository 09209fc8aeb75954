"""The numbers of `scenes`, `protocol` and `noise`. Any of them may carry a unit, and any may be swept.

Such a section is handled as a *tree* of dicts and lists, with the Choices of one number at each leaf.
"""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, PlainValidator

from vmsim.sweep.config.quantities import Quantity, parse_quantities

# The keys and indices that lead to a number in a tree, such as ("ramps", 0, "duration").
Place = tuple[str | int, ...]


class Choices(tuple[Quantity, ...]):
    """The values that one number takes. The class tells a leaf of a tree from any other tuple."""


def _choices(value: Any) -> Choices:
    quantities = parse_quantities(value)
    # A zero needs no unit. It takes that of the others, so that a table shows them all in one column.
    units = [quantity.unit for quantity in quantities if quantity.unit]
    zero = Quantity(0.0, units[0] if units else "")
    return Choices(dict.fromkeys(quantity if quantity.value else zero for quantity in quantities))


Sweepable = Annotated[Any, PlainValidator(_choices)]


def tree_of(section: Any) -> Any:
    """A section as dicts and lists, with only the keys that were given."""
    if isinstance(section, BaseModel):
        return {key: tree_of(value) for key, value in section if key in section.model_fields_set}
    if isinstance(section, dict):
        return {key: tree_of(value) for key, value in section.items()}
    if isinstance(section, list):
        return [tree_of(item) for item in section]
    return section


def swept_in(tree: Any, place: Place = ()) -> Iterator[tuple[Place, Choices]]:
    """The place and the values of each number that has more than one value."""
    if isinstance(tree, Choices) and len(tree) > 1:
        yield place, tree
    elif isinstance(tree, dict):
        for key, branch in tree.items():
            yield from swept_in(branch, (*place, key))
    elif isinstance(tree, list):
        for index, branch in enumerate(tree):
            yield from swept_in(branch, (*place, index))


def with_choice(tree: Any, choice: Mapping[Place, Quantity], place: Place = ()) -> Any:
    """The tree with one Quantity at each leaf: that which `choice` has for its place, or else its first."""
    if isinstance(tree, Choices):
        return choice.get(place, tree[0])
    if isinstance(tree, dict):
        return {key: with_choice(branch, choice, (*place, key)) for key, branch in tree.items()}
    if isinstance(tree, list):
        return [with_choice(branch, choice, (*place, index)) for index, branch in enumerate(tree)]
    return tree


def as_config(tree: Any) -> Any:
    """The tree as a config would give it, with numbers and text at its leaves."""
    if isinstance(tree, Choices) and len(tree) == 1:
        return as_config(tree[0])
    if isinstance(tree, Quantity):
        return str(tree) if tree.unit else tree.value
    if isinstance(tree, dict):
        return {key: as_config(branch) for key, branch in tree.items() if branch is not None}
    if isinstance(tree, list | tuple):
        return [as_config(branch) for branch in tree]
    return tree
