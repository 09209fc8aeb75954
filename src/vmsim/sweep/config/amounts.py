"""The numbers of scenes, protocols and noise. Any of them may carry a unit, and any may be swept."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, PlainValidator

from vmsim._support.numerals import NUMBER, normalised, value_of
from vmsim._support.units import HZ_PER_KELVIN, Kind, has_unit, read_quantity
from vmsim.condensate.laboratory import rounded
from vmsim.condensate.setup import Setup
from vmsim.geometry.cells import short
from vmsim.sweep.config.measures import NEEDS_LABORATORY
from vmsim.sweep.config.values import each, expanded, number

Role = Literal["plain", "angle", "length", "time", "energy", "detuning", "nu", "rabi_frequency"]
# Where a number stands in a section.
Place = tuple[str | int, ...]

# Each unit, with its kind, its size in that kind's own unit, and its suffix in the name of a column.
_UNITS: dict[str, tuple[Kind, float, str]] = {
    "um": ("length", 1, "_um"),
    "ms": ("time", 1, "_ms"),
    "Hz": ("frequency", 1, "_hz"),
    "nK": ("energy", 1e-9 * HZ_PER_KELVIN, "_nk"),
    "/um^2": ("density", 1, "_per_um2"),
}
_OTHERS = {
    "%": ("%", 1.0),
    "deg": ("deg", 1.0),
    "degrees": ("deg", 1.0),
    "°": ("deg", 1.0),
    "rad": ("deg", 180 / math.pi),
}
_TAKES: dict[Role, tuple[str, ...]] = {
    "plain": (),
    "angle": ("deg",),
    "length": ("um",),
    "time": ("ms",),
    "energy": ("Hz", "nK"),
    "detuning": ("Hz", "nK"),
    "nu": (),
    "rabi_frequency": ("Hz",),
}


class Amount(NamedTuple):
    value: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{short(self.value)} {self.unit}".strip()

    def column(self, name: str) -> tuple[str, float]:
        return name + (_UNITS[self.unit][2] if self.unit in _UNITS else "_percent" * (self.unit == "%")), self.value

    def tag(self, name: str) -> str:
        """For the name of a folder."""
        return (
            name
            + "_" * name[-1].isdigit()
            + short(rounded(self.value))
            + {"%": "percent", "/um^2": "", "deg": ""}.get(self.unit, self.unit)
        )

    def bare(self, role: Role, setup: Setup) -> float:
        """In vmsim's own units. Raises a ValueError if its unit does not suit its `role`."""
        if not self.unit and self.value and role == "rabi_frequency":
            raise ValueError(f"{self} has no unit; write a Rabi frequency like 20 Hz, or use nu for ν/μ")
        if self.unit not in ("", *_TAKES[role]):
            mend = f"give it in {' or '.join(_TAKES[role])}" if _TAKES[role] else "write a bare number"
            raise ValueError(f"{self} has the wrong kind of unit; {mend}" + ", or use rabi_frequency" * (role == "nu"))
        if self.unit not in _UNITS:
            return self.value
        if setup.scales is None:
            raise ValueError(f"{self} {NEEDS_LABORATORY}")
        whole = 1e3 / (2 * math.pi * setup.scales.time_ms)
        mu = whole * (1 - setup.condensate.rabi)
        sizes = {"length": setup.scales.xi_um, "time": setup.scales.time_ms, "energy": whole, "detuning": mu}
        return rounded(self.value * _UNITS[self.unit][1] / sizes.get(role, 2 * mu), 8)


class Amounts(tuple[Amount, ...]):
    """The values that one number takes."""


def amount(value: Any) -> Amount:
    if (parts := re.fullmatch(rf"({NUMBER})\s*(\D+)", normalised(value))) and parts[2] in _OTHERS:
        unit, size = _OTHERS[parts[2]]
        return Amount(size * value_of(parts[1]), unit)
    for unit, (kind, size, _) in _UNITS.items() if has_unit(value) else ():
        try:
            return Amount(rounded(read_quantity(value, kind) / size, 10), unit)
        except ValueError:
            continue
    return Amount(number()(value))


def amounts(value: Any) -> Amounts:
    """A number, a list or a range."""
    if not isinstance(value, dict):
        found = each(amount)(value)
    else:
        ends = [amount(value[key]) for key in ("start", "stop", "step") if value.get(key) is not None]
        if len(units := {end.unit for end in ends if end.value or end.unit}) > 1:
            raise ValueError(f"the range {value} mixes units; give each of its numbers the same kind of unit")
        found = tuple(Amount(each_value, *units) for each_value in expanded(value, lambda end: amount(end).value))
    # A zero needs no unit, and keeps to the column of the others.
    unit = next((each.unit for each in found if each.unit), "")
    return Amounts(dict.fromkeys(each if each.value else Amount(0.0, unit) for each in found))


Sweepable = Annotated[Any, PlainValidator(amounts)]


def tree_of(section: Any) -> Any:
    """A section as dicts and lists, with only what was given."""
    if isinstance(section, BaseModel):
        return {key: tree_of(value) for key, value in section if key in section.model_fields_set}
    if isinstance(section, dict):
        return {key: tree_of(value) for key, value in section.items()}
    return [tree_of(item) for item in section] if isinstance(section, list) else section


def swept_in(tree: Any, place: Place = ()) -> Iterator[tuple[Place, Amounts]]:
    if isinstance(tree, Amounts):
        yield from [(place, tree)] * (len(tree) > 1)
    elif isinstance(tree, dict | list):
        for key, branch in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from swept_in(branch, (*place, key))


def settled(tree: Any, choice: Mapping[Place, Amount], place: Place = ()) -> Any:
    """With one Amount for each number: that of the `choice`, where it is swept."""
    if isinstance(tree, Amounts):
        return choice.get(place, tree[0])
    if isinstance(tree, dict):
        return {key: settled(branch, choice, (*place, key)) for key, branch in tree.items()}
    return [settled(branch, choice, (*place, i)) for i, branch in enumerate(tree)] if isinstance(tree, list) else tree


def spelt(tree: Any) -> Any:
    """A tree as a config would give it."""
    if isinstance(tree, Amounts) and len(tree) == 1:
        return spelt(tree[0])
    if isinstance(tree, Amount):
        return str(tree) if tree.unit else tree.value
    if isinstance(tree, dict):
        return {key: spelt(branch) for key, branch in tree.items() if branch is not None}
    return [spelt(branch) for branch in tree] if isinstance(tree, list | tuple) else tree


class Entry:
    """One mapping of a settled tree. Its faults are ValueErrors that start with the key."""

    def __init__(self, key: str, given: Mapping[str, Any], setup: Setup) -> None:
        self.key, self.given, self.setup = key, given, setup

    def fault(self, name: str, problem: str) -> ValueError:
        return ValueError(f"{self.key}.{name}: {problem}")

    def number(self, name: str, role: Role, default: float | None = None, *, least: float = -math.inf) -> float:
        if name not in self.given:
            if default is None:
                raise self.fault(name, "this key is needed; add it")
            return default
        try:
            value = self.given[name].bare(role, self.setup)
        except ValueError as error:
            raise self.fault(name, str(error)) from None
        if value < least:
            raise self.fault(name, f"{self.given[name]} must be {'above 0' if least else '0 or more'}")
        return value

    def positive(self, name: str, role: Role, default: float | None = None) -> float:
        return self.number(name, role, default, least=1e-300)

    def listed(self, name: str) -> list["Entry"]:
        return [Entry(f"{self.key}.{name}", each, self.setup) for each in self.given.get(name, [])]
