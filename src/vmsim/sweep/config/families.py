"""The cases that one entry of `cases` stands for: one for each combination of its swept values."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from vmsim.condensate import Condensate
from vmsim.condensate.laboratory import Scales, rounded
from vmsim.condensate.setup import Setup
from vmsim.geometry.cells import short
from vmsim.sweep.config import noise, protocols
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.laboratories import COLUMNS, realised
from vmsim.sweep.config.measures import without_units
from vmsim.sweep.config.names import check_name
from vmsim.sweep.config.quantities import Quantity
from vmsim.sweep.config.ramps import RampAccount
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.schema import CaseEntry, Sections
from vmsim.sweep.config.section import validated
from vmsim.sweep.config.sweepable import Place, as_config, swept_in, tree_of, with_choice
from vmsim.sweep.config.traps import geometry_choices

_MIXTURE = {"nu": "nu{}", "g12": "g{}", "asymmetry": "a{}", "detuning": "det{}"}
_DIAL_NAMES = {"protocol": protocols.dial_name, "noise": noise.dial_name}
_SIZES = {"radius": "R{}", "length": "L{}", "width": "D{}", "wall_height": "height{}", "wall_softness": "soft{}"}


class Member(NamedTuple):
    """One case. `conditions` are its protocol and its noise, as a config would give them."""

    setup: Setup
    conditions: dict[str, Any]
    ramps: list[RampAccount]


class Family:
    """`written` is the entry as the config has it, laid over the top level's sections."""

    def __init__(self, name: str, written: dict[str, Any]) -> None:
        self.name = name
        self._key = f"cases.{name}"
        self._written = written
        unscaled = without_units(written, None, f"{self._key}.", drop=True)
        self.entry = entry = validated(CaseEntry, unscaled, ("cases", name))
        self._geometries = geometry_choices(name, entry.width, entry.trap)
        given = [key for key in _MIXTURE if key in entry.model_fields_set]
        if entry.laboratory and given:
            raise ConfigError(
                f"{self._key}: it has both {given[0]} and laboratory, which sets {', '.join(_MIXTURE)} itself; keep one"
            )
        if not entry.laboratory and "nu" not in given:
            raise ConfigError(f"{self._key}.nu: this key is needed; add it, as in `nu: 2e-3`, or a laboratory section")
        mixture = entry.laboratory.values if entry.laboratory else {key: getattr(entry, key) for key in _MIXTURE}
        self._values: dict[str, tuple[Any, ...]] = mixture | self._geometries.values
        self._trees = {section: tree_of(getattr(entry, section)) for section in _DIAL_NAMES}
        self._dials = dict(swept_in(self._trees))
        # A family is counted before it is planned, and neither of these is quick to make.
        self._setups: dict[tuple[Any, ...], Setup] = {}
        self._sections: dict[Scales | None, Sections] = {}

    @property
    def axes(self) -> list[tuple[Any, ...]]:
        """The values that each of its numbers takes."""
        return [*self._values.values(), *self._dials.values()]

    @property
    def count(self) -> int:
        return math.prod(map(len, self.axes))

    def _tag(self, key: str, value: Any) -> str:
        if isinstance(value, Quantity):
            return _SIZES.get(key, key + "{}").format(short(value.value) + value.unit)
        if self.entry.laboratory:
            return COLUMNS[key][2].format(short(rounded(value * COLUMNS[key][1])))
        return _MIXTURE[key].format(short(value))

    def _in_laboratory(self, name: str, chosen: Mapping[str, Any]) -> Setup:
        sizes = {key: value for key, value in chosen.items() if isinstance(value, Quantity)}
        spans = [size for key, size in sizes.items() if not key.startswith("wall_")]
        least = min(spans).value if spans and all(size.unit for size in spans) else None
        file = self._geometries.file_in_micrometres(chosen) if "atoms" in chosen else None
        condensate, scales = realised(chosen, lambda scales: self._geometries.geometry(chosen, scales), least or file)
        given = {COLUMNS[key][0]: rounded(chosen[key] * COLUMNS[key][1], 10) for key in COLUMNS if key in chosen}
        geometry = self._geometries.geometry(chosen, scales)
        for key, size in geometry.sizes.items():
            given |= {f"{key}_um": sizes[key].value} if key in sizes and sizes[key].unit else {key: size}
        return Setup(name, condensate, geometry, scales, tuple(given.items()))

    def _setup(self, name: str, chosen: Mapping[str, Any]) -> Setup:
        try:
            if self.entry.laboratory:
                return self._in_laboratory(name, chosen)
            return Setup(name, Condensate(*(chosen[key] for key in _MIXTURE)), self._geometries.geometry(chosen, None))
        except ConfigError:
            raise
        except ValueError as error:
            raise ConfigError(f"{self._key}{'.laboratory' * bool(self.entry.laboratory)}: {error}") from None

    def _with_conditions(self, setup: Setup, choice: dict[Place, Quantity]) -> Member:
        trees = with_choice(self._trees, choice)
        try:
            protocol, ramps = protocols.protocol_of(Entry("protocol", trees["protocol"], setup))
            shots = noise.noise_of(Entry("noise", trees["noise"], setup))
        except ValueError as error:
            raise ConfigError(str(error).replace(":", f" (case {self.name}):", 1)) from None
        named = {_DIAL_NAMES[str(place[0])](trees[place[0]], place[1:]): value for place, value in choice.items()}
        name = "_".join([setup.name, *(value.tag(dial) for dial, value in named.items())])
        check_name("cases", name)
        dials = tuple(value.column(dial) for dial, value in named.items())
        family = self.name * any(trees.values())
        setup = replace(setup, name=name, protocol=protocol, noise=shots, dials=dials, family=family)
        return Member(setup, as_config(trees), ramps)

    def _setup_at(self, values: tuple[Any, ...]) -> Setup:
        if values not in self._setups:
            chosen = dict(zip(self._values, values, strict=True))
            tags = [self._tag(key, value) for key, value in chosen.items() if len(self._values[key]) > 1]
            self._setups[values] = self._setup("_".join([self.name, *tags]), chosen)
        return self._setups[values]

    def sections_of(self, setup: Setup) -> Sections:
        """Those of one of its cases, with every length and time in vmsim's own units."""
        scales = setup.scales
        if scales not in self._sections:
            bare = without_units(self._written, scales, f"{self._key}.")
            given = {key: bare.get(key) for key in Sections.model_fields}
            self._sections[scales] = validated(Sections, given, ("cases", self.name))
        return self._sections[scales]

    @property
    def first_sections(self) -> Sections:
        """Those of its first case. The others have as many seeds and scenes."""
        first = tuple(values[0] for values in self._values.values())
        return self.sections_of(self._setup_at(first))

    def member(self, values: Sequence[Any]) -> Member:
        """The case with these `values`, one from each of the `axes`."""
        plain = self._setup_at(tuple(values[: len(self._values)]))
        choice = dict(zip(self._dials, values[len(self._values) :], strict=True))
        return self._with_conditions(plain, choice)

    def __iter__(self) -> Iterator[Member]:
        return map(self.member, itertools.product(*self.axes))
