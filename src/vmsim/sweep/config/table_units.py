"""A table's column in vmsim's own units, by the units in its cells, in its heading and in the config."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.numerals import comma_mend, normalised
from vmsim._support.tables.cells import SIGNAL_UNITS
from vmsim._support.tables.columns import Column, Table
from vmsim._support.tables.faults import TableError, mend_or_skip, quoted
from vmsim._support.units import has_unit, one_of
from vmsim.condensate.laboratory import rounded
from vmsim.condensate.setup import Setup
from vmsim.sweep.config.quantities import Quantity, Role, parse_quantity

_OWN_UNITS = ("none", "1", "-", "xi", "ξ", "ħ/(μ+ν)", "μ+ν", "dimensionless")
_EXAMPLES = {"time": "ms", "length": "um", "energy": "nK"}


class Scale(NamedTuple):
    """Shows a number in vmsim's own units in the unit of its table. `size` is that unit in vmsim's own."""

    unit: str = ""
    size: float = 1.0

    def number(self, value: float) -> str:
        return f"{rounded(value / self.size, 5):g}"

    def text(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}".strip()


class Converted(NamedTuple):
    """`values` are in vmsim's own units. `basis` says where their unit came from."""

    values: Real
    scale: Scale
    basis: str
    doubts: tuple[str, ...] = ()


def scale_of(unit: str, role: Role, setup: Setup) -> Scale:
    return Scale(unit, Quantity(1.0, unit).bare(role, setup)) if unit else Scale()


def size_of(unit: str) -> Quantity:
    """What 1 stands for in a column that is in this unit, such as `kHz` or `100 Hz`. Raises a ValueError."""
    if normalised(unit).lower().replace(" ", "") in _OWN_UNITS:
        return Quantity(1.0)
    if comma := comma_mend(unit):
        raise ValueError(comma)
    try:
        return parse_quantity(one_of(unit))
    except ValueError:
        raise ValueError(f"{unit} is not a unit that is known") from None


def is_same(first: Quantity, second: Quantity) -> bool:
    return first.unit == second.unit and math.isclose(first.value, second.value, rel_tol=1e-9)


def _is_known(unit: str) -> bool:
    return bool(unit) and has_unit(one_of(unit))


def _calibration(given: str, marked: str) -> Quantity:
    """The config's unit. It may be for one of a signal's units, as `100 Hz/V` is."""
    per = re.fullmatch(r"(.+?)\s*(?:/|\sper\s)\s*(\w+|%)", given)
    if not per or per[2].lower() not in SIGNAL_UNITS:
        return size_of(given)
    base, size = SIGNAL_UNITS[per[2].lower()]
    marked_base, marked_size = SIGNAL_UNITS.get((marked or per[2]).lower(), ("", 0.0))
    if marked_base != base:
        raise ValueError(f"it is in {marked}, and not in {per[2]}")
    one = size_of(per[1])
    return one._replace(value=one.value * marked_size / size)


class _Conversion:
    """`given` is the config's unit, and `key` its name there."""

    def __init__(self, column: Column, marked: str, key: str, given: str | None, role: Role, setup: Setup) -> None:
        self.column = column
        self.marked = marked
        self.key = key
        self.given = given
        self.role = role
        self.setup = setup

    def _fault(self, problem: str) -> TableError:
        return TableError(f"has {self.column} {problem}", self.key)

    def _from_config(self, given: str) -> tuple[Quantity, str]:
        if re.fullmatch(r"dB\w{0,2}", self.marked, re.IGNORECASE):
            raise self._fault(f"in {self.marked}, which is logarithmic; convert the column to a linear unit first")
        try:
            one = _calibration(given, self.marked)
            one.bare(self.role, self.setup)
        except ValueError as error:
            raise self._fault(f"that cannot be read in {given}: {error}") from None
        if one.value == 0 or (self.role == "time" and one.value < 0):
            raise self._fault(f"that cannot be read in {given}; give a unit above 0")
        if _is_known(self.marked) and not is_same(size_of(self.marked), one):
            raise self._fault(f"in {self.marked}, and not in {given}; leave this key out, or mend the table")
        return one, f"1 {self.marked} is {one}".replace("  ", " ") + f" by `{self.key}`"

    def _from_heading(self) -> tuple[Quantity, str]:
        try:
            one = size_of(self.marked)
        except ValueError:
            example = "1 ms" if self.role == "time" else f"100 {_EXAMPLES.get(self.role, 'Hz')}"
            raise self._fault(
                f"that is in {self.marked}; say here what 1 of that stands for, such as `{self.key}: {example}`"
            ) from None
        try:
            one.bare(self.role, self.setup)
        except ValueError as error:
            raise self._fault(f"that is in {self.marked}: {error}") from None
        return one, f"1 is {one} by the table"

    def of_bare_cells(self) -> tuple[Quantity, str]:
        """What 1 stands for in a cell that has no unit of its own, and why."""
        if self.given:
            return self._from_config(self.given)
        if self.marked:
            return self._from_heading()
        if self.setup.scales and self.role != "nu":
            own = "" if self.role == "rabi_frequency" else ", or `none` for vmsim's own"
            raise self._fault(f"that names no unit; give one here, such as {_EXAMPLES.get(self.role, 'Hz')}{own}")
        return Quantity(1.0), "in vmsim's own units"

    def of_cell(self, unit: str) -> Quantity:
        """The same for a cell that has this unit. Raises a ValueError."""
        if not _is_known(unit):
            if unit.lower() not in SIGNAL_UNITS:
                raise ValueError(f"{unit} is not a unit that is known")
            if SIGNAL_UNITS.get(self.marked.lower()) != SIGNAL_UNITS[unit.lower()]:
                raise ValueError(f"the rest of the column is not in {unit}")
            return self.of_bare_cells()[0]
        one = size_of(unit)
        one.bare(self.role, self.setup)
        if self.given and not is_same(one, self.of_bare_cells()[0]):
            raise ValueError(f"`{self.key}` says {self.given}")
        return one


def _against_notes(table: Table, column: Column, one: Quantity, role: Role, key: str) -> tuple[str, ...]:
    """For a column that names no unit. A title may name one, though it may be about something else."""
    noted = {}
    for unit in table.units_in_notes:
        with suppress(ValueError):
            noted[unit] = size_of(unit)
    kind = one.unit or {"time": "ms", "length": "um"}.get(role, "Hz")
    alike = [unit for unit, size in noted.items() if size.unit == kind]
    if not alike or any(is_same(noted[unit], one) for unit in alike):
        return ()
    return (f"speaks of {alike[0]} in a note, but {column} is not read in that; check `{key}`",)


def converted(table: Table, column: Column, role: Role, setup: Setup, key: str, given: str | None) -> Converted:
    """`given` is the unit that the config's `key` names, if any. Raises a TableError."""
    numbers = table.numbers(column)
    in_cells = dict.fromkeys(unit for unit in numbers.units if unit)
    marked = "" if column.heading.names_counter else column.heading.whole_unit
    units = np.array(numbers.units)
    # A zero needs no unit.
    has_bare_cells = bool(numbers.values[units == ""].any())
    if not marked and not has_bare_cells:
        marked = next((unit for unit in in_cells if not _is_known(unit)), "")
    conversion = _Conversion(column, marked, key, given, role, setup)
    if column.heading.modifier:
        # The heading is in doubt even if each cell has a unit of its own.
        conversion.of_bare_cells()
    sizes: dict[str, Quantity] = {}
    for unit in in_cells:
        try:
            sizes[unit] = conversion.of_cell(unit)
        except TableError:
            raise
        except ValueError as error:
            row = numbers.units.index(unit)
            line = table.lines[row]
            raise TableError(
                f"has {quoted(column.cells[row])} on line {line}, but {error}; {mend_or_skip(line)}"
            ) from None
    bases = []
    if not in_cells or has_bare_cells or not all(map(_is_known, in_cells)):
        sizes[""], basis = conversion.of_bare_cells()
        bases.append(basis)
    if any(map(_is_known, in_cells)):
        bases.append(f"cells name {', '.join(in_cells)}")
    values = numbers.values.copy()
    for unit, one in sizes.items():
        values[units == unit] *= one.bare(role, setup)
    shown = sizes.get("") or next(iter(sizes.values()))
    doubts = () if marked or in_cells else _against_notes(table, column, shown, role, key)
    return Converted(values, scale_of(shown.unit, role, setup), ", and ".join(bases), doubts)
