"""A ramp from a CSV file, as a laboratory's control system or an oscilloscope exports it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.tables.columns import Column, Dialect, Table, read_table
from vmsim._support.tables.faults import TableError, mend_or_skip, quoted
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.quantities import Role
from vmsim.sweep.config.ramp_columns import Chosen, choose_columns, rival_times
from vmsim.sweep.config.ramp_samples import sample_times, states_interval, states_rate
from vmsim.sweep.config.table_keys import line_spans
from vmsim.sweep.config.table_units import Converted, Scale, converted

MAX_ROWS = 100_000
# Instruments write 9.9E+37 for a sample that was out of their range.
_OVERFLOW = 1e30
# A Rabi frequency and a detuning are both in Hz. For a ramp of one, this word in a heading points to the other.
_OTHER_QUANTITY = {"rabi_frequency": "detuning", "nu": "detuning", "detuning": "rabi"}
# How these spellings are read, though either may be meant as the other.
_UNCLEAR_UNITS = {"mhz": "millihertz", "MHZ": "megahertz"}


class RampTable(NamedTuple):
    """The `times` and the `values` are in vmsim's own units, and `scale` shows a value in the table's unit.

    `findings` say what was read, by topic. `doubts` become warnings.
    """

    times: Real
    values: Real
    scale: Scale
    findings: dict[str, str]
    doubts: list[str]


def _times(ramp: Entry, table: Table, chosen: Chosen) -> Converted:
    """Each row's time, from a column of times or from the interval between samples."""
    column = chosen.time
    if chosen.are_samples or column is None:
        return sample_times(ramp, table, column)
    numbers_the_rows = table.has_headings and column.heading.names_counter and column.is_consecutive
    if numbers_the_rows and states_interval(table):
        return sample_times(ramp, table, column)
    if "sample_interval" in ramp.given:
        if not column.is_whole or "time_column" not in ramp.given:
            raise TableError(f"has its own times in {column}; leave this key out", "sample_interval")
        return sample_times(ramp, table, column)
    return converted(table, column, "time", ramp.setup, "time_units", ramp.given.get("time_units"))


def _check_range(table: Table, column: Column) -> None:
    overflows = np.flatnonzero(np.abs(table.numbers(column).values) > _OVERFLOW)
    if overflows.size:
        row = overflows[0]
        line = table.lines[row]
        raise TableError(
            f"has {quoted(column.cells[row])} on line {line}, which is too large, as an instrument's mark for an "
            f"overflow is; {mend_or_skip(line)}"
        )


def _check_order(table: Table, times: Converted) -> None:
    falls = np.flatnonzero(np.diff(times.values) < 0)
    if not falls.size:
        return
    row = falls[0]
    before = times.scale.text(times.values[row])
    after = times.scale.text(times.values[row + 1])
    line = table.lines[row + 1]
    raise TableError(f"goes back in time on line {line}, from {before} to {after}; sort its rows, {mend_or_skip(line)}")


def _jump_rows(times: Real, values: Real) -> np.ndarray:
    """The index of each row that repeats the time before it, with another value."""
    return np.flatnonzero((np.diff(times) == 0) & (np.diff(values) != 0)) + 1


def _doubts_of_jumps(table: Table, times: Real, jump_rows: np.ndarray) -> list[str]:
    later_jumps = jump_rows[1:]
    at_same_time = later_jumps[times[later_jumps] == times[jump_rows[:-1]]]
    if not at_same_time.size:
        return []
    return [
        f"gives three or more values for the time on line {table.lines[at_same_time[0]]}, of which only the first and "
        "the last count; save its times with more digits"
    ]


def _first_row_may_number_columns(table: Table, time: Column | None) -> bool:
    """Whether it reads 0, 1, 2 and so on, like pandas' headings, while the next row is at t = 0 too."""
    if table.has_headings or time is None:
        return False
    counts_columns = all(column.cells[0] == str(index) for index, column in enumerate(table.columns))
    return counts_columns and time.cells[1] in ("0", "0.0")


def _doubts_of_columns(ramp: Entry, table: Table, chosen: Chosen) -> Iterator[str]:
    for key, column in (("time_column", chosen.time), ("column", chosen.value)):
        for other in table.columns:
            if other is not column and other.heading.name == ramp.given.get(key):
                yield f"is read in {column}, since `{key}` counts the columns. For {other}, give {other.number}"

    rivals = [] if "time_column" in ramp.given else rival_times(table, chosen)
    if rivals:
        yield f"has no headings, and its times are taken from {chosen.time}, not {rivals[0]}; give `time_column`"

    heading = chosen.value.heading
    if heading.unit in _UNCLEAR_UNITS:
        yield f"has {chosen.value}, which is read in {_UNCLEAR_UNITS[heading.unit]}; write mHz or MHz"
    other_quantity = _OTHER_QUANTITY.get(ramp.given["of"])
    if other_quantity and other_quantity in heading.name.lower():
        yield f"has {chosen.value}, which is read as {ramp.given['of']}; check `of` and `column`"

    if _first_row_may_number_columns(table, chosen.time):
        yield f"has a first row that may only number the columns; if so, give `skip_lines: {table.lines[0]}`"


def _findings(
    table: Table, chosen: Chosen, times: Converted, values: Converted, jump_rows: np.ndarray
) -> dict[str, str]:
    """What was read, by topic, for `vmsim check` and the overview."""
    time_span = times.scale.span(times.values[0], times.values[-1])
    value_span = values.scale.span(values.values[0], values.values[-1])
    findings = {
        "rows": table.rows_read(chosen.columns),
        "times": f"from {time_span}, in {chosen.time or 'no column'}; {times.basis}",
        "values": f"from {value_span}, in {chosen.value}; {values.basis}",
        "range": values.scale.span(values.values.min(), values.values.max()),
    }
    if jump_rows.size:
        findings["jumps"] = f"on line {table.lines[jump_rows[0]]}, which repeats the time before it"
    if jump_rows.size > 1:
        findings["jumps"] += f", and on {jump_rows.size - 1:,} more"
    if left_out := table.left_out(chosen.columns):
        findings["left out"] = left_out
    return findings


def _table_of(ramp: Entry) -> Table:
    given = ramp.given
    dialect = Dialect(given.get("separator"), given.get("decimal"), line_spans(given.get("skip_lines", [])))
    table = read_table(given["table"], dialect)
    rows = len(table.lines)
    if not 2 <= rows <= MAX_ROWS:
        count = "only 1 row" if rows == 1 else f"{rows:,} rows"
        raise TableError(f"has {count}; it needs from 2 to {MAX_ROWS:,}")
    return table


def _read(ramp: Entry, role: Role) -> RampTable:
    given = ramp.given
    table = _table_of(ramp)
    has_interval = "sample_interval" in given or states_interval(table) or states_rate(table)
    chosen = choose_columns(table, given.get("time_column"), given.get("column"), has_interval=has_interval)
    # A damaged row is named before any unit is asked for.
    for column in chosen.columns:
        _check_range(table, column)

    times = _times(ramp, table, chosen)
    values = converted(table, chosen.value, role, ramp.setup, "units", given.get("units"))
    if not np.isfinite([times.values, values.values]).all():
        raise TableError("has numbers that are too large")
    _check_order(table, times)

    jump_rows = _jump_rows(times.values, values.values)
    findings = _findings(table, chosen, times, values, jump_rows)
    doubts = [
        *_doubts_of_jumps(table, times.values, jump_rows),
        *times.doubts,
        *values.doubts,
        *_doubts_of_columns(ramp, table, chosen),
    ]
    return RampTable(times.values, values.values, values.scale, findings, doubts)


def ramp_table(ramp: Entry, role: Role) -> RampTable:
    """Read the `table` of a ramp whose values have this `role`. A fault is a ValueError that starts with its key."""
    try:
        return _read(ramp, role)
    except TableError as error:
        raise ramp.fault(error.key or "table", f"{ramp.given['table']} {error}") from None
