"""Which column of a ramp's table has the times, and which the values."""

import re
from typing import NamedTuple

import numpy as np

from vmsim._support.tables.cells import is_unit
from vmsim._support.tables.columns import Column, Table
from vmsim._support.tables.faults import TableError
from vmsim._support.tables.headings import heading_of
from vmsim._support.units import has_unit, is_of_kind, one_of

# A sequence's steps are often listed by how long each takes.
_DURATION = re.compile(r"(?:^|[\W_])(?:durations?|dauer|dt|δt|delta[ _]?t|dwell|hold|wait|interval|length)(?:$|[\W_])")
_A_VALUE = re.compile(r"rabi|detuning|height|waist|volt|ampl|^(?:ω|omega|nu|ν|δ|values?|ch(?:annel)?[ _]?\w)$")
_SAMPLES = re.compile(r"sample|seq|point")
_SURELY_TIME = 2


class Chosen(NamedTuple):
    """If the rows are samples at even intervals, `time` has their numbers, or is None."""

    time: Column | None
    value: Column
    are_samples: bool


class _Times(NamedTuple):
    """As in `Chosen`."""

    column: Column | None
    are_samples: bool


def _unit(column: Column) -> str:
    """In its heading, or else in its last cell."""
    last = column.numerals[-1]
    return column.heading.unit or (last.unit if last else "")


def _is_row_number(table: Table, column: Column) -> bool:
    """Such as pandas' index and an oscilloscope's sample numbers."""
    if not (table.has_headings and column.heading.names_counter):
        return False
    if column.counts:
        return True
    # Whole numbers with gaps and no heading may be times that were saved as the index.
    return bool(column.heading.label) and column.is_whole and _rises(table, column)


def _time_merit(column: Column) -> int:
    """How surely its heading names the time: 1 for a word for time, 1 for a unit of time, and 0 for another unit."""
    unit = _unit(column)
    if unit and has_unit(one_of(unit)) and not is_of_kind(unit, "time"):
        return 0
    if column.heading.names_counter and column.heading.unit:
        return 0
    return int(column.heading.names_time) + int(bool(unit) and is_of_kind(unit, "time"))


def _is_no_time(column: Column) -> bool:
    """By its heading, which does not name the time."""
    unit = _unit(column)
    return bool(_A_VALUE.search(column.heading.name.lower()) or (unit and is_unit(unit)))


def _rises(table: Table, column: Column) -> bool:
    try:
        values = table.numbers(column).values
    except TableError:
        return False
    return bool((np.diff(values) >= 0).all() and values[-1] > values[0])


def _ask(table: Table, columns: list[Column]) -> TableError:
    return TableError(f"does not say which column has the times; name one of {table.choices(columns)}", "time_column")


def _is_the_time(value: Column) -> TableError:
    return TableError(f"has its times in {value}; name the column that has the values", "column")


def _named_time(table: Table, columns: list[Column]) -> Column | None:
    best = max(map(_time_merit, columns), default=0)
    if not best:
        return None
    named = [column for column in columns if _time_merit(column) == best]
    plainly = [column for column in named if column.heading.name.lower() in ("t", "time")]
    named = plainly or named
    if any(column.cells != named[0].cells for column in named):
        raise _ask(table, named)
    return named[0]


def _is_customary(table: Table, first: Column) -> bool:
    """Whether the table is bare numbers, with a first column that rises from each row to the next as times do."""
    if table.has_headings or first.counts:
        return False
    return bool((np.diff(table.numbers(first).values) > 0).all())


def _unnamed_time(table: Table, columns: list[Column], *, last_has_values: bool) -> Column:
    """The first column, unless another could as well be the time."""
    first, *others = [column for column in columns if column.is_mostly_numbers] or columns
    if last_has_values:
        others = others[:-1]
    rivals = [column for column in others if _rises(table, column) and not _unit(column)]
    if rivals and not (first.heading.names_abscissa or _is_customary(table, first)):
        raise _ask(table, [first, *rivals])
    return first


def _named_times(named: Column, *, has_interval: bool) -> _Times:
    if has_interval and named.counts and not _unit(named):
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
    """Among the `columns` of numbers, which leave out the `value` column."""
    if named := _named_time(table, columns):
        return _named_times(named, has_interval=has_interval)
    if not _can_spare_one(columns, value):
        return _Times(None, are_samples=True)
    counters = [column for column in columns if _is_row_number(table, column)]
    others = [column for column in columns if column not in counters]
    possible = [column for column in others if not _is_no_time(column)]
    if counters:
        counts_samples = has_interval or _SAMPLES.search(counters[0].heading.label.lower())
        if counts_samples or not possible or not _can_spare_one(others, value):
            return _Times(counters[0], are_samples=True)
    if not possible:
        if has_interval:
            return _Times(None, are_samples=True)
        raise _ask(table, others)
    time = _unnamed_time(table, possible, last_has_values=value is None and possible[-1] is others[-1])
    return _Times(time, are_samples=has_interval and time.counts)


def rival_times(table: Table, chosen: Chosen) -> list[Column]:
    """In a table with no headings, the columns that were left out and rise as times do."""
    if table.has_headings or chosen.are_samples:
        return []
    unused = [column for column in table.columns if column not in (chosen.time, chosen.value)]
    return [column for column in unused if _rises(table, column) and not column.counts]


def choose_columns(table: Table, time_key: str | None, value_key: str | None, *, has_interval: bool) -> Chosen:
    """By the config's `time_column` and `column`. The table or the config may give an interval between samples."""
    first = table.columns[0]
    if first.is_text and not table.has_headings and heading_of(first.cells[0]).names_time:
        raise TableError(f"has its times along line {table.lines[0]}; save it with a column for each quantity")
    value = table.column(value_key, "column") if value_key else None
    if value and not time_key and _time_merit(value) == _SURELY_TIME:
        raise _is_the_time(value)
    numeric = [column for column in table.columns if not column.is_text and column is not value]
    if time_key:
        times = _Times(table.column(time_key, "time_column"), are_samples=False)
    else:
        times = _times(table, numeric, value, has_interval=has_interval)
    time = times.column
    if value is None:
        others = [column for column in numeric if column is not time]
        others = [column for column in others if not _is_row_number(table, column)] or others
        if not others and time is None:
            raise TableError("has no column of numbers")
        if not others:
            raise TableError(f"has no column of values beside its times, which are in {time}")
        if len(others) > 1:
            raise TableError(f"has several columns of values; name one of {table.choices(others)}", "column")
        value = others[0]
    if value is time:
        raise _is_the_time(value)
    return Chosen(time, value, times.are_samples)
