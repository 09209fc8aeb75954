"""The numbers of a CSV file, which may be written with a decimal point or a decimal comma."""

import re

from vmsim.geometry.base import GeometryError
from vmsim.geometry.files.lines import Lines, is_numeral


def _number_pattern(decimal_mark: str, thousands_marks: str) -> re.Pattern[str]:
    """The pattern of a number with this decimal mark, which may have any of the other marks between its thousands."""
    mark = re.escape(decimal_mark)
    # As in 1250 or 1,250.
    whole_part = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands_marks}]\d{{3}})+)"
    # As in .12345 or .123 45.
    fraction = rf"(?:{mark}(?:\d*|\d{{3}}(?: \d{{3}})* \d{{1,3}}))"
    digits = rf"(?:{whole_part}{fraction}?|{mark}\d+)"
    return re.compile(rf"[-+]?(?:{digits}(?:e[-+]?\d+)?|inf|infinity|nan)", re.IGNORECASE)


_NUMBERS = {"point": _number_pattern(".", ",' "), "comma": _number_pattern(",", ".' ")}
# These drop the marks between thousands, and turn a decimal comma into a point.
_TO_PLAIN = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}


def value_in(cell: str, decimal: str) -> float | None:
    """The number in a cell with this decimal mark, "point" or "comma"; None if it holds no such number."""
    if not _NUMBERS[decimal].fullmatch(cell):
        return None
    return float(cell.translate(_TO_PLAIN[decimal]))


def decimal_mark(lines: Lines) -> str:
    """Whether the table's numbers have a decimal "point" or "comma". Either mark may also separate thousands.

    Raises:
        GeometryError: if they can be read in both ways.
    """
    cells: set[str] = set()
    for line in lines.rows:
        cells.update(line.cells)
    marked = sorted(cell for cell in cells if "," in cell or "." in cell)

    has_commas = any("," in cell and is_numeral(cell) for cell in marked)
    # Semicolons go with decimal commas. Among whole numbers, 1.250 may then be a whole number too.
    points_may_group = lines.separator == ";" and any(cell.isdigit() for cell in cells)
    if not (has_commas or points_may_group):
        return "point"

    readable_with_point = [cell for cell in marked if value_in(cell, "point") is not None]
    readable_with_comma = [cell for cell in marked if value_in(cell, "comma") is not None]
    if len(readable_with_point) > len(readable_with_comma):
        return "point"
    if len(readable_with_comma) > len(readable_with_point):
        return "comma"

    for cell in readable_with_point:
        with_point = value_in(cell, "point")
        with_comma = value_in(cell, "comma")
        if with_comma is not None:
            raise GeometryError(
                "decimal",
                f"its number {cell} may be {with_point:g} or {with_comma:g}; say here if its decimal mark is a "
                "`point` or a `comma`",
            )
    return "point"
