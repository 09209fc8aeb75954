"""The cases that one entry of `cases` stands for: one for each combination of its swept values."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from vmsim.condensate import Condensate
from vmsim.condensate.laboratory import Scales, rounded
from vmsim.condensate.setup import Setup
from vmsim.geometry.base import Geometry
from vmsim.geometry.cells import short
from vmsim.geometry.files.scaling import Scaled
from vmsim.sweep.config import noise, protocols
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.laboratories import COLUMNS, mixture_and_scales
from vmsim.sweep.config.names import check_name
from vmsim.sweep.config.quantities import Quantity
from vmsim.sweep.config.ramps import RampAccount
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.schema import CaseEntry, Sections
from vmsim.sweep.config.section import validated
from vmsim.sweep.config.sweepable import Place, as_config, swept_in, tree_of, with_choice
from vmsim.sweep.config.traps import geometry_choices
from vmsim.sweep.config.unit_keys import without_units

# What stands before a swept value in a case's name. The mixture's keys are in the order that a Condensate takes them.
_MIXTURE_PREFIXES = {"nu": "nu", "g12": "g", "asymmetry": "a", "detuning": "det"}
_SIZE_PREFIXES = {"radius": "R", "length": "L", "width": "D", "wall_height": "height", "wall_softness": "soft"}
# A table shows a laboratory's values to so many significant digits.
_COLUMN_DIGITS = 10


class Member(NamedTuple):
    """One case. `conditions` are its protocol and its noise, as a config would give them."""

    setup: Setup
    conditions: dict[str, Any]
    ramps: list[RampAccount]


def _mixture_values(key: str, entry: CaseEntry) -> dict[str, tuple[float, ...]]:
    """The values of each key that sets the mixture: those of the `laboratory`, or else the dimensionless ones."""
    given = [name for name in _MIXTURE_PREFIXES if name in entry.model_fields_set]
    if entry.laboratory and given:
        raise ConfigError(
            f"{key}: it has both {given[0]} and laboratory, which sets {', '.join(_MIXTURE_PREFIXES)} itself; keep one"
        )
    if entry.laboratory:
        return entry.laboratory.values
    if "nu" not in given:
        raise ConfigError(f"{key}.nu: this key is needed; add it, as in `nu: 2e-3`, or a laboratory section")
    return {name: getattr(entry, name) for name in _MIXTURE_PREFIXES}


def _laboratory_columns(chosen: Mapping[str, Any], geometry: Geometry) -> dict[str, float]:
    """The numbers of a case with a `laboratory`, by their columns in the tables."""
    columns = {}
    for key, column in COLUMNS.items():
        if key in chosen:
            columns[column.name] = rounded(chosen[key] * column.factor, _COLUMN_DIGITS)
    for key, size in geometry.sizes.items():
        given = chosen.get(key)
        if isinstance(given, Quantity) and given.unit:
            columns[f"{key}_um"] = given.value
        else:
            columns[key] = size
    return columns


def _condition_name(trees: Mapping[str, Any], place: Place) -> str:
    """What tables and folders call a swept number of the protocol or the noise, such as `ramp_duration`."""
    section = place[0]
    within_section = place[1:]
    if section == "protocol":
        return protocols.swept_name(trees["protocol"], within_section)
    return noise.swept_name(within_section)


class Family:
    """Iterating over it gives its cases. `written` is the entry as the config has it, laid over the top level.

    A case is made in two steps. The values of the mixture and the trap give a Setup, with its scales. Then the
    *conditions*, which are the protocol and the noise, are converted with those scales and added.
    """

    def __init__(self, name: str, written: dict[str, Any]) -> None:
        self.name = name
        self._key = f"cases.{name}"
        self._written = written
        self._entry = validated(CaseEntry, without_units(written, None, f"{self._key}.", drop=True), ("cases", name))
        self._geometries = geometry_choices(name, self._entry.width, self._entry.trap)
        self._setup_values: dict[str, tuple[Any, ...]] = {
            **_mixture_values(self._key, self._entry),
            **self._geometries.values,
        }
        self._conditions = {"protocol": tree_of(self._entry.protocol), "noise": tree_of(self._entry.noise)}
        self._swept_conditions = dict(swept_in(self._conditions))
        # Setups and sections are slow to make, and are needed twice: to count the family, and to plan it.
        self._setups: dict[tuple[Any, ...], Setup] = {}
        self._sections: dict[Scales | None, Sections] = {}

    @property
    def axes(self) -> list[tuple[Any, ...]]:
        """The values that each of its numbers takes: first for the mixture and the trap, then for the conditions."""
        return [*self._setup_values.values(), *self._swept_conditions.values()]

    @property
    def count(self) -> int:
        """How many cases it has."""
        return math.prod(len(values) for values in self.axes)

    def __iter__(self) -> Iterator[Member]:
        for values in itertools.product(*self.axes):
            yield self.member(values)

    def member(self, values: Sequence[Any]) -> Member:
        """The case with these `values`, one from each of the `axes`."""
        setup_axes = len(self._setup_values)
        setup = self._setup_at(tuple(values[:setup_axes]))
        choice = dict(zip(self._swept_conditions, values[setup_axes:], strict=True))
        return self._with_conditions(setup, choice)

    def sections_of(self, setup: Setup) -> Sections:
        """The sections of one of its cases, with every length and time in vmsim's own units."""
        scales = setup.scales
        if scales not in self._sections:
            bare = without_units(self._written, scales, f"{self._key}.")
            given = {key: bare.get(key) for key in Sections.model_fields}
            self._sections[scales] = validated(Sections, given, ("cases", self.name))
        return self._sections[scales]

    @property
    def first_sections(self) -> Sections:
        """The sections of its first case. The other cases have as many seeds and scenes."""
        first_values = tuple(values[0] for values in self._setup_values.values())
        return self.sections_of(self._setup_at(first_values))

    def _tag(self, key: str, value: Any) -> str:
        """The part of a case's name for one swept value of the mixture or the trap, such as `R20um`."""
        if isinstance(value, Quantity):
            return _SIZE_PREFIXES.get(key, key) + short(value.value) + value.unit
        if self._entry.laboratory:
            column = COLUMNS[key]
            return column.tag.format(short(rounded(value * column.factor)))
        return _MIXTURE_PREFIXES[key] + short(value)

    def _setup_at(self, values: tuple[Any, ...]) -> Setup:
        if values not in self._setups:
            chosen = dict(zip(self._setup_values, values, strict=True))
            tags = [self._tag(key, value) for key, value in chosen.items() if len(self._setup_values[key]) > 1]
            self._setups[values] = self._new_setup("_".join([self.name, *tags]), chosen)
        return self._setups[values]

    def _new_setup(self, name: str, chosen: Mapping[str, Any]) -> Setup:
        try:
            if self._entry.laboratory:
                return self._in_laboratory(name, chosen)
            condensate = Condensate(*(chosen[key] for key in _MIXTURE_PREFIXES))
            return Setup(name, condensate, self._geometries.geometry(chosen, None))
        except ConfigError:
            raise
        except ValueError as error:
            key = f"{self._key}.laboratory" if self._entry.laboratory else self._key
            raise ConfigError(f"{key}: {error}") from None

    def _in_laboratory(self, name: str, chosen: Mapping[str, Any]) -> Setup:
        def geometry_at(scales: Scales) -> Geometry:
            return self._geometries.geometry(chosen, scales)

        extent = self._extent(chosen) if "atoms" in chosen else None
        condensate, scales = mixture_and_scales(chosen, geometry_at, extent)
        geometry = geometry_at(scales)
        columns = _laboratory_columns(chosen, geometry)
        return Setup(name, condensate, geometry, scales, tuple(columns.items()))

    def _extent(self, chosen: Mapping[str, Any]) -> float | Scaled | None:
        """The trap's least size in µm, or its potential file. None unless all of its lengths have units."""
        sizes = [value for key, value in chosen.items() if isinstance(value, Quantity) and not key.startswith("wall_")]
        if sizes and all(size.unit and size.value != 0 for size in sizes):
            return min(size.value for size in sizes)
        return self._geometries.file_in_micrometres(chosen)

    def _with_conditions(self, setup: Setup, choice: dict[Place, Quantity]) -> Member:
        trees = with_choice(self._conditions, choice)
        try:
            protocol, ramps = protocols.protocol_of(Entry("protocol", trees["protocol"], setup))
            case_noise = noise.noise_of(Entry("noise", trees["noise"], setup))
        except ValueError as error:
            # The message begins with a key and a colon, and the case is named between the two.
            raise ConfigError(str(error).replace(":", f" (case {self.name}):", 1)) from None

        swept = {_condition_name(trees, place): quantity for place, quantity in choice.items()}
        tags = [quantity.tag(name) for name, quantity in swept.items()]
        case_name = "_".join([setup.name, *tags])
        check_name("cases", case_name)

        has_conditions = any(trees.values())
        setup = replace(
            setup,
            name=case_name,
            protocol=protocol,
            noise=case_noise,
            swept_values=tuple(quantity.column(name) for name, quantity in swept.items()),
            family=self.name if has_conditions else "",
        )
        return Member(setup, as_config(trees), ramps)
