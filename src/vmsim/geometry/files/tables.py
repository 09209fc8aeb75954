"""A potential in a CSV file: a matrix, or a row for each point."""

import re
from collections import Counter

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.labels import name_and_unit
from vmsim._support.spreadsheets import QUOTED_NOTES
from vmsim.geometry.base import GeometryError
from vmsim.geometry.files.content import (
    Axis,
    Choices,
    Content,
    Order,
    Reading,
    UnreadableError,
    assumed_order,
    named,
    oriented,
)
from vmsim.geometry.files.decimals import decimal_mark, value_in
from vmsim.geometry.files.lines import NARROWEST_MATRIX, Line, Lines, read_lines, stands_for_a_number

_UNIT_HINT = re.compile(r"(?:\bin |[(\[/] ?)([^\s()\[\],;\"\\]+)")
_AXIS_LETTER = re.compile(r"(?<![a-z])[xy](?![a-z])")


def _used_columns(rows: list[Line]) -> list[int]:
    widest = max(len(line.cells) for line in rows)
    return [column for column in range(widest) if any(line.cell(column) for line in rows)]


def _numbers(rows: list[Line], columns: list[int], decimal: str) -> Real:
    numbers = np.empty((len(rows), len(columns)))
    known: dict[str, float] = {}
    for row, line in enumerate(rows):
        cells = [line.cell(column) for column in columns]
        for column, cell in zip(columns, cells, strict=True):
            if cell in known:
                continue
            value = value_in(cell, decimal)
            if value is None:
                found = repr(cell) if cell else "an empty cell"
                raise UnreadableError(f"has {found} in line {line.number}, column {column + 1}, where a number belongs")
            known[cell] = value
        numbers[row] = [known[cell] for cell in cells]
    return numbers


def _account(lines: Lines, table: str, decimal: str, headings: list[Line]) -> str:
    """What became of each line of the file."""
    parts = [f"lines {lines.rows[0].number} to {lines.rows[-1].number} are {table}"]
    if decimal == "comma":
        parts.append("the decimal mark is a comma")
    notes = [line for line in lines.notes if line not in headings]
    if notes:
        quoted = ", ".join(line.quoted for line in notes[:QUOTED_NOTES])
        more = f" and {len(notes) - QUOTED_NOTES:,} more" if len(notes) > QUOTED_NOTES else ""
        parts.append(f"taken for notes: {quoted}{more}")
    return "; ".join(parts)


def _labels(line: Line, columns: list[int]) -> list[str]:
    """Empty if the line is too short to head these columns."""
    cells = line.cells
    if cells[0] == "#" and len(cells) > columns[-1] + 1:
        cells = cells[1:]
    if len(cells) <= columns[-1]:
        return []
    return [cells[column].lstrip("# ") for column in columns]


def _names_both_axes(labels: list[str]) -> bool:
    return bool(named("x", labels) and named("y", labels))


def _headings(lines: Lines, columns: list[int]) -> tuple[list[str], list[Line]]:
    """Each column's label, and the lines that they come from. A row of units may follow the names."""
    above = [line for line in lines.notes if line.number < lines.rows[0].number]
    if not above:
        return [], []
    last = _labels(above[-1], columns)
    before = _labels(above[-2], columns) if len(above) > 1 else []
    if _names_both_axes(before) and not _names_both_axes(last):
        if not last:
            return before, above[-2:-1]
        units = [unit.strip("()[]") for unit in last]
        return [f"{name} ({unit})" if unit else name for name, unit in zip(before, units, strict=True)], above[-2:]
    return last, above[-1:] if last else []


def _from_points(lines: Lines, choices: Choices, decimal: str) -> Content:
    columns = _used_columns(lines.rows)
    if len(columns) < 3:
        raise UnreadableError("has under three columns; save a matrix, or the columns x, y and potential")
    labels, headings = _headings(lines, columns)
    doubts: tuple[str, ...] = ()
    if labels:
        x_name, y_name = named("x", labels), named("y", labels)
        others = [label for label in labels if label and label not in (x_name, y_name) and not named("z", [label])]
        name = named(choices.variable or "potential", others)
        if not name and len(others) == 1 and not choices.variable:
            name = others[0]
        if not (x_name and y_name and name):
            raise UnreadableError(
                f"has the columns {', '.join(labels)}; call them x, y and potential, or give trap.variable"
            )
        for label in x_name, y_name, name:
            if labels.count(label) > 1:
                raise UnreadableError(f"has several columns called {label}; keep one")
        if choices.axes:
            raise GeometryError("axes", "the file's headings say which column is x and which is y; leave this out")
        axes = "as the columns' headings say"
    else:
        first, second = ("y", "x") if choices.axes == "yx" else ("x", "y")
        labels = [first, second, "potential"]
        x_name, y_name, name = "x", "y", "potential"
        axes = f"the first column is {first} and the second {second}, "
        axes += "as trap.axes says" if choices.axes else "since nothing says otherwise"
        if not choices.axes or len(columns) > 3:
            doubts = (f"its {len(columns)} columns have no headings, and the first are read as {', '.join(labels)}",)
    names = [x_name, y_name, name]
    numbers = _numbers(lines.rows, [columns[labels.index(label)] for label in names], decimal)
    x, places_along_x = np.unique(numbers[:, 0], return_inverse=True)
    y, places_along_y = np.unique(numbers[:, 1], return_inverse=True)
    distinct = np.unique(places_along_y * len(x) + places_along_x).size
    if not len(numbers) == len(x) * len(y) == distinct:
        raise UnreadableError(
            f"has {len(numbers):,} points, which are not a whole grid of its {len(x)} x and {len(y)} y"
        )
    values = np.empty((len(y), len(x)))
    values[places_along_y, places_along_x] = numbers[:, 2]
    x_unit, y_unit, unit = (name_and_unit(label)[1] for label in names)
    table = f"a point each, from the columns {', '.join(names)}"
    if len(columns) > 3:
        table += f", which are 3 of {len(columns)}"
    reading = Reading(_account(lines, table, decimal, headings), axes, doubts)
    return Content(values, reading, Axis(x, x_unit), Axis(y, y_unit), unit)


def _order_by_corner(corner: str, choices: Choices) -> Order:
    """A corner heads the column below it, as pandas writes it. In `y\\x`, the rows come first."""
    letters = "".join(_AXIS_LETTER.findall(corner.lower()))
    if not letters or choices.axes:
        return assumed_order(choices)
    reason = f"since its corner says {corner!r}"
    has_arrows = bool(re.search("[→↓>]", corner))
    if letters in ("y", "yx") and not has_arrows:
        return Order("yx", reason)
    if (letters == "x" or (letters == "xy" and "\\" in corner)) and not has_arrows:
        return assumed_order(choices, "xy", reason)
    raise GeometryError(
        "axes",
        f"its corner says {corner!r}, which may be read either way; write [y, x] if the first column holds y, "
        "or [x, y] if it holds x",
    )


def _counts_up(numbers: Real) -> bool:
    return any(np.array_equal(numbers, start + np.arange(len(numbers))) for start in (0, 1))


def _looks_like_a_coordinate(edge: Real, beside: Real) -> bool:
    """Whether a matrix's first row or column rises evenly, unlike the one beside it. A tilted wall rises in both."""
    if not (np.isfinite(edge).all() and len(edge) > 2):
        return False
    step = (edge[-1] - edge[0]) / (len(edge) - 1)
    is_even = step != 0 and np.abs(np.diff(edge) - step).max() < 0.3 * abs(step)
    return bool(is_even and np.ptp(edge - beside) > 0.5 * np.ptp(edge))


def _without_numbering(numbers: Real, first_line: int) -> tuple[Real, str]:
    """A bare matrix, less a first row or column that only counts, and which of these it had."""
    told = ""
    if _counts_up(numbers[0]):
        numbers = numbers[1:]
        told += ", below a row that numbers its columns"
    if _counts_up(numbers[:, 0]):
        numbers = numbers[:, 1:]
        told += ", beside a column that numbers its rows"
    edges = {f"line {first_line}": numbers[:2, 1:], "a first column": numbers[1:, :2].T}
    for where, pair in edges.items():
        if len(pair) == 2 and _looks_like_a_coordinate(*pair):
            raise UnreadableError(
                f"has {where} that rises or falls evenly, like a coordinate; give coordinates in both the first row "
                "and the first column, with an empty corner, or in neither"
            )
    return numbers, told


def _refuse_holes(lines: Lines, columns: list[int]) -> None:
    """Without coordinates, a row or a column that is left out would move all that follows it."""
    # Some programs leave every other row empty.
    if 0 < len(lines.emptied) < len(lines.rows) - 1:
        raise UnreadableError(f"has only empty cells in line {lines.emptied[0].number}; give each a value")
    if len(set(np.diff(columns))) > 1:
        empty = next(column for column in range(columns[0], columns[-1]) if column not in columns)
        raise UnreadableError(f"has only empty cells in column {empty + 1}; give each a value")


def _from_matrix(lines: Lines, choices: Choices, decimal: str) -> Content:
    width = Counter(len(line.filled) for line in lines.rows).most_common(1)[0][0]
    for line in lines.rows:
        if len(line.filled) > width:
            raise UnreadableError(f"has {line.quoted}, with {len(line.filled)} cells where most rows have {width}")
    top, *below = lines.rows
    columns = _used_columns(lines.rows)
    if below and len(top.cells) == len(below[-1].cells) - 1 and len(top.filled) < len(columns):
        # Its corner was left out.
        top = top._replace(cells=["", *top.cells])
    corner = top.cell(columns[0])
    if stands_for_a_number(corner) and corner.lower() != "nan":
        _refuse_holes(lines, columns)
        values, numbering = _without_numbering(_numbers(lines.rows, columns, decimal), top.number)
        return oriented(values, assumed_order(choices), _account(lines, f"a matrix{numbering}", decimal, []))
    along_rows = _numbers([top], columns[1:], decimal)[0]
    if len(np.unique(along_rows)) < len(along_rows):
        raise UnreadableError(
            f"has {top.quoted}, which is neither a whole row of {len(columns)} numbers nor a row of distinct "
            "coordinates; mend it, or put # before it if it is a note"
        )
    numbers = _numbers(below, columns, decimal)
    taken = _account(lines, "a matrix with coordinates in its first row and column", decimal, [])
    axes = Axis(numbers[:, 0]), Axis(along_rows)
    content = oriented(numbers[:, 1:], _order_by_corner(corner, choices), taken, axes)
    return content._replace(hints=tuple(_UNIT_HINT.findall(corner)))


def read_table(path: str, choices: Choices) -> Content:
    lines = read_lines(path)
    decimal = choices.decimal or decimal_mark(lines)
    columns = _used_columns(lines.rows)
    labels, _ = _headings(lines, columns)
    # A matrix's columns may be headed x_0, x_1 and so on, but then none is called y.
    if len(columns) < NARROWEST_MATRIX or (_names_both_axes(labels) and len(lines.rows) >= NARROWEST_MATRIX**2):
        content = _from_points(lines, choices, decimal)
    else:
        content = _from_matrix(lines, choices, decimal)
    hints = tuple(word for line in lines.notes for word in _UNIT_HINT.findall(line.text))
    return content._replace(hints=hints + content.hints)
