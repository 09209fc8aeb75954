"""What one cell of a table holds: a number, a unit, a number that went wrong, or text."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from vmsim._support.spreadsheets import marks_missing_value
from vmsim._support.units import TWO_PI, has_unit, one_of


class SignalUnit(NamedTuple):
    """A millivolt has the `base` V and the `size` 1e-3."""

    base: str
    size: float


# The units that an instrument records in, in place of the quantity itself.
SIGNAL_UNITS = {
    **dict.fromkeys(("v", "volt", "volts"), SignalUnit("V", 1.0)),
    **dict.fromkeys(("mv", "millivolt", "millivolts"), SignalUnit("V", 1e-3)),
    **dict.fromkeys(("a", "amp", "amps", "ampere"), SignalUnit("A", 1.0)),
    "ma": SignalUnit("A", 1e-3),
    "w": SignalUnit("W", 1.0),
    "mw": SignalUnit("W", 1e-3),
    "%": SignalUnit("%", 1.0),
}

# A number as a program writes it, which nearly every cell is.
_PLAIN = re.compile(r"[-+]?\d+(?P<fraction>\.\d*)?(?:[eE][-+]?\d+)?")
# Such as 1.500, which is 1500 where the decimal mark is a comma.
_POINT_AS_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
# A number as a person or a spreadsheet writes it.
_NUMERAL = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<two_pi>{TWO_PI})?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)"  # with any marks between them
    r"(?:[eEdD](?P<exponent>[-+]?\d+)| ?[*×x·⋅] ?10\^[({]?(?P<power>[-+]?\d+)[)}]?)?"  # e-3, or ×10^-3
    r" *(?P<unit>.*)"
)
# A spreadsheet writes a number that it keeps as text as '4 or ="4".
_KEPT_AS_TEXT = re.compile(r"""^'(.*?)'?$|^="(.*)"$""")
_DATE_OR_CLOCK = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{2,4}(?!\d)|\d{1,2}:\d\d")
_CLOCK_TIME = re.compile(r"\d+(?::\d\d)+(?:[.,]\d+)?")
# A digit, perhaps after signs or a letter that resembles one. A word after the number makes it prose, as in `3 rows`.
_BEGINS_LIKE_A_NUMBER = re.compile(r"""[-+.,~<>≈=("' ]*[OolI]?\d(?!\d* [^\W\d]{3})""")


def _digits_pattern(decimal_mark: str, thousands_mark: str) -> re.Pattern[str]:
    """Matches digits with these marks. A space or an apostrophe may part the thousands too."""
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{thousands_mark}' ]\d{{3}})+"
    fraction = r"\d*|(?:\d{3} )+\d{1,3}"
    return re.compile(rf"(?P<whole>{whole})(?:[{decimal_mark}](?P<fraction>{fraction}))?")


_WITH_POINT = _digits_pattern(decimal_mark=".", thousands_mark=",")
_WITH_COMMA = _digits_pattern(decimal_mark=",", thousands_mark=".")


class Numeral(NamedTuple):
    """A cell's number, if the decimal mark is a point and if it is a comma. A reading that cannot be is None."""

    with_point: float | None
    with_comma: float | None
    unit: str = ""

    @property
    def fits_both_marks(self) -> bool:
        return self.with_point is not None and self.with_comma is not None

    @property
    def likeliest(self) -> float:
        """The only reading, or the smaller of two. It serves until the decimal mark is known."""
        readings = [value for value in (self.with_point, self.with_comma) if value is not None]
        return min(readings, key=abs)


def is_unit(text: str) -> bool:
    """Whether it is a unit that is known, with no size before it."""
    if text.strip("()[]").lower() in SIGNAL_UNITS:
        return True
    starts_with_size = re.match(rf"[(\[]?(?!{TWO_PI})[-+.\d]", text)
    return not starts_with_size and has_unit(one_of(text))


def _value(pattern: re.Pattern[str], parts: re.Match[str]) -> float | None:
    """The number in the `parts` of a numeral, or None if its digits do not fit the `pattern` of this decimal mark."""
    digits = pattern.fullmatch(parts["digits"])
    if not digits:
        return None
    whole = re.sub(r"\D", "", digits["whole"])
    fraction = (digits["fraction"] or "").replace(" ", "")
    exponent = parts["exponent"] or parts["power"] or "0"
    value = float(f"{parts['sign']}{whole}.{fraction}e{exponent}")
    return value if math.isfinite(value) else None


@lru_cache(maxsize=4096)
def _typed_numeral(cell: str) -> Numeral | None:
    """Read a cell that is no plain number, such as `1 000,5`, `2×10^3` or `2π×20 Hz`."""
    parts = _NUMERAL.fullmatch(_KEPT_AS_TEXT.sub(r"\1\2", cell))
    if not parts:
        return None
    unit = parts["unit"].strip("()[]")
    if (unit or parts["two_pi"]) and not is_unit(unit):
        return None
    if parts["two_pi"]:
        unit = f"2π×{unit}"

    found = Numeral(_value(_WITH_POINT, parts), _value(_WITH_COMMA, parts), unit)
    if found.with_point is None and found.with_comma is None:
        return None
    if parts["exponent"] and found.fits_both_marks:
        # A number with an exponent has no thousands, so its one mark is the decimal mark.
        if "," in parts["digits"]:
            return found._replace(with_point=None)
        if "." in parts["digits"]:
            return found._replace(with_comma=None)
    return found


def numeral_in(cell: str) -> Numeral | None:
    """The cell's number and its unit. None unless the cell is a finite number, with or without a unit."""
    plain = _PLAIN.fullmatch(cell)
    if not plain:
        return _typed_numeral(cell)
    value = float(cell)
    if not math.isfinite(value):
        return None
    if not plain["fraction"]:
        return Numeral(value, value)
    if _POINT_AS_THOUSANDS.fullmatch(cell):
        return Numeral(value, float(cell.replace(".", "")))
    return Numeral(value, None)


def is_clock_time(cell: str) -> bool:
    """Whether the whole cell is a time such as `10:15:02.5`."""
    return bool(_CLOCK_TIME.fullmatch(cell))


def is_date(cell: str) -> bool:
    """Whether the cell begins with a date or with a time of day."""
    return bool(_DATE_OR_CLOCK.match(cell))


def is_meant_as_number(cell: str) -> bool:
    """True of `20`, `2O`, `~20`, `150 20` and `#REF!`. False of words, of dates, and of prose such as `3 rows`."""
    if marks_missing_value(cell) or numeral_in(cell):
        return True
    if is_date(cell):
        return False
    return bool(_BEGINS_LIKE_A_NUMBER.match(cell))
