"""A potential in a CSV file: a matrix, or a row for each point."""

import re
from typing import NamedTuple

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
    find_name,
    oriented,
)
from vmsim.geometry.files.decimals import decimal_mark, value_in
from vmsim.geometry.files.lines import NARROWEST_MATRIX, Line, Lines, read_lines, stands_for_a_number, usual_width

# A word that may be a unit, as in "in nK", "(nK)", "[nK]" or "/ nK".
_UNIT_HINT = re.compile(r"(?:\bin |[(\[/] ?)([^\s()\[\],;\"\\]+)")
# An x or a y that is no part of a longer word.
_AXIS_LETTER = re.compile(r"(?<![a-z])[xy](?![a-z])")
# A row for each point has these columns at least: x, y and the potential.
_POINT_COLUMNS = 3
# Rounded coordinates still count as even if their steps differ from the mean by less than this share of it.
_UNEVENNESS = 0.3


def _used_columns(rows: list[Line]) -> list[int]:
    """The indices of the columns that are not wholly empty."""
    widest = max(len(line.cells) for line in rows)
    return [column for column in range(widest) if any(line.cell(column) for line in rows)]


def _numbers(rows: list[Line], columns: list[int], decimal: str) -> Real:
    """The numbers in these rows and columns. Raises an UnreadableError for a cell that holds none."""
    numbers = np.empty((len(rows), len(columns)))
    # Many cells repeat, and each text is parsed only once.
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
    """What became of each line of the file, in words. `table` says what its rows were taken for."""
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
    """The line's label for each of the `columns`; no labels if it is too short to head them all."""
    cells = line.cells
    needed = columns[-1] + 1
    if cells[0] == "#" and len(cells) > needed:
        # The mark of a comment has taken a cell of its own.
        cells = cells[1:]
    if len(cells) < needed:
        return []
    return [cells[column].lstrip("# ") for column in columns]


def _names_both_axes(labels: list[str]) -> bool:
    return bool(find_name("x", labels) and find_name("y", labels))


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip("()[]")
    return f"{name} ({unit})" if unit else name


def _headings(lines: Lines, columns: list[int]) -> tuple[list[str], list[Line]]:
    """Each column's label, and the lines that they come from. A row of units may follow the names."""
    above = [line for line in lines.notes if line.number < lines.rows[0].number]
    if not above:
        return [], []
    last_line = above[-1]
    last_labels = _labels(last_line, columns)

    if len(above) > 1 and not _names_both_axes(last_labels):
        earlier_line = above[-2]
        names = _labels(earlier_line, columns)
        if _names_both_axes(names):
            if not last_labels:
                return names, [earlier_line]
            labels = [_with_unit(name, unit) for name, unit in zip(names, last_labels, strict=True)]
            return labels, [earlier_line, last_line]

    if not last_labels:
        return [], []
    return last_labels, [last_line]


class _PointLabels(NamedTuple):
    """The labels of the three columns to read from a table that has a row for each point."""

    x: str
    y: str
    potential: str


def _choose_labels(labels: list[str], choices: Choices) -> _PointLabels:
    x_name = find_name("x", labels)
    y_name = find_name("y", labels)
    # A column of z is a third coordinate, and so is no candidate for the potential.
    others = [label for label in labels if label and label not in (x_name, y_name) and not find_name("z", [label])]
    name = find_name(choices.variable or "potential", others)
    if not name and len(others) == 1 and not choices.variable:
        name = others[0]
    if not (x_name and y_name and name):
        raise UnreadableError(
            f"has the columns {', '.join(labels)}; call them x, y and potential, or give trap.variable"
        )

    chosen = _PointLabels(x_name, y_name, name)
    for label in chosen:
        if labels.count(label) > 1:
            raise UnreadableError(f"has several columns called {label}; keep one")
    return chosen


def _on_a_grid(points: Real) -> tuple[Real, Real, Real]:
    """The distinct x, the distinct y and the potential on (y, x), from rows of (x, y, potential) in any order."""
    every_x, every_y, potentials = points.T
    x, column_of_point = np.unique(every_x, return_inverse=True)
    y, row_of_point = np.unique(every_y, return_inverse=True)
    places_taken = np.unique(row_of_point * len(x) + column_of_point).size
    if not len(points) == len(x) * len(y) == places_taken:
        raise UnreadableError(
            f"has {len(points):,} points, which are not a whole grid of its {len(x)} x and {len(y)} y"
        )
    values = np.empty((len(y), len(x)))
    values[row_of_point, column_of_point] = potentials
    return x, y, values


def _from_points(lines: Lines, choices: Choices, decimal: str) -> Content:
    """The content of a table that has a row for each point."""
    columns = _used_columns(lines.rows)
    if len(columns) < _POINT_COLUMNS:
        raise UnreadableError("has under three columns; save a matrix, or the columns x, y and potential")
    has_more_columns = len(columns) > _POINT_COLUMNS

    labels, headings = _headings(lines, columns)
    doubts: tuple[str, ...] = ()
    if labels:
        chosen = _choose_labels(labels, choices)
        if choices.axes:
            raise GeometryError("axes", "the file's headings say which column is x and which is y; leave this out")
        axes = "as the columns' headings say"
    else:
        first, second = ("y", "x") if choices.axes == "yx" else ("x", "y")
        labels = [first, second, "potential"]
        chosen = _PointLabels("x", "y", "potential")
        reason = "as trap.axes says" if choices.axes else "since nothing says otherwise"
        axes = f"the first column is {first} and the second {second}, {reason}"
        if not choices.axes or has_more_columns:
            doubts = (f"its {len(columns)} columns have no headings, and the first are read as {', '.join(labels)}",)

    chosen_columns = [columns[labels.index(label)] for label in chosen]
    x, y, values = _on_a_grid(_numbers(lines.rows, chosen_columns, decimal))
    _, x_unit = name_and_unit(chosen.x)
    _, y_unit = name_and_unit(chosen.y)
    _, potential_unit = name_and_unit(chosen.potential)

    table = f"a point each, from the columns {', '.join(chosen)}"
    if has_more_columns:
        table += f", which are {_POINT_COLUMNS} of {len(columns)}"
    reading = Reading(_account(lines, table, decimal, headings), axes, doubts)
    return Content(values, reading, Axis(x, x_unit), Axis(y, y_unit), potential_unit)


def _order_by_corner(corner: str, choices: Choices) -> Order:
    """The order of a matrix's axes, from the label in its top left cell.

    A single letter heads the column below it, as pandas writes it. In `y\\x`, the first letter does so.
    """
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
    """Whether they run 0, 1, 2, … or 1, 2, 3, …"""
    from_zero = np.arange(len(numbers))
    return np.array_equal(numbers, from_zero) or np.array_equal(numbers, from_zero + 1)


def _looks_like_a_coordinate(edge: Real, beside: Real) -> bool:
    """Whether a matrix's first row or column rises evenly, unlike the one beside it. A tilted wall rises in both."""
    if not (np.isfinite(edge).all() and len(edge) > 2):
        return False
    step = (edge[-1] - edge[0]) / (len(edge) - 1)
    is_even = step != 0 and np.abs(np.diff(edge) - step).max() < _UNEVENNESS * abs(step)
    return bool(is_even and np.ptp(edge - beside) > np.ptp(edge) / 2)


def _without_numbering(numbers: Real) -> tuple[Real, str]:
    """A matrix less any first row or column that only counts, and some words on what was left out."""
    left_out = ""
    if _counts_up(numbers[0]):
        numbers = numbers[1:]
        left_out += ", below a row that numbers its columns"
    if _counts_up(numbers[:, 0]):
        numbers = numbers[:, 1:]
        left_out += ", beside a column that numbers its rows"
    return numbers, left_out


def _refuse_lone_coordinate(numbers: Real, first_line: int) -> None:
    """Refuse a matrix that seems to have a coordinate on one side. It would be read as part of the potential."""
    first_two_rows = numbers[:2, 1:]
    first_two_columns = numbers[1:, :2].T
    for where, pair in (f"line {first_line}", first_two_rows), ("a first column", first_two_columns):
        if len(pair) == 2 and _looks_like_a_coordinate(*pair):
            raise UnreadableError(
                f"has {where} that rises or falls evenly, like a coordinate; give coordinates in both the first row "
                "and the first column, with an empty corner, or in neither"
            )


def _refuse_holes(lines: Lines, columns: list[int]) -> None:
    """Refuse an empty row or column. Without coordinates, to skip it would move all that follows it."""
    # Some programs leave every other row empty.
    if 0 < len(lines.emptied) < len(lines.rows) - 1:
        raise UnreadableError(f"has only empty cells in line {lines.emptied[0].number}; give each a value")
    is_evenly_spaced = len(set(np.diff(columns))) <= 1
    if not is_evenly_spaced:
        empty = [column for column in range(columns[0], columns[-1]) if column not in columns]
        raise UnreadableError(f"has only empty cells in column {empty[0] + 1}; give each a value")


def _from_bare_matrix(lines: Lines, columns: list[int], choices: Choices, decimal: str) -> Content:
    """The content of a matrix without coordinates."""
    _refuse_holes(lines, columns)
    values, left_out = _without_numbering(_numbers(lines.rows, columns, decimal))
    _refuse_lone_coordinate(values, lines.rows[0].number)
    taken = _account(lines, f"a matrix{left_out}", decimal, headings=[])
    return oriented(values, assumed_order(choices), taken)


def _from_matrix(lines: Lines, choices: Choices, decimal: str) -> Content:
    """The content of a matrix. It has coordinates in its first row and column, unless its corner is a number."""
    width = usual_width(lines.rows)
    for line in lines.rows:
        if len(line.filled) > width:
            raise UnreadableError(f"has {line.quoted}, with {len(line.filled)} cells where most rows have {width}")

    top, *below = lines.rows
    columns = _used_columns(lines.rows)
    if below and len(top.cells) == len(below[-1].cells) - 1 and len(top.filled) < len(columns):
        # Its corner was left out.
        top = top._replace(cells=["", *top.cells])
    first_column, *other_columns = columns
    corner = top.cell(first_column)
    if stands_for_a_number(corner) and corner.lower() != "nan":
        return _from_bare_matrix(lines, columns, choices, decimal)

    (top_coordinates,) = _numbers([top], other_columns, decimal)
    if len(np.unique(top_coordinates)) < len(top_coordinates):
        raise UnreadableError(
            f"has {top.quoted}, which is neither a whole row of {len(columns)} numbers nor a row of distinct "
            "coordinates; mend it, or put # before it if it is a note"
        )
    numbers = _numbers(below, columns, decimal)
    side_coordinates = numbers[:, 0]
    values = numbers[:, 1:]

    taken = _account(lines, "a matrix with coordinates in its first row and column", decimal, headings=[])
    axes = (Axis(side_coordinates), Axis(top_coordinates))
    content = oriented(values, _order_by_corner(corner, choices), taken, axes)
    return content._replace(hints=tuple(_UNIT_HINT.findall(corner)))


def _has_a_row_per_point(lines: Lines) -> bool:
    columns = _used_columns(lines.rows)
    if len(columns) < NARROWEST_MATRIX:
        return True
    # A matrix's columns may be headed x_0, x_1 and so on, but then none is called y.
    labels, _ = _headings(lines, columns)
    return _names_both_axes(labels) and len(lines.rows) >= NARROWEST_MATRIX**2


def read_table(path: str, choices: Choices) -> Content:
    """The potential in a CSV file, with any coordinates and units that the file gives."""
    lines = read_lines(path)
    decimal = choices.decimal or decimal_mark(lines)
    if _has_a_row_per_point(lines):
        content = _from_points(lines, choices, decimal)
    else:
        content = _from_matrix(lines, choices, decimal)

    hints = []
    for line in lines.notes:
        hints += _UNIT_HINT.findall(line.text)
    return content._replace(hints=(*hints, *content.hints))
