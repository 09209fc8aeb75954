"""A table's column in vmsim's own units, by the units in its cells, in its heading and in the config."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.numerals import comma_advice, normalised
from vmsim._support.tables.cells import SIGNAL_UNITS
from vmsim._support.tables.columns import Column, Table
from vmsim._support.tables.faults import TableError, mend_or_skip, quoted
from vmsim._support.units import has_unit, one_of
from vmsim.condensate.laboratory import rounded
from vmsim.condensate.setup import Setup
from vmsim.sweep.config.quantities import Quantity, Role, parse_quantity

# How a heading or the config may say that a column is in vmsim's own units.
_OWN_UNITS = ("none", "1", "-", "xi", "ξ", "ħ/(μ+ν)", "μ+ν", "dimensionless")
# The unit that a message suggests. For every other role it is Hz.
_EXAMPLES = {"time": "ms", "length": "um", "energy": "nK"}
# The same for what 1 of a signal, such as a volt, may stand for.
_SIZE_EXAMPLES = {"time": "1 ms", "length": "100 um", "energy": "100 nK", "plain": "0.01"}
# Such as `100 Hz/V` and `100 Hz per volt`.
_PER_SIGNAL = re.compile(r"(?P<quantity>.+?)\s*(?:/|\sper\s)\s*(?P<signal>\w+|%)")
_DECIBELS = re.compile(r"dB\w{0,2}", re.IGNORECASE)
_DIGITS_SHOWN = 5


class Scale(NamedTuple):
    """Writes values for a message, in the `unit` of their table. `size` is that unit in vmsim's own."""

    unit: str = ""
    size: float = 1.0

    def number(self, value: float) -> str:
        return f"{rounded(value / self.size, _DIGITS_SHOWN):g}"

    def text(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}".strip()

    def span(self, first: float, last: float) -> str:
        """Such as `0 to 150 ms`."""
        return f"{self.number(first)} to {self.text(last)}"


class Converted(NamedTuple):
    """A column's `values` in vmsim's own units. `basis` says in words where their unit came from."""

    values: Real
    scale: Scale
    basis: str
    doubts: tuple[str, ...] = ()


def scale_of(unit: str, role: Role, setup: Setup) -> Scale:
    """For the `unit` of a Quantity, which is empty for vmsim's own."""
    if not unit:
        return Scale()
    return Scale(unit, Quantity(1.0, unit).bare(role, setup))


def size_of(unit: str) -> Quantity:
    """What 1 stands for in a column that is in this unit, such as `kHz` or `100 Hz`. Raises a ValueError."""
    if normalised(unit).lower().replace(" ", "") in _OWN_UNITS:
        return Quantity(1.0)
    if comma := comma_advice(unit):
        raise ValueError(comma)
    try:
        return parse_quantity(one_of(unit))
    except ValueError:
        raise ValueError(f"{unit} is not a unit that is known") from None


def is_same(first: Quantity, second: Quantity) -> bool:
    """Whether they differ by no more than rounding."""
    return first.unit == second.unit and math.isclose(first.value, second.value, rel_tol=1e-9)


def _is_known(unit: str) -> bool:
    """Whether it can be converted as it stands, unlike the volts of a signal."""
    return bool(unit) and has_unit(one_of(unit))


def _size_by_config(config_unit: str, table_unit: str) -> Quantity:
    """What 1 in the column stands for by the config, which may say so for a signal's unit, as `100 Hz/V` does."""
    ratio = _PER_SIGNAL.fullmatch(config_unit)
    if not ratio or ratio["signal"].lower() not in SIGNAL_UNITS:
        return size_of(config_unit)
    config_signal = SIGNAL_UNITS[ratio["signal"].lower()]
    table_signal = SIGNAL_UNITS.get(table_unit.lower()) if table_unit else config_signal
    if table_signal is None or table_signal.base != config_signal.base:
        raise ValueError(f"it is in {table_unit}, and not in {ratio['signal']}")
    per_signal = size_of(ratio["quantity"])
    return per_signal._replace(value=per_signal.value * table_signal.size / config_signal.size)


class _Calibration(NamedTuple):
    """The `size` is what 1 in a cell stands for, and the `basis` says in words how that is known."""

    size: Quantity
    basis: str


@dataclass(frozen=True)
class _ColumnUnits:
    """Decides what the numbers of one column stand for.

    `table_unit` is the unit that the table names for the whole column. `config_unit` is the value of the config's
    `key`. Either may be missing.
    """

    column: Column
    table_unit: str
    key: str
    config_unit: str | None
    role: Role
    setup: Setup

    def _fault(self, problem: str) -> TableError:
        return TableError(f"has {self.column} {problem}", self.key)

    def _check_suits(self, size: Quantity) -> None:
        """Raises a ValueError if the unit suits neither the role nor the case."""
        size.bare(self.role, self.setup)

    def _refuse_percent(self) -> None:
        """A bare number such as a beam's weight, in a column of percents, must not be read as 100."""
        if self.role == "plain" and self.table_unit == "%":
            raise self._fault(f"that is in %; say here what 1 % stands for, such as `{self.key}: 0.01`")

    def _from_config(self, config_unit: str) -> _Calibration:
        if _DECIBELS.fullmatch(self.table_unit):
            raise self._fault(f"in {self.table_unit}, which is logarithmic; convert the column to a linear unit first")
        try:
            size = _size_by_config(config_unit, self.table_unit)
            self._check_suits(size)
        except ValueError as error:
            raise self._fault(f"that cannot be read in {config_unit}: {error}") from None
        if size.value == 1:
            self._refuse_percent()
        if size.value == 0 or (self.role == "time" and size.value < 0):
            raise self._fault(f"that cannot be read in {config_unit}; give a unit above 0")
        if _is_known(self.table_unit) and not is_same(size_of(self.table_unit), size):
            raise self._fault(f"in {self.table_unit}, and not in {config_unit}; leave this key out, or mend the table")
        one = f"1 {self.table_unit}".strip()
        return _Calibration(size, f"{one} is {size} by `{self.key}`")

    def _from_heading(self) -> _Calibration:
        self._refuse_percent()
        try:
            size = size_of(self.table_unit)
        except ValueError:
            example = _SIZE_EXAMPLES.get(self.role, "100 Hz")
            raise self._fault(
                f"that is in {self.table_unit}; say here what 1 of that stands for, such as `{self.key}: {example}`"
            ) from None
        try:
            self._check_suits(size)
        except ValueError as error:
            raise self._fault(f"that is in {self.table_unit}: {error}") from None
        return _Calibration(size, f"1 is {size} by the table")

    def of_bare_cells(self) -> _Calibration:
        """What 1 stands for in a cell that has no unit of its own. Raises a TableError if that is in doubt."""
        if self.config_unit:
            return self._from_config(self.config_unit)
        if self.table_unit:
            return self._from_heading()
        if self.setup.scales and self.role not in ("nu", "plain"):
            own = "" if self.role == "rabi_frequency" else ", or `none` for vmsim's own"
            raise self._fault(f"that names no unit; give one here, such as {_EXAMPLES.get(self.role, 'Hz')}{own}")
        return _Calibration(Quantity(1.0), "in vmsim's own units")

    def of_cell(self, unit: str) -> Quantity:
        """What 1 stands for in a cell that has this `unit`. Raises a ValueError."""
        if _is_known(unit):
            size = size_of(unit)
            self._check_suits(size)
            if self.config_unit and not is_same(size, self.of_bare_cells().size):
                raise ValueError(f"`{self.key}` says {self.config_unit}")
            return size
        if unit.lower() not in SIGNAL_UNITS:
            raise ValueError(f"{unit} is not a unit that is known")
        if SIGNAL_UNITS.get(self.table_unit.lower()) != SIGNAL_UNITS[unit.lower()]:
            raise ValueError(f"the rest of the column is not in {unit}")
        return self.of_bare_cells().size


def _sizes_in_cells(table: Table, units: _ColumnUnits, cell_units: list[str]) -> dict[str, Quantity]:
    """What 1 stands for in each of the `cell_units`. A fault names the first line that has the unit."""
    sizes = {}
    for unit in cell_units:
        try:
            sizes[unit] = units.of_cell(unit)
        except TableError:
            raise
        except ValueError as error:
            row = table.numbers(units.column).units.index(unit)
            line = table.lines[row]
            raise TableError(
                f"has {quoted(units.column.cells[row])} on line {line}, but {error}; {mend_or_skip(line)}"
            ) from None
    return sizes


def _doubts_from_notes(table: Table, column: Column, size: Quantity, role: Role, key: str) -> tuple[str, ...]:
    """For a column that names no unit: a warning if a note names another unit of the same kind than it is read in."""
    noted = {}
    for unit in table.units_in_notes:
        with suppress(ValueError):
            noted[unit] = size_of(unit)
    usual_unit = {"time": "ms", "length": "um"}.get(role, "Hz")
    held_in = size.unit if size.unit else usual_unit
    of_same_kind = [unit for unit, noted_size in noted.items() if noted_size.unit == held_in]
    if not of_same_kind or any(is_same(noted[unit], size) for unit in of_same_kind):
        return ()
    return (f"speaks of {of_same_kind[0]} in a note, but {column} is not read in that; check `{key}`",)


def converted(table: Table, column: Column, role: Role, setup: Setup, key: str, config_unit: str | None) -> Converted:
    """The column in vmsim's own units, or a TableError. `config_unit` is the value of the config's `key`, if any."""
    numbers = table.numbers(column)
    unit_of_row = np.array(numbers.units)
    cell_units = [unit for unit in dict.fromkeys(numbers.units) if unit]
    signal_units = [unit for unit in cell_units if not _is_known(unit)]
    # A zero needs no unit, so it does not count as a bare cell.
    has_bare_cells = bool(numbers.values[unit_of_row == ""].any())

    table_unit = "" if column.heading.names_counter else column.heading.whole_unit
    if not table_unit and not has_bare_cells and signal_units:
        table_unit = signal_units[0]
    units = _ColumnUnits(column, table_unit, key, config_unit, role, setup)
    if column.heading.modifier:
        # This refuses a heading that is in doubt, even if each cell has a unit of its own.
        units.of_bare_cells()

    sizes = _sizes_in_cells(table, units, cell_units)
    bases = []
    if not cell_units or has_bare_cells or signal_units:
        sizes[""], basis = units.of_bare_cells()
        bases.append(basis)
    if any(_is_known(unit) for unit in cell_units):
        bases.append(f"cells name {', '.join(cell_units)}")

    values = numbers.values.copy()
    for unit, size in sizes.items():
        values[unit_of_row == unit] *= size.bare(role, setup)

    main_size = sizes[""] if "" in sizes else sizes[cell_units[0]]
    doubts: tuple[str, ...] = ()
    if not table_unit and not cell_units:
        doubts = _doubts_from_notes(table, column, main_size, role, key)
    return Converted(values, scale_of(main_size.unit, role, setup), ", and ".join(bases), doubts)
