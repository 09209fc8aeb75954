"""The ramps of one value, joined in order of time, with an account of each."""

import itertools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

from vmsim.condensate.schedules import Ramp
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.quantities import Role
from vmsim.sweep.config.ramp_tables import RampTable, ramp_table
from vmsim.sweep.config.table_units import Scale

_TABLE_KEYS = ("column", "time_column", "units", "time_units", "sample_interval", "decimal", "separator", "skip_lines")
# Times that were rounded on their way from a laboratory's units may overlap by this share.
_TOUCHING = 1e-6
# A `start` and a table's first time are each rounded to eight digits.
_ROUNDED_TWICE = 2e-7
# A case's own values are rounded to six digits.
_SAME_VALUE = 1e-5


@dataclass(frozen=True)
class RampAccount:
    """What was made of one ramp. It enters no job.

    `end` is when it last changes its value. One from a `table` has the `findings` of that file, by topic, and a
    `course`, which says how the table lies in the run.
    """

    of: str
    end: float
    table: str = ""
    findings: dict[str, str] = field(default_factory=dict)
    course: str = ""
    doubts: tuple[str, ...] = ()
    # That of its table's values. It is empty for vmsim's own.
    unit: str = ""


class Joined(NamedTuple):
    """`first` is the value before any of the `ramps`."""

    first: float
    ramps: list[Ramp]
    accounts: list[RampAccount]


class _Given(NamedTuple):
    """One entry of `ramps`. `start` is its key of that name."""

    entry: Entry
    role: Role
    start: float
    table: RampTable | None
    pieces: list[Ramp]


def _time_scale(entry: Entry) -> Scale:
    scales = entry.setup.scales
    return Scale("ms", 1 / scales.time_ms) if scales else Scale()


def _pieces(table: RampTable, shift: float) -> list[Ramp]:
    """A quench to the first row's value, and then a straight line to each later row."""
    times = table.times.tolist()
    spans = itertools.pairwise([times[0], *times])
    return [
        Ramp(shift + begin, end - begin, value)
        for (begin, end), value in zip(spans, table.values.tolist(), strict=True)
    ]


def _cancels(start: float, table: RampTable) -> bool:
    """Whether `start` brings the first row to t = 0, but for rounding."""
    return math.isclose(start, -table.times[0], rel_tol=_ROUNDED_TWICE)


def _from_table(entry: Entry, role: Role) -> _Given:
    for key in ("to", "duration", "smooth"):
        if key in entry.given:
            raise entry.fault(key, "a ramp with a `table` takes this from the table; leave it out")
    start = entry.number("start", "time", 0.0)
    table = ramp_table(entry, role)
    first_time = float(table.times[0])
    if start + first_time >= 0:
        return _Given(entry, role, start, table, _pieces(table, start))
    if _cancels(start, table):
        return _Given(entry, role, start, table, _pieces(table, -first_time))
    scale = _time_scale(entry)
    raise entry.fault(
        "start",
        f"{entry.given['table']} would begin before t = 0, at {scale.text(start + first_time)}; give `start: "
        f"{-first_time / scale.size + 0.0:.8g} {scale.unit}".rstrip()
        + "` to begin with its first row, or leave the early rows out with `skip_lines`",
    )


def _given(entry: Entry, role: Role) -> _Given:
    if "table" in entry.given:
        return _from_table(entry, role)
    for key in _TABLE_KEYS:
        if key in entry.given:
            raise entry.fault(key, "this key belongs to a ramp with a `table`")
    start = entry.number("start", "time", 0.0, least=0)
    duration = entry.number("duration", "time", least=0)
    ramp = Ramp(start, duration, entry.number("to", role), entry.given.get("smooth", False))
    return _Given(entry, role, start, None, [ramp])


def _differ(first: float, second: float) -> bool:
    return not math.isclose(first, second, rel_tol=_SAME_VALUE)


def _opening(ramp: _Given, usual: float) -> tuple[float, list[Ramp]]:
    """For a value's first ramp: the value before it, and its pieces. `usual` is the case's own value."""
    if "initial" in ramp.entry.given:
        return ramp.entry.number("initial", ramp.role), ramp.pieces
    if ramp.table is None:
        return usual, ramp.pieces
    first_row = ramp.pieces[0]
    if first_row.start == 0:
        return first_row.to, ramp.pieces
    # Where the table begins with the case's value the rounding does no harm, and stored jobs are named with it.
    if _cancels(ramp.start, ramp.table) and _differ(first_row.to, usual):
        return first_row.to, _pieces(ramp.table, -float(ramp.table.times[0]))
    return usual, ramp.pieces


def _check_follows(ramp: _Given, last: Ramp) -> None:
    entry = ramp.entry
    name = entry.given["of"]
    begins = ramp.pieces[0]
    end = last.start + last.duration
    if end > begins.start * (1 + _TOUCHING):
        raise entry.fault(
            "start",
            f"two ramps of {name} overlap: one starts at {entry.setup.time(begins.start)}, and the other ends at "
            f"{entry.setup.time(end)}",
        )
    if ramp.table is None and (last.start, last.duration) == (begins.start, begins.duration):
        raise entry.fault("start", f"two quenches of {name} overlap, at {entry.setup.time(end)}; keep one")
    if "initial" in entry.given:
        raise entry.fault("initial", f"only the first ramp of {name} can say where it begins")


def _last_change(before: float, pieces: list[Ramp]) -> float:
    end = 0.0
    for piece in pieces:
        if piece.to != before:
            end = piece.start + piece.duration
        before = piece.to
    return end


def _account(ramp: _Given, pieces: list[Ramp], before: float, *, is_first: bool) -> RampAccount:
    """`before` is the value that the ramp finds."""
    given = ramp.entry.given
    end = _last_change(before, pieces)
    if ramp.table is None:
        return RampAccount(given["of"], end)
    time = _time_scale(ramp.entry)
    value = ramp.table.scale
    begin = 0.0 if _cancels(ramp.start, ramp.table) else pieces[0].start
    course = f"from t = {time.number(begin)} to {time.text(pieces[-1].start + pieces[-1].duration)}"
    doubts = list(ramp.table.doubts)
    if _differ(before, pieces[0].to):
        jump = f"a jump from {value.number(before)} to {value.text(pieces[0].to)}"
        course += f", beginning with {jump}"
        if is_first and "initial" not in given:
            doubts.append(
                f"begins at t = {time.text(begin)} with {jump}. Say with `initial` what the value is until then"
            )
    course += f"; then it stays at {value.text(pieces[-1].to)}"
    warnings = tuple(f"{ramp.entry.key}: {given['table']} {doubt}" for doubt in doubts)
    return RampAccount(given["of"], end, given["table"], ramp.table.findings, course, warnings, value.unit)


def joined_ramps(usual: float, entries: list[tuple[Entry, Role]]) -> Joined:
    """`usual` is the case's own value. Raises a ValueError that starts with a key."""
    ramps = [_given(entry, role) for entry, role in entries]
    ramps.sort(key=lambda ramp: (ramp.pieces[0].start, ramp.pieces[0].duration))
    first = usual
    joined: list[Ramp] = []
    accounts = []
    for ramp in ramps:
        if joined:
            _check_follows(ramp, joined[-1])
            before = joined[-1].to
            pieces = ramp.pieces
        else:
            first, pieces = _opening(ramp, usual)
            before = first
        accounts.append(_account(ramp, pieces, before, is_first=not joined))
        joined += pieces
    return Joined(first, joined, accounts)
