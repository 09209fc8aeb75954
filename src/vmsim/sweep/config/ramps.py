"""The ramps of one value, joined in order of time, with an account of each."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from vmsim.condensate.schedules import Ramp
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.quantities import Role
from vmsim.sweep.config.ramp_tables import RampTable, ramp_table
from vmsim.sweep.config.table_units import Scale

# Only a ramp with a `table` takes these keys.
_TABLE_KEYS = ("column", "time_column", "units", "time_units", "sample_interval", "decimal", "separator", "skip_lines")
# Times that were rounded on their way from a laboratory's units may overlap by this share.
_TOUCHING = 1e-6
# A `start` and a table's first time are each rounded to eight digits, so they cancel only to within this share.
_ROUNDED_TWICE = 2e-7
# A case's own values are rounded to six digits, so a ramp's value within this share of one counts as the same.
_SAME_VALUE = 1e-5


@dataclass(frozen=True)
class RampAccount:
    """What vmsim tells the user about one ramp. No job depends on it.

    `end` is when the ramp last changes its value, in ħ/(μ+ν). A ramp from a `table` also has `findings`, which say by
    topic how the file was read, and a `course`, which says when it begins and ends in the run.
    """

    of: str
    end: float
    table: str = ""
    findings: dict[str, str] = field(default_factory=dict)
    course: str = ""
    doubts: tuple[str, ...] = ()
    # The unit of its table's values, which is empty for vmsim's own.
    unit: str = ""


class Joined(NamedTuple):
    """All the ramps of one value, in order of time. `first` is the value before any of them."""

    first: float
    ramps: list[Ramp]
    accounts: list[RampAccount]


class _ReadRamp(NamedTuple):
    """One entry of `ramps` in vmsim's own units. It has one piece, or a piece for each row of its `table`."""

    entry: Entry
    role: Role
    start: float
    table: RampTable | None
    pieces: list[Ramp]


def _time_scale(entry: Entry) -> Scale:
    """Writes times in ms where the case has a laboratory, and else in vmsim's own unit."""
    scales = entry.setup.scales
    return Scale("ms", 1 / scales.time_ms) if scales else Scale()


def _pieces(table: RampTable, shift: float) -> list[Ramp]:
    """A quench to the first row's value, and then a straight line to each later row. `shift` is added to the times."""
    times = table.times.tolist()
    pieces = []
    begin = times[0]
    for end, value in zip(times, table.values.tolist(), strict=True):
        pieces.append(Ramp(shift + begin, end - begin, value))
        begin = end
    return pieces


def _cancels(start: float, table: RampTable) -> bool:
    """Whether `start` brings the first row to t = 0, but for rounding."""
    return math.isclose(start, -table.times[0], rel_tol=_ROUNDED_TWICE)


def _from_table(entry: Entry, role: Role) -> _ReadRamp:
    for key in ("to", "duration", "smooth"):
        if key in entry.given:
            raise entry.fault(key, "a ramp with a `table` takes this from the table; leave it out")
    start = entry.number("start", "time", 0.0)
    table = ramp_table(entry, role)
    first_time = float(table.times[0])
    if start + first_time >= 0:
        return _ReadRamp(entry, role, start, table, _pieces(table, start))
    if _cancels(start, table):
        return _ReadRamp(entry, role, start, table, _pieces(table, -first_time))
    scale = _time_scale(entry)
    # Adding zero keeps the message from saying -0.
    needed_start = f"{-first_time / scale.size + 0.0:.8g} {scale.unit}".strip()
    raise entry.fault(
        "start",
        f"{entry.given['table']} would begin before t = 0, at {scale.text(start + first_time)}; give "
        f"`start: {needed_start}` to begin with its first row, or leave the early rows out with `skip_lines`",
    )


def _read_ramp(entry: Entry, role: Role) -> _ReadRamp:
    if "table" in entry.given:
        return _from_table(entry, role)
    for key in _TABLE_KEYS:
        if key in entry.given:
            raise entry.fault(key, "this key belongs to a ramp with a `table`")
    start = entry.number("start", "time", 0.0, least=0)
    duration = entry.number("duration", "time", least=0)
    ramp = Ramp(start, duration, entry.number("to", role), entry.given.get("smooth", False))
    return _ReadRamp(entry, role, start, None, [ramp])


def _differ(first: float, second: float) -> bool:
    return not math.isclose(first, second, rel_tol=_SAME_VALUE)


def _opening(ramp: _ReadRamp, usual: float) -> tuple[float, list[Ramp]]:
    """For a value's first ramp: the value before it, and its pieces. `usual` is the case's own value."""
    if "initial" in ramp.entry.given:
        return ramp.entry.number("initial", ramp.role), ramp.pieces
    if ramp.table is None:
        return usual, ramp.pieces
    first_row = ramp.pieces[0]
    if first_row.start == 0:
        return first_row.to, ramp.pieces
    # Rounding may leave the first row just after t = 0. It is moved to 0 only if that gap would hold another value,
    # since moving it gives the job another name.
    if _cancels(ramp.start, ramp.table) and _differ(first_row.to, usual):
        return first_row.to, _pieces(ramp.table, -float(ramp.table.times[0]))
    return usual, ramp.pieces


def _check_follows(ramp: _ReadRamp, last: Ramp) -> None:
    """Refuse a ramp that cannot come after the `last` piece of those before it."""
    entry = ramp.entry
    name = entry.given["of"]
    first = ramp.pieces[0]
    end = last.start + last.duration
    if end > first.start * (1 + _TOUCHING):
        raise entry.fault(
            "start",
            f"two ramps of {name} overlap: one starts at {entry.setup.time(first.start)}, and the other ends at "
            f"{entry.setup.time(end)}",
        )
    if ramp.table is None and (last.start, last.duration) == (first.start, first.duration):
        raise entry.fault("start", f"two quenches of {name} overlap, at {entry.setup.time(end)}; keep one")
    if "initial" in entry.given:
        raise entry.fault("initial", f"only the first ramp of {name} can say where it begins")


def _last_change(before: float, pieces: list[Ramp]) -> float:
    """The time after which the value, which starts as `before`, stays the same."""
    end = 0.0
    for piece in pieces:
        if piece.to != before:
            end = piece.start + piece.duration
        before = piece.to
    return end


def _account(ramp: _ReadRamp, pieces: list[Ramp], before: float, *, is_first: bool) -> RampAccount:
    """`before` is the value just before the ramp begins."""
    given = ramp.entry.given
    end = _last_change(before, pieces)
    if ramp.table is None:
        return RampAccount(given["of"], end)

    time_scale = _time_scale(ramp.entry)
    value_scale = ramp.table.scale
    first = pieces[0]
    last = pieces[-1]
    begin = 0.0 if _cancels(ramp.start, ramp.table) else first.start
    course = f"from t = {time_scale.span(begin, last.start + last.duration)}"
    doubts = list(ramp.table.doubts)
    if _differ(before, first.to):
        jump = f"a jump from {value_scale.span(before, first.to)}"
        course += f", beginning with {jump}"
        if is_first and "initial" not in given:
            doubts.append(
                f"begins at t = {time_scale.text(begin)} with {jump}. Say with `initial` what the value is until then"
            )
    course += f"; then it stays at {value_scale.text(last.to)}"
    warnings = tuple(f"{ramp.entry.key}: {given['table']} {doubt}" for doubt in doubts)
    return RampAccount(given["of"], end, given["table"], ramp.table.findings, course, warnings, value_scale.unit)


def joined_ramps(usual: float, entries: list[tuple[Entry, Role]]) -> Joined:
    """Join the ramps of one value, from their `entries` in the config and the role of each one's numbers.

    `usual` is the case's own value, in vmsim's units. A fault is a ValueError that starts with its key.
    """
    ramps = [_read_ramp(entry, role) for entry, role in entries]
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
