"""The times of a table whose rows are samples at even intervals, as an oscilloscope saves them."""

import re

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.tables.cells import numeral_in
from vmsim._support.tables.columns import Column, Table
from vmsim._support.tables.faults import TableError, quoted
from vmsim._support.units import is_of_kind
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.quantities import Quantity
from vmsim.sweep.config.table_units import Converted, is_same, scale_of, size_of

# What instruments call the interval between their samples, the rate of those, and the time of the first.
_INTERVALS = ("increment", "xincrement", "sampleinterval", "samplinginterval", "deltax", "deltat", "dt", "tinc")
_RATES = ("samplerate", "samplingrate", "samplingfrequency")
_ORIGINS = ("start", "xorigin", "x0", "t0")

_RATE = re.compile(r"(?P<number>.+?) ?(?P<prefix>[kKMG]?)(?:Hz|Sa?/s|[Ss]amples/s|SPS|sps)")
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_MS_PER_SECOND = 1000


def _stated_time(table: Table, labels: tuple[str, ...]) -> Quantity | None:
    """The time that the instrument's header gives under one of the `labels`. A bare number there is in seconds."""
    for label in labels:
        cell = table.settings.get(label, "")
        numeral = numeral_in(cell)
        if numeral is None:
            continue
        unit = numeral.unit or "s"
        # 1,500 may be either of two times, so the config must say which.
        is_in_doubt = "," in cell and numeral.fits_both_marks
        if is_of_kind(unit, "time") and not is_in_doubt:
            return Quantity(numeral.likeliest * size_of(unit).value, "ms")
    return None


def states_interval(table: Table) -> bool:
    """Whether the header gives the time from one sample to the next."""
    return _stated_time(table, _INTERVALS) is not None


def states_rate(table: Table) -> bool:
    """Whether the header has a line for the sample rate, even one that cannot be read."""
    return any(label in table.settings for label in _RATES)


def _interval_of(rate_text: str) -> Quantity | None:
    """The interval that goes with a rate such as `20 kSa/s`. None unless that has a unit and reads only one way."""
    rate = _RATE.fullmatch(rate_text)
    if not rate:
        return None
    numeral = numeral_in(rate["number"])
    if not numeral or numeral.unit or numeral.likeliest <= 0:
        return None
    if numeral.fits_both_marks and numeral.with_point != numeral.with_comma:
        return None
    per_second = numeral.likeliest * _PREFIXES[rate["prefix"]]
    return Quantity(_MS_PER_SECOND / per_second, "ms")


def _interval_by_rate(table: Table) -> Quantity | None:
    """The interval by the header's sample rate. None if there is none, or if several disagree."""
    intervals = [_interval_of(table.settings[label]) for label in _RATES if label in table.settings]
    if not intervals:
        return None
    first = intervals[0]
    for interval in intervals:
        if first is None or interval is None or not is_same(interval, first):
            return None
    return first


def _sample_numbers(table: Table, column: Column | None) -> Real:
    """The numbers in the `column`, or 0, 1, 2 and so on where there is none."""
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


def _ask_for_interval(table: Table, column: Column | None) -> TableError:
    mend = "give the time from one row to the next, such as `sample_interval: 50 ms`"
    if column:
        return TableError(
            f"has {column}, which may only number its rows; {mend}. If a column has the times, name it, as in "
            f"`time_column: {column.number}`",
            "sample_interval",
        )
    for other in table.columns:
        first_cell = other.cells[0]
        looks_like_a_clock = re.search(r"\d:\d", first_cell)
        if other.is_text and (other.heading.names_time or looks_like_a_clock):
            return TableError(
                f"has {quoted(first_cell)} on line {table.lines[0]} in {other}, where a number belongs; write the "
                f"times as numbers from the ramp's beginning, or {mend}"
            )
    return TableError(f"has no column of times; add one, or {mend}", "sample_interval")


def _interval_in_config(ramp: Entry, table: Table) -> Quantity:
    """The ramp's `sample_interval`, which must agree with the header."""
    # This refuses an interval that is not a time above 0.
    ramp.positive("sample_interval", "time")
    given = ramp.given["sample_interval"]
    stated = _stated_time(table, _INTERVALS)
    if stated and not is_same(stated, given):
        raise TableError(f"gives an interval of {stated}, and not {given}; leave this key out", "sample_interval")
    if "time_units" in ramp.given:
        raise TableError("has no times but those that `sample_interval` gives; leave this key out", "time_units")
    return given


def _interval_in_header(ramp: Entry, table: Table, column: Column | None) -> tuple[Quantity, str]:
    """The interval, and the words for where in the header it was found."""
    # An instrument may save fewer rows than it samples, so a stated interval comes before a rate.
    interval = _stated_time(table, _INTERVALS)
    source = "the table's header"
    if interval is None:
        interval = _interval_by_rate(table)
        source = "the table's sample rate"
    if interval is None or interval.value <= 0:
        raise _ask_for_interval(table, column)
    if ramp.setup.scales is None:
        raise TableError(f"has a sample every {interval}, which only a case with a `laboratory` section can take")

    # `time_units` may only repeat what is known: the header's seconds, or the interval itself.
    unit = ramp.given.get("time_units", "s")
    agrees = is_of_kind(unit, "time") and (is_same(size_of(unit), size_of("s")) or is_same(size_of(unit), interval))
    if not agrees:
        raise TableError(
            f"has a sample every {interval} by its header, and no times in {unit}; leave this key out, "
            "or name a column of times as `time_column`",
            "time_units",
        )
    return interval, source


def sample_times(ramp: Entry, table: Table, column: Column | None) -> Converted:
    """Each row's time in ħ/(μ+ν). The `column` numbers the samples, if there is one. Raises a TableError."""
    if "sample_interval" in ramp.given:
        interval = _interval_in_config(ramp, table)
        source = "`sample_interval`"
    else:
        interval, source = _interval_in_header(ramp, table, column)
    numbers = _sample_numbers(table, column)
    times = (numbers - numbers[0]) * interval.bare("time", ramp.setup)

    origin = _stated_time(table, _ORIGINS)
    if origin and (states_interval(table) or "sample_interval" not in ramp.given):
        # The header's first time is that of sample 0, or of sample 1 where they count from 1.
        skipped = numbers[0] if numbers[0] > 1 else 0
        first_time = Quantity(origin.value + skipped * interval.value, "ms")
        times += first_time.bare("time", ramp.setup)

    basis = f"a sample every {interval} by {source}"
    doubts: tuple[str, ...] = ()
    by_rate = _interval_by_rate(table)
    if by_rate and not is_same(by_rate, interval):
        doubts = (f"is read with {basis}, but its sample rate means one every {by_rate}",)
    return Converted(times, scale_of(interval.unit, "time", ramp.setup), basis, doubts)
