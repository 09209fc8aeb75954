"""A ramp from a CSV file, as a laboratory's control system exports it."""

import re
from pathlib import Path

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.sheets import Sheet, name_and_unit, read_sheet
from vmsim._support.units import has_unit, is_of_kind
from vmsim.sweep.config.amounts import Entry, Role, amount

MAX_ROWS = 100_000
# For a column in vmsim's own units.
_BARE = ("none", "1", "xi", "ξ")


def _unit_in(label: str) -> str:
    """What follows an underscore may be only the rest of a name."""
    unit = name_and_unit(label)[1]
    return unit if has_unit(f"1 {unit}") or re.search(r"[(\[]", label) else ""


def _columns(ramp: Entry, sheet: Sheet) -> tuple[int, int]:
    """Those of the time and of the value."""
    labels, count = sheet.header or [""] * sheet.numbers.shape[1], sheet.numbers.shape[1]
    timed = (
        i for i, label in enumerate(labels) if is_of_kind(_unit_in(label), "time") or re.match(r"(?i)t(ime)?\b", label)
    )
    time, wanted = next(timed, 0), ramp.given.get("column")
    others = [i for i in range(count) if i != time]
    named = [i for i in others if wanted in (labels[i], name_and_unit(labels[i])[0], str(i + 1))] if wanted else others
    if len(named) != 1:
        choices = ", ".join(labels[i] or str(i + 1) for i in others)
        raise ramp.fault("column", f"name the column of {ramp.given['table']} that has the values: one of {choices}")
    return time, named[0]


def _bare(ramp: Entry, sheet: Sheet, column: int, key: str, role: Role) -> Real:
    label = sheet.header[column] if sheet.header else ""
    marked, given = _unit_in(label), ramp.given.get(key)
    if not (unit := given or marked) and ramp.setup.scales and role != "nu":
        raise ramp.fault(
            key, f"column {column + 1} of its table names no unit; give one here, or `none` for vmsim's own"
        )
    try:
        one = amount("1" if not unit or unit in _BARE else f"1 {unit}")
        if given and has_unit(f"1 {marked}") and amount(f"1 {marked}") != one:
            raise ValueError(f"its table says {marked}; leave this key out, or mend the table")
        return sheet.numbers[:, column] * one.bare(role, ramp.setup)
    except ValueError as error:
        raise ramp.fault(key, f"column {label or column + 1} of its table is in {unit or 'no unit'}: {error}") from None


def table_points(ramp: Entry, role: Role) -> tuple[Real, Real]:
    """The times and the values, in vmsim's own units."""
    path = ramp.given["table"]
    try:
        sheet = read_sheet(Path(path).expanduser())
    except OSError as error:
        raise ramp.fault("table", f"{path} cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise ramp.fault("table", f"{path} {error}") from None
    if not 2 <= len(sheet.numbers) <= MAX_ROWS:
        raise ramp.fault("table", f"{path} has {len(sheet.numbers):,} rows; it needs from 2 to {MAX_ROWS:,}")
    time, value = _columns(ramp, sheet)
    times, values = _bare(ramp, sheet, time, "time_units", "time"), _bare(ramp, sheet, value, "units", role)
    for row in np.flatnonzero(~np.isfinite(times + values)):
        raise ramp.fault("table", f"{path} lacks a number in row {row + 1} of its numbers")
    for row in np.flatnonzero(np.diff(times) < 0):
        raise ramp.fault("table", f"{path} goes back in time in row {row + 2} of its numbers")
    return times, values
