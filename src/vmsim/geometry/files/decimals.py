"""The numbers of a CSV file, which may be written with a decimal point or a decimal comma."""

import re

from vmsim.geometry.base import GeometryError
from vmsim.geometry.files.lines import Lines, is_numeral


def _grouped(mark: str) -> str:
    """The pattern of a whole number with this mark between its thousands."""
    return rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+"


def _number_pattern(decimal: str) -> re.Pattern[str]:
    mark, between = (r"\.", "[,' ]") if decimal == "point" else (",", "[.' ]")
    digits = rf"(?:(?:\d+|{_grouped(between)})(?:{mark}(?:\d*|\d{{3}}(?: \d{{3}})* \d{{1,3}}))?|{mark}\d+)"
    return re.compile(rf"[-+]?(?:{digits}(?:e[-+]?\d+)?|inf|infinity|nan)", re.IGNORECASE)


_NUMBERS = {decimal: _number_pattern(decimal) for decimal in ("point", "comma")}
_TO_PLAIN = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}


def value_in(cell: str, decimal: str) -> float | None:
    """None if it is no number with this decimal mark, "point" or "comma"."""
    if not _NUMBERS[decimal].fullmatch(cell):
        return None
    return float(cell.translate(_TO_PLAIN[decimal]))


def decimal_mark(lines: Lines) -> str:
    """Whether its numbers have a decimal "point" or "comma". Either may also part thousands."""
    cells = {cell for line in lines.rows for cell in line.cells}
    marked = sorted(cell for cell in cells if "," in cell or "." in cell)
    has_commas = any("," in cell and is_numeral(cell) for cell in marked)
    # Semicolons go with decimal commas, where 1.250 is a whole number like those that have no mark.
    has_whole_numbers = any(cell.isdigit() for cell in cells)
    if not (has_commas or (lines.separator == ";" and has_whole_numbers)):
        return "point"
    readable = {decimal: sum(value_in(cell, decimal) is not None for cell in marked) for decimal in _NUMBERS}
    if readable["point"] != readable["comma"]:
        return max(readable, key=readable.__getitem__)
    for cell in marked:
        with_point = value_in(cell, "point")
        with_comma = value_in(cell, "comma")
        if with_point is not None and with_comma is not None:
            raise GeometryError(
                "decimal",
                f"its number {cell} may be {with_point:g} or {with_comma:g}; say here if its decimal mark is a "
                "`point` or a `comma`",
            )
    return "point"
