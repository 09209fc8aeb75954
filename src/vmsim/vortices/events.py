"""What can happen to vortices: births, deaths, and changes of the domain walls between them."""

from typing import NamedTuple


class Causes(NamedTuple):
    """The kinds of event in which a track begins, or in which one ends."""

    as_a_pair: str
    at_the_edge: str
    unknown: str


BIRTHS = Causes(as_a_pair="pair_created", at_the_edge="wall_entry", unknown="found")
DEATHS = Causes(as_a_pair="pair_annihilated", at_the_edge="wall_exit", unknown="lost")
EVENT_KINDS = (*BIRTHS, *DEATHS, "partners_swapped", "wall_reached_edge", "wall_left_edge")

# In ħ/(μ+ν): the times of looks are rounded, so two that differ by less than this are the same.
TIME_ROUND_OFF = 1e-9


class Event(NamedTuple):
    """Something that happened at (`x`, `y`), in ξ, to the vortices whose `tracks` have these numbers.

    Its `kind` is one of EVENT_KINDS, and its `time` is that of the first look to show it.
    """

    time: float
    kind: str
    x: float
    y: float
    tracks: tuple[int, ...]
