"""Which column of a ramp's table has the times, and which the values."""

import re
from typing import NamedTuple

import numpy as np

from vmsim._support.tables.cells import is_unit
from vmsim._support.tables.columns import Column, Table
from vmsim._support.tables.faults import TableError
from vmsim._support.tables.headings import heading_of
from vmsim._support.units import has_unit, is_of_kind, one_of

# A heading that may mean how long each step of a sequence takes, and not when it begins.
_DURATION = re.compile(r"(?:^|[\W_])(?:durations?|dauer|dt|δt|delta[ _]?t|dwell|hold|wait|interval|length)(?:$|[\W_])")
# A heading that names something which is ramped, or an instrument's channel.
_A_VALUE = re.compile(r"rabi|detuning|height|waist|volt|ampl|^(?:ω|omega|nu|ν|δ|values?|ch(?:annel)?[ _]?\w)$")
_SAMPLES = re.compile(r"sample|seq|point")
# The score of a heading with both a word for time and a unit of time.
_SURELY_TIME = 2


class Chosen(NamedTuple):
    """The columns to read. If the rows `are_samples` at even intervals, `time` only numbers them, or is None."""

    time: Column | None
    value: Column
    are_samples: bool

    @property
    def columns(self) -> list[Column]:
        return [self.value] if self.time is None else [self.time, self.value]


class _Times(NamedTuple):
    """The column of times, before that of the values is known. The fields mean the same as in `Chosen`."""

    column: Column | None
    are_samples: bool


def _unit(column: Column) -> str:
    """The unit in the column's heading, or else in its last cell. It is empty if neither has one."""
    if column.heading.unit:
        return column.heading.unit
    last = column.numerals[-1]
    return last.unit if last else ""


def _is_row_number(table: Table, column: Column) -> bool:
    """Whether the column only numbers the rows, as pandas' index and an oscilloscope's sample numbers do."""
    if not (table.has_headings and column.heading.names_counter):
        return False
    if column.is_consecutive:
        return True
    # Whole numbers with gaps and no heading may be times that were saved as the index.
    return bool(column.heading.label) and column.is_whole and _rises(table, column)


def _time_score(column: Column) -> int:
    """How surely the heading names the time: a point for a word for time, and a point for a unit of time."""
    unit = _unit(column)
    has_unit_of_time = bool(unit) and is_of_kind(unit, "time")
    has_other_unit = bool(unit) and has_unit(one_of(unit)) and not has_unit_of_time
    counts_samples = column.heading.names_counter and column.heading.unit
    if has_other_unit or counts_samples:
        return 0
    score = 0
    if column.heading.names_time:
        score += 1
    if has_unit_of_time:
        score += 1
    return score


def _is_headed_as_value(column: Column) -> bool:
    """For a column that is not headed as the time: whether it has the name of a value, or any known unit."""
    if _A_VALUE.search(column.heading.name.lower()):
        return True
    unit = _unit(column)
    return bool(unit) and is_unit(unit)


def _rises(table: Table, column: Column) -> bool:
    """Whether its numbers never fall and end above where they began, as times do."""
    try:
        values = table.numbers(column).values
    except TableError:
        return False
    return bool((np.diff(values) >= 0).all() and values[-1] > values[0])


def _ask_for_time_column(table: Table, columns: list[Column]) -> TableError:
    return TableError(f"does not say which column has the times; name one of {table.choices(columns)}", "time_column")


def _ask_for_value_column(value: Column) -> TableError:
    return TableError(f"has its times in {value}; name the column that has the values", "column")


def _named_time(table: Table, columns: list[Column]) -> Column | None:
    """The column whose heading names the time most surely, if any does. Asks if that leaves several that differ."""
    best = max((_time_score(column) for column in columns), default=0)
    if best == 0:
        return None
    named = [column for column in columns if _time_score(column) == best]
    called_just_time = [column for column in named if column.heading.name.lower() in ("t", "time")]
    if called_just_time:
        named = called_just_time
    if any(column.cells != named[0].cells for column in named):
        raise _ask_for_time_column(table, named)
    return named[0]


def _is_customary(table: Table, first: Column) -> bool:
    """Whether the table is bare numbers, with a first column that rises from each row to the next as times do."""
    if table.has_headings or first.is_consecutive:
        return False
    return bool((np.diff(table.numbers(first).values) > 0).all())


def _unnamed_time(table: Table, columns: list[Column], *, last_has_values: bool) -> Column:
    """The first column, unless another could as well be the time."""
    mostly_numbers = [column for column in columns if column.is_mostly_numbers]
    first, *others = mostly_numbers if mostly_numbers else columns
    if last_has_values:
        others = others[:-1]
    rivals = [column for column in others if _rises(table, column) and not _unit(column)]
    if rivals and not (first.heading.names_abscissa or _is_customary(table, first)):
        raise _ask_for_time_column(table, [first, *rivals])
    return first


def _named_times(named: Column, *, has_interval: bool) -> _Times:
    if has_interval and named.is_consecutive and not _unit(named):
        return _Times(named, are_samples=True)
    if _DURATION.search(named.heading.name.lower()):
        raise TableError(
            f"has {named}, which may hold how long each step takes. A ramp needs the time from its beginning, so "
            f"add those up. If it holds such times already, give `time_column: {named.number}`",
            "time_column",
        )
    return _Times(named, are_samples=False)


def _can_spare_one(columns: list[Column], value: Column | None) -> bool:
    """Whether one of them is free to be the time. Unless the `value` column is known, they must supply that too."""
    if value is None:
        return len(columns) > 1
    return bool(columns)


def _times(table: Table, columns: list[Column], value: Column | None, *, has_interval: bool) -> _Times:
    """Find the times among the `columns` of numbers, from which a known `value` column has been left out."""
    if named := _named_time(table, columns):
        return _named_times(named, has_interval=has_interval)
    if not _can_spare_one(columns, value):
        return _Times(None, are_samples=True)

    counters = [column for column in columns if _is_row_number(table, column)]
    others = [column for column in columns if column not in counters]
    possible = [column for column in others if not _is_headed_as_value(column)]
    if counters:
        counts_samples = has_interval or _SAMPLES.search(counters[0].heading.label.lower())
        if counts_samples or not possible or not _can_spare_one(others, value):
            return _Times(counters[0], are_samples=True)
    if not possible:
        if has_interval:
            return _Times(None, are_samples=True)
        raise _ask_for_time_column(table, others)

    last_has_values = value is None and possible[-1] is others[-1]
    time = _unnamed_time(table, possible, last_has_values=last_has_values)
    return _Times(time, are_samples=has_interval and time.is_consecutive)


def rival_times(table: Table, chosen: Chosen) -> list[Column]:
    """In a table with no headings, the columns that were left out and rise as times do."""
    if table.has_headings or chosen.are_samples:
        return []
    unused = [column for column in table.columns if column not in (chosen.time, chosen.value)]
    return [column for column in unused if _rises(table, column) and not column.is_consecutive]


def _only_value_column(table: Table, numeric: list[Column], time: Column | None) -> Column:
    """The one column of numbers that is left beside the `time`. Row numbers count only if there is nothing else."""
    others = [column for column in numeric if column is not time]
    without_row_numbers = [column for column in others if not _is_row_number(table, column)]
    if without_row_numbers:
        others = without_row_numbers
    if not others and time is None:
        raise TableError("has no column of numbers")
    if not others:
        raise TableError(f"has no column of values beside its times, which are in {time}")
    if len(others) > 1:
        raise TableError(f"has several columns of values; name one of {table.choices(others)}", "column")
    return others[0]


def choose_columns(table: Table, time_key: str | None, value_key: str | None, *, has_interval: bool) -> Chosen:
    """The columns of the times and the values. Raises a TableError where that is in doubt.

    `time_key` and `value_key` are the config's `time_column` and `column`, if it gives them. `has_interval` says
    whether the table or the config gives the time from one row to the next.
    """
    first = table.columns[0]
    if first.is_text and not table.has_headings and heading_of(first.cells[0]).names_time:
        raise TableError(f"has its times along line {table.lines[0]}; save it with a column for each quantity")
    value = table.column(value_key, "column") if value_key else None
    if value and not time_key and _time_score(value) == _SURELY_TIME:
        raise _ask_for_value_column(value)

    numeric = [column for column in table.columns if not column.is_text and column is not value]
    if time_key:
        times = _Times(table.column(time_key, "time_column"), are_samples=False)
    else:
        times = _times(table, numeric, value, has_interval=has_interval)
    if value is None:
        value = _only_value_column(table, numeric, times.column)
    if value is times.column:
        raise _ask_for_value_column(value)
    return Chosen(times.column, value, times.are_samples)
