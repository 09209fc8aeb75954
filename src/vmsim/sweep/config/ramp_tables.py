"""A ramp from a CSV file, as a laboratory's control system or an oscilloscope exports it."""

import re
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.tables.cells import numeral_in
from vmsim._support.tables.columns import Column, Dialect, Table, read_table
from vmsim._support.tables.faults import TableError, mend_or_skip, quoted
from vmsim._support.units import is_of_kind
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.quantities import Quantity, Role
from vmsim.sweep.config.ramp_columns import Chosen, choose_columns, rival_times
from vmsim.sweep.config.table_keys import line_spans
from vmsim.sweep.config.table_units import Converted, Scale, converted, is_same, scale_of, size_of

MAX_ROWS = 100_000
# Instruments write 9.9E+37 for a sample that was out of their range.
_OVERFLOW = 1e30
# For what is ramped: the word in a heading that names the other quantity of the same unit.
_OTHER_QUANTITY = {"rabi_frequency": "detuning", "nu": "detuning", "detuning": "rabi"}
# What instruments call the interval between their samples, and the time of the first.
_INTERVALS = ("increment", "xincrement", "sampleinterval", "samplinginterval", "deltax", "deltat", "dt", "tinc")
_RATES = ("samplerate", "samplingrate", "samplingfrequency")
_ORIGINS = ("start", "xorigin", "x0", "t0")
_RATE = re.compile(r"(?P<number>.+?) ?(?P<prefix>[kKMG]?)(?:Hz|Sa?/s|[Ss]amples/s|SPS|sps)")
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}


class RampTable(NamedTuple):
    """The `times` and the `values` are in vmsim's own units. `findings` say what was read, by topic."""

    times: Real
    values: Real
    scale: Scale
    findings: dict[str, str]
    doubts: list[str]


def _stated_time(table: Table, labels: tuple[str, ...]) -> Quantity | None:
    """A time in the instrument's header. Instruments count in seconds."""
    for label in labels:
        cell = table.settings.get(label, "")
        numeral = numeral_in(cell)
        if numeral is None or not is_of_kind(numeral.unit or "s", "time"):
            continue
        # 1,500 may be either of two times, so the config must say which.
        if "," in cell and None not in numeral:
            continue
        return Quantity(numeral.likeliest * size_of(numeral.unit or "s").value, "ms")
    return None


def _interval_by_rate(table: Table) -> Quantity | None:
    """From a sample rate in the header, if that has a unit, reads only one way, and agrees with any other."""
    intervals = []
    for label in _RATES:
        if label not in table.settings:
            continue
        rate = _RATE.fullmatch(table.settings[label])
        numeral = numeral_in(rate["number"]) if rate else None
        if not rate or not numeral or numeral.unit or numeral.likeliest <= 0:
            return None
        if len({numeral.with_point, numeral.with_comma} - {None}) > 1:
            return None
        per_second = numeral.likeliest * _PREFIXES[rate["prefix"]]
        intervals.append(Quantity(1000 / per_second, "ms"))
    if not intervals or not all(is_same(each, intervals[0]) for each in intervals):
        return None
    return intervals[0]


def _sample_numbers(table: Table, column: Column | None) -> Real:
    if column:
        return table.numbers(column).values
    gaps = np.diff(table.lines)
    rows_before_gaps = np.flatnonzero(gaps > gaps.min())
    if rows_before_gaps.size:
        row = rows_before_gaps[0]
        raise TableError(
            f"has no sample on line {table.lines[row] + gaps.min()}, so the times of the later ones are in doubt; "
            "fill that line, or take it out"
        )
    return np.arange(len(table.lines), dtype=float)


def _no_interval(table: Table, column: Column | None) -> TableError:
    mend = "give the time from one row to the next, such as `sample_interval: 50 ms`"
    if column:
        return TableError(
            f"has {column}, which may only number its rows; {mend}. If a column has the times, name it, as in "
            f"`time_column: {column.number}`",
            "sample_interval",
        )
    for each in table.columns:
        if each.is_text and (each.heading.names_time or re.search(r"\d:\d", each.cells[0])):
            return TableError(
                f"has {quoted(each.cells[0])} on line {table.lines[0]} in {each}, where a number belongs; write the "
                f"times as numbers from the ramp's beginning, or {mend}"
            )
    return TableError(f"has no column of times; add one, or {mend}", "sample_interval")


def _interval(ramp: Entry, table: Table, column: Column | None) -> tuple[Quantity, str]:
    """The time from one sample to the next, and who says so."""
    stated = _stated_time(table, _INTERVALS)
    given = ramp.given.get("sample_interval")
    if given is not None:
        ramp.positive("sample_interval", "time")
        if stated and not is_same(stated, given):
            raise TableError(f"gives an interval of {stated}, and not {given}; leave this key out", "sample_interval")
        if "time_units" in ramp.given:
            raise TableError("has no times but those that `sample_interval` gives; leave this key out", "time_units")
        return given, "`sample_interval`"
    source = "the table's header"
    # An instrument may save fewer rows than it samples, so a stated interval comes before a rate.
    if stated is None:
        stated = _interval_by_rate(table)
        source = "the table's sample rate"
    if stated is None or stated.value <= 0:
        raise _no_interval(table, column)
    if ramp.setup.scales is None:
        raise TableError(f"has a sample every {stated}, which only a case with a `laboratory` section can take")
    unit = ramp.given.get("time_units", "s")
    if not (is_of_kind(unit, "time") and any(is_same(size_of(unit), each) for each in (size_of("s"), stated))):
        raise TableError(
            f"has a sample every {stated} by its header, and no times in {unit}; leave this key out, "
            "or name a column of times as `time_column`",
            "time_units",
        )
    return stated, source


def _sample_times(ramp: Entry, table: Table, column: Column | None) -> Converted:
    interval, source = _interval(ramp, table, column)
    numbers = _sample_numbers(table, column)
    times = (numbers - numbers[0]) * interval.bare("time", ramp.setup)
    has_stated_interval = _stated_time(table, _INTERVALS) is not None
    origin = _stated_time(table, _ORIGINS)
    if origin and (has_stated_interval or "sample_interval" not in ramp.given):
        # The header's first time is that of sample 0, or of sample 1 where they count from 1.
        skipped = numbers[0] if numbers[0] > 1 else 0
        times += Quantity(origin.value + skipped * interval.value, "ms").bare("time", ramp.setup)
    basis = f"a sample every {interval} by {source}"
    doubts: tuple[str, ...] = ()
    by_rate = _interval_by_rate(table)
    if by_rate and not is_same(by_rate, interval):
        doubts = (f"is read with {basis}, but its sample rate means one every {by_rate}",)
    return Converted(times, scale_of(interval.unit, "time", ramp.setup), basis, doubts)


def _times(ramp: Entry, table: Table, chosen: Chosen) -> Converted:
    column = chosen.time
    if chosen.are_samples or column is None:
        return _sample_times(ramp, table, column)
    if table.has_headings and column.heading.names_counter and column.counts and _stated_time(table, _INTERVALS):
        return _sample_times(ramp, table, column)
    if "sample_interval" in ramp.given:
        if not column.is_whole or "time_column" not in ramp.given:
            raise TableError(f"has its own times in {column}; leave this key out", "sample_interval")
        return _sample_times(ramp, table, column)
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


def _jumps(table: Table, times: Real, values: Real) -> tuple[str, list[str]]:
    """Where two rows have one time and two values, and the doubts of that."""
    rows = np.flatnonzero((np.diff(times) == 0) & (np.diff(values) != 0)) + 1
    if not rows.size:
        return "", []
    found = f"on line {table.lines[rows[0]]}, which repeats the time before it"
    if rows.size > 1:
        found += f", and on {rows.size - 1:,} more"
    crowded = rows[1:][times[rows[1:]] == times[rows[:-1]]]
    if not crowded.size:
        return found, []
    return found, [
        f"gives three or more values for the time on line {table.lines[crowded[0]]}, of which only the first and the "
        "last count; save its times with more digits"
    ]


def _doubts(ramp: Entry, table: Table, chosen: Chosen) -> list[str]:
    doubts = []
    for key, column in ("time_column", chosen.time), ("column", chosen.value):
        for other in table.columns:
            if other is not column and other.heading.name == ramp.given.get(key):
                doubts.append(
                    f"is read in {column}, since `{key}` counts the columns. For {other}, give {other.number}"
                )
    if "time_column" not in ramp.given and (rivals := rival_times(table, chosen)):
        doubts.append(
            f"has no headings, and its times are taken from {chosen.time}, not {rivals[0]}; give `time_column`"
        )
    if chosen.value.heading.unit in ("mhz", "MHZ"):
        read_as = "millihertz" if chosen.value.heading.unit == "mhz" else "megahertz"
        doubts.append(f"has {chosen.value}, which is read in {read_as}; write mHz or MHz")
    other_quantity = _OTHER_QUANTITY.get(ramp.given["of"])
    if other_quantity and other_quantity in chosen.value.heading.name.lower():
        doubts.append(f"has {chosen.value}, which is read as {ramp.given['of']}; check `of` and `column`")
    first_row = [column.cells[0] for column in table.columns]
    second_time = chosen.time.cells[1] if chosen.time else ""
    if not table.has_headings and first_row == list(map(str, range(len(first_row)))) and second_time in ("0", "0.0"):
        line = table.lines[0]
        doubts.append(f"has a first row that may only number the columns; if so, give `skip_lines: {line}`")
    return doubts


def _read(ramp: Entry, role: Role) -> RampTable:
    given = ramp.given
    dialect = Dialect(given.get("separator"), given.get("decimal"), line_spans(given.get("skip_lines", [])))
    table = read_table(given["table"], dialect)
    if not 2 <= len(table.lines) <= MAX_ROWS:
        count = "only 1 row" if len(table.lines) == 1 else f"{len(table.lines):,} rows"
        raise TableError(f"has {count}; it needs from 2 to {MAX_ROWS:,}")
    has_interval = "sample_interval" in given or _stated_time(table, _INTERVALS) is not None
    has_interval = has_interval or any(label in table.settings for label in _RATES)
    chosen = choose_columns(table, given.get("time_column"), given.get("column"), has_interval=has_interval)
    used = [column for column in (chosen.time, chosen.value) if column]
    # A damaged row is named before any unit is asked for.
    for column in used:
        _check_range(table, column)
    times = _times(ramp, table, chosen)
    values = converted(table, chosen.value, role, ramp.setup, "units", given.get("units"))
    if not np.isfinite([times.values, values.values]).all():
        raise TableError("has numbers that are too large")
    _check_order(table, times)

    jumps, doubts = _jumps(table, times.values, values.values)
    time, value = times.scale, values.scale
    findings = {
        "rows": table.rows_read(used),
        "times": f"from {time.number(times.values[0])} to {time.text(times.values[-1])}, "
        f"in {chosen.time or 'no column'}; {times.basis}",
        "values": f"from {value.number(values.values[0])} to {value.text(values.values[-1])}, in {chosen.value}; "
        f"{values.basis}",
        "range": f"{value.number(values.values.min())} to {value.text(values.values.max())}",
        "jumps": jumps,
        "left out": table.left_out(used),
    }
    findings = {topic: text for topic, text in findings.items() if text}
    doubts += [*times.doubts, *values.doubts, *_doubts(ramp, table, chosen)]
    return RampTable(times.values, values.values, values.scale, findings, doubts)


def ramp_table(ramp: Entry, role: Role) -> RampTable:
    """Raises a ValueError that starts with the key that decides."""
    try:
        return _read(ramp, role)
    except TableError as error:
        raise ramp.fault(error.key or "table", f"{ramp.given['table']} {error}") from None
