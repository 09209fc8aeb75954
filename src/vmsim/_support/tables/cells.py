"""What one cell of a table holds: a number, a unit, a number that went wrong, or text."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from vmsim._support.spreadsheets import marks_missing_value
from vmsim._support.units import TWO_PI, has_unit, one_of

# What an instrument records in place of the quantity itself: each unit's base, and its size in that base.
SIGNAL_UNITS = {
    **dict.fromkeys(("v", "volt", "volts"), ("V", 1.0)),
    **dict.fromkeys(("mv", "millivolt", "millivolts"), ("V", 1e-3)),
    **dict.fromkeys(("a", "amp", "amps", "ampere"), ("A", 1.0)),
    "ma": ("A", 1e-3),
    "w": ("W", 1.0),
    "mw": ("W", 1e-3),
    "%": ("%", 1.0),
}

_PLAIN = re.compile(r"[-+]?\d+(?P<fraction>\.\d*)?(?:[eE][-+]?\d+)?")
_POINT_AS_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_NUMERAL = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<turn>{TWO_PI})?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)"
    r"(?:[eEdD](?P<exponent>[-+]?\d+)| ?[*×x·⋅] ?10\^[({]?(?P<power>[-+]?\d+)[)}]?)? *(?P<unit>.*)"
)
_GROUPED = (
    r"(?P<whole>\d*|[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+)(?:[{mark}](?P<fraction>\d*|(?:\d{{3}} )+\d{{1,3}}))?"
)
_WITH_POINT = re.compile(_GROUPED.format(mark=".", thousands=","))
_WITH_COMMA = re.compile(_GROUPED.format(mark=",", thousands="."))
_DATE_OR_CLOCK = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{2,4}(?!\d)|\d{1,2}:\d\d")


class Numeral(NamedTuple):
    """Its value if the decimal mark is a point, and if it is a comma. Either is None where that cannot be."""

    with_point: float | None
    with_comma: float | None
    unit: str = ""

    @property
    def likeliest(self) -> float:
        """For judging a column's kind. Where both readings are possible, the smaller."""
        return min((value for value in (self.with_point, self.with_comma) if value is not None), key=abs)


def is_unit(text: str) -> bool:
    """Whether it is a unit that is known, with no size before it."""
    if text.strip("()[]").lower() in SIGNAL_UNITS:
        return True
    starts_with_size = re.match(rf"[(\[]?(?!{TWO_PI})[-+.\d]", text)
    return not starts_with_size and has_unit(one_of(text))


def _value(form: re.Pattern[str], parts: re.Match[str]) -> float | None:
    digits = form.fullmatch(parts["digits"])
    if not digits:
        return None
    whole = re.sub(r"\D", "", digits["whole"])
    fraction = (digits["fraction"] or "").replace(" ", "")
    value = float(f"{parts['sign']}{whole}.{fraction}e{parts['exponent'] or parts['power'] or 0}")
    return value if math.isfinite(value) else None


@lru_cache(maxsize=4096)
def _elaborate(cell: str) -> Numeral | None:
    # A spreadsheet marks a number that it keeps as text with '4 or ="4".
    parts = _NUMERAL.fullmatch(re.sub(r"""^'(.*?)'?$|^="(.*)"$""", r"\1\2", cell))
    if not parts:
        return None
    unit = parts["unit"].strip("()[]")
    if (unit or parts["turn"]) and not is_unit(unit):
        return None
    if parts["turn"]:
        unit = f"2π×{unit}"
    found = Numeral(_value(_WITH_POINT, parts), _value(_WITH_COMMA, parts), unit)
    if found.with_point is None and found.with_comma is None:
        return None
    if parts["exponent"] and None not in found:
        # A number with an exponent has no thousands, so its one mark is the decimal mark.
        if "," in parts["digits"]:
            return found._replace(with_point=None)
        if "." in parts["digits"]:
            return found._replace(with_comma=None)
    return found


def numeral_in(cell: str) -> Numeral | None:
    """None unless the cell is a finite number, with or without a unit."""
    plain = _PLAIN.fullmatch(cell)
    if not plain:
        return _elaborate(cell)
    value = float(cell)
    if not math.isfinite(value):
        return None
    if not plain["fraction"]:
        return Numeral(value, value)
    if _POINT_AS_THOUSANDS.fullmatch(cell):
        return Numeral(value, float(cell.replace(".", "")))
    return Numeral(value, None)


def is_clock_time(cell: str) -> bool:
    return bool(re.fullmatch(r"\d+(?::\d\d)+(?:[.,]\d+)?", cell))


def is_date(cell: str) -> bool:
    return bool(_DATE_OR_CLOCK.match(cell))


def is_meant_as_number(cell: str) -> bool:
    """True of `20`, `2O`, `~20`, `150 20` and `#REF!`. False of words, of dates, and of prose such as `3 rows`."""
    if marks_missing_value(cell) or numeral_in(cell):
        return True
    if is_date(cell):
        return False
    return bool(re.match(r"""[-+.,~<>≈=("' ]*[OolI]?\d(?!\d* [^\W\d]{3})""", cell))
