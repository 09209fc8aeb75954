"""The place of every line of a table: a row, a heading, or a note that stands round them."""

import re
from typing import NamedTuple

from vmsim._support.tables.cells import is_clock_time
from vmsim._support.tables.faults import TableError, mend_or_skip, quoted
from vmsim._support.tables.headings import Heading, Headings, are_surely_headings, find_headings, heading_of
from vmsim._support.tables.lines import Line
from vmsim._support.tables.row_shape import ABOUT_THE_TABLE, ROW_COUNT, SUMMARY, RowShape, is_labelled_number

# The label of a statistic, which may as well stand for the time in a row, as `max` does in `max,4`.
_STATISTIC = re.compile(r"(min|max|minimum|maximum|total|sum|mean|average|median|std)\W*", re.IGNORECASE)
_RULE = re.compile(r"[-=_+|,;:\s]*")
_STROKE = re.compile(r"[-=_]{3}")


class Parts(NamedTuple):
    """Every line of a table is in one of these. The `notes` are its titles, settings, comments and footers."""

    rows: list[Line]
    headings: Headings
    notes: list[Line]


def _last_run_with_numbers(lines: list[Line]) -> list[Line]:
    """The last unbroken run of lines with numbers. If any line has several, those with only one are left out."""
    needed = 2 if any(len(line.number_places) > 1 for line in lines) else 1
    run: list[Line] = []
    for line in reversed(lines):
        if len(line.number_places) >= needed:
            run.append(line)
        elif run and not line.number_places:
            break
    run.reverse()
    return run


def _typical_rows(lines: list[Line]) -> list[Line]:
    """Lines that are surely rows. A header's lines begin with a word, so those that begin with a number come first."""
    beginning_with_number = [line for line in lines if line.begins_with_number]
    with_several_numbers = [line for line in beginning_with_number if len(line.number_places) > 1]
    if with_several_numbers:
        return with_several_numbers
    if len(beginning_with_number) > 1:
        return beginning_with_number
    # The rows begin with a word too.
    return _last_run_with_numbers(lines)


def _unplaced(line: Line, where: str) -> TableError:
    return TableError(
        f"has {quoted(line.text)} on line {line.number}, {where}, which is partly numbers and no whole row; "
        + mend_or_skip(line.number)
    )


def _is_rule(line: Line) -> bool:
    """Whether it is a drawn line, such as `----+----`."""
    return bool(_RULE.fullmatch(line.text) and _STROKE.search(line.text))


def _are_numbered_from(rows: list[Line], first: int) -> bool:
    """Whether the rows' first cells count up from `first`."""
    return all(row.cell(0) == str(number) for number, row in enumerate(rows, first))


def _numbers_the_columns(line: Line, rows: list[Line]) -> bool:
    """Whether it is the `,0,1` that pandas writes over columns with no names."""
    column_numbers = [str(number) for number in range(len(line.cells) - 1)]
    return line.cells == ["", *column_numbers] and _are_numbered_from(rows, 0)


def _short_headings(line: Line, rows: list[Line], shape: RowShape, decimal: str | None) -> Headings:
    """The headings from a line that has too few of them for the rows, or none if they cannot be placed."""
    if shape.separator == "," and decimal != "point":
        row = next(row for row in rows if row.number_places and row.number_places[-1] >= len(line.cells))
        raise TableError(
            f"has {len(line.cells)} headings on line {line.number}, but more cells on line {row.number}: "
            f"{quoted(row.text)}. If a comma stands within a number, part the cells by semicolons. If none does, add "
            "the missing heading, or give `decimal: point`"
        )
    if len(line.cells) == shape.fewest_cells - 1 and (_are_numbered_from(rows, 1) or _are_numbered_from(rows, 0)):
        # R gives the rows' numbers no heading.
        return Headings([Heading(), *(heading_of(cell) for cell in line.cells)], [line])
    return Headings([], [])


def _is_setting(line: Line, line_above: Line | None) -> bool:
    """Whether it is a setting such as `Points,3`, and not a first row such as `max,4` or `first:,4`."""
    if not is_labelled_number(line):
        return False
    if _STATISTIC.fullmatch(line.first_cell) or ROW_COUNT.match(line.first_cell):
        return False
    if ABOUT_THE_TABLE.search(line.first_cell.rstrip(":=")):
        return True
    # Its label only ends with a colon, which makes it a setting if the line above has one too.
    return line_above is not None and line_above.first_cell.endswith((":", "="))


def _headings(above: list[Line], rows: list[Line], shape: RowShape, decimal: str | None) -> Headings:
    if above and _numbers_the_columns(above[-1], rows):
        line = above[-1]
        return Headings([Heading() for _ in line.cells], [line])

    possible = [line for line in above if shape.may_be_headings(line)]
    found = find_headings(possible, shape.separator, shape.places, shape.widths)
    if possible and not found.lines:
        nearest = possible[-1]
        if 1 < len(nearest.cells) < shape.fewest_cells and are_surely_headings(nearest.cells):
            return _short_headings(nearest, rows, shape, decimal)
    if found.lines and not found.are_sure:
        heading_line = found.lines[-1]
        below = [line for line in above if line.number > heading_line.number]
        if any(_is_setting(line, heading_line) for line in below):
            # Settings follow it, so it is one more of them, as `Model,DS1054` is.
            return Headings([], [])
    return found


def _may_be_the_first_row(above: list[Line], shape: RowShape) -> bool:
    """Whether the last line `above` rows with no headings may be a damaged row itself."""
    line = above[-1]
    if is_clock_time(line.cell(shape.places[0])):
        return True
    line_above = above[-2] if len(above) > 1 else None
    return shape.is_partly_numbers(line) and not _is_setting(line, line_above)


def _may_be_a_lost_row(line: Line, above: list[Line], headings: Headings, shape: RowShape) -> bool:
    """Whether one of the lines `above` the rows, and not above their headings, may be a damaged row."""
    if headings.are_sure:
        return shape.may_be_a_row(line)
    if headings.lines:
        return shape.is_partly_numbers(line)
    if line is above[-1] and _may_be_the_first_row(above, shape):
        return True
    return shape.is_partly_numbers(line) and not is_labelled_number(line)


def _is_row_of_another_table(line: Line, lines_before: list[Line], shape: RowShape) -> bool:
    """Whether it is a whole row, with headings of its own among the `lines_before` it."""
    if not shape.is_partly_numbers(line) or not shape.continues_rows(line) or is_labelled_number(line):
        return False
    return any(len(before.cells) > 1 and are_surely_headings(before.cells) for before in lines_before)


def _check_above(above: list[Line], headings: Headings, shape: RowShape) -> None:
    """Over the headings anything may stand but a row. With none, a number needs a label that explains it."""
    headings_begin = headings.lines[0].number if headings.lines else 0
    for index, line in enumerate(above):
        if line.is_comment or line in headings.lines:
            continue
        if line.number > headings_begin and _may_be_a_lost_row(line, above, headings, shape):
            raise _unplaced(line, "just above its rows")
        if _is_row_of_another_table(line, above[:index], shape):
            raise TableError(
                f"has a row on line {line.number}, above the headings on line {headings_begin}; keep one table in the "
                "file, or leave the other out with `skip_lines`"
            )


def _column_count(rows: list[Line], headings: Headings, shape: RowShape) -> int:
    """That of the headings, or else the fewest cells that a row of numbers has."""
    if headings.by_place:
        return len(headings.by_place)
    numbers_needed = min(2, len(shape.places))
    return min(len(row.cells) for row in rows if len(row.number_places) >= numbers_needed)


def _has_stray_number(row: Line, width: int, shape: RowShape) -> bool:
    """Whether it has a number beyond the `width`, or where the other rows have none."""
    return any(place >= width or place not in shape.places for place in row.number_places)


def _check_widths(rows: list[Line], headings: Headings, shape: RowShape) -> None:
    """A cell too many, or among spaces a cell too few, may have moved the numbers into other columns."""
    width = _column_count(rows, headings, shape)
    for row in rows:
        if any(row.cells[width:]) and _has_stray_number(row, width, shape):
            raise TableError(
                f"has {quoted(row.text)} on line {row.number}, which is more than its {width} columns, as if a number "
                f"had been split; {mend_or_skip(row.number)}"
            )
        if shape.separator == " " and len(row.cells) < shape.fewest_cells:
            fuller = next(other for other in rows if len(other.cells) >= shape.fewest_cells)
            raise TableError(
                f"has {quoted(row.text)} on line {row.number}, but more cells on line {fuller.number}: "
                f"{quoted(fuller.text)}. Where spaces part the cells, each row needs them all, and no number may "
                "hold a space"
            )


def _extent(lines: list[Line], typical: list[Line], shape: RowShape) -> tuple[int, int]:
    """The indices of the first row and of the last."""
    first = lines.index(typical[0])
    last = lines.index(typical[-1])
    while first > 0 and shape.continues_rows(lines[first - 1]) and not _numbers_the_columns(lines[first - 1], typical):
        first -= 1
    while last + 1 < len(lines) and shape.continues_rows(lines[last + 1]):
        last += 1
    if last > first and SUMMARY.fullmatch(lines[last].first_cell):
        last -= 1
    return first, last


def _check_below(below: list[Line], shape: RowShape) -> None:
    for line in below:
        if shape.may_be_a_row(line) or shape.has_only_placeholders(line):
            raise _unplaced(line, "below its rows")


def _check_comments(lines: list[Line], rows: list[Line], headings: Headings, shape: RowShape) -> None:
    """Refuse a comment that stands where a row could, and may be a row with a spreadsheet's error in it."""
    rows_may_follow = rows[0].number
    if headings.lines and (not headings.lines[-1].is_comment or headings.are_sure):
        rows_may_follow = headings.lines[-1].number
    for line in lines:
        if line.is_comment and line.number > rows_may_follow and shape.only_looks_like_a_comment(line):
            raise _unplaced(line, "where a row could stand")


def place_lines(lines: list[Line], separator: str, decimal: str | None) -> Parts:
    """Sort the `lines` into rows, headings and notes. `decimal` is the mark that the config names, if any.

    Raises a TableError for a line that is partly numbers and has no place.
    """
    uncommented = [line for line in lines if not line.is_comment]
    typical = _typical_rows(uncommented)
    if len(typical) > 1 and _numbers_the_columns(typical[0], typical[1:]):
        typical = typical[1:]
    if not typical:
        raise TableError("holds no table of numbers")

    shape = RowShape(typical, separator)
    first, last = _extent(uncommented, typical, shape)
    # A rule of dashes may part the rows.
    rows = [line for line in uncommented[first : last + 1] if line.number_places or not _is_rule(line)]

    above = [line for line in lines if line.number < rows[0].number]
    headings = _headings(above, rows, shape, decimal)
    _check_above(above, headings, shape)
    _check_below(uncommented[last + 1 :], shape)
    _check_comments(lines, rows, headings, shape)
    _check_widths(rows, headings, shape)
    placed = {line.number for line in (*rows, *headings.lines)}
    return Parts(rows, headings, [line for line in lines if line.number not in placed])
