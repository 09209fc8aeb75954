"""The place of every line of a table: a row, a heading, or a note that stands round them."""

import re
from collections import Counter
from typing import NamedTuple

from vmsim._support.tables.cells import is_clock_time, is_date, is_meant_as_number
from vmsim._support.tables.faults import TableError, mend_or_skip, quoted
from vmsim._support.tables.headings import Heading, Headings, find_headings, heading_of, is_telling
from vmsim._support.tables.lines import Line

# The label of a number that is about the table, and no part of it.
_ABOUT_THE_TABLE = re.compile(
    r"[:=]$|\b(total|sum|mean|average|median|std|min|max|minimum|maximum|count|rows|lines|points|samples?|length|rate|"
    r"interval|increment|delta_x|x0|channels?|version|checksum|date|gain|scale|offset|run|shot|sequence)\b",
    re.IGNORECASE,
)
# Such a label may as well stand for the time in a row.
_OF_A_MOMENT = re.compile(r"(min|max|minimum|maximum|total|sum|mean|average|median|std)\W*", re.IGNORECASE)
_FACTOR = re.compile(r"[(\[]?[x×*/] ?\.?\d")
_PLACEHOLDER = re.compile(r"-{1,2}|[–—]|\?+")
_COUNT = re.compile(r"\W*\d+\s+(data )?(rows?|lines?|points?|samples?|records?|entries|steps)\b", re.IGNORECASE)
_RULE = re.compile(r"[-=_+|,;:\s]*")
_SUMMARY = re.compile(r"(total|sum|mean|average|median|std)\W*", re.IGNORECASE)


class Parts(NamedTuple):
    """`notes` are the titles, settings, comments and footers."""

    rows: list[Line]
    headings: Headings
    notes: list[Line]


def _typical_rows(lines: list[Line]) -> list[Line]:
    """Lines that are surely rows. A header's lines begin with a word, so those that begin with a number come first."""
    leading = [line for line in lines if line.begins_with_number]
    several = [line for line in leading if len(line.number_places) > 1]
    if several:
        return several
    if len(leading) > 1:
        return leading
    # The rows begin with a word too. They are then the last run of lines with numbers.
    most = min(2, max((len(line.number_places) for line in lines), default=0))
    run: list[Line] = []
    for line in reversed(lines):
        if most and len(line.number_places) >= most:
            run.insert(0, line)
        elif run and not line.number_places:
            break
    return run


def _unplaced(line: Line, where: str) -> TableError:
    return TableError(
        f"has {quoted(line.text)} on line {line.number}, {where}, which is partly numbers and no whole row; "
        + mend_or_skip(line.number)
    )


def _is_count(line: Line) -> bool:
    """True of `3 rows`, and false of `150 samples,20`."""
    return bool(_COUNT.match(line.text)) and not any(map(is_meant_as_number, line.cells[1:]))


class _Shape:
    """Where the rows have their numbers."""

    def __init__(self, typical: list[Line], separator: str) -> None:
        counts = Counter(place for line in typical for place in line.number_places)
        self.places = sorted(place for place, count in counts.items() if 2 * count >= len(typical))
        self.places = self.places or typical[0].number_places
        self.widths = range(self.places[-1] + 1, max(len(line.cells) for line in typical) + 1)
        self.separator = separator

    def is_whole_row(self, line: Line) -> bool:
        """The first of three or more columns may have labels, of which some are numbers."""
        needed = self.places[1:] if len(self.places) > 2 and self.places[0] == 0 else self.places
        return all(map(line.numeral, needed))

    def is_partly_numbers(self, line: Line) -> bool:
        if _is_count(line):
            return False
        if is_meant_as_number(line.first_cell):
            # Where spaces part the cells, `2024 calibration` begins with a number.
            return self.separator != " " or is_meant_as_number(" ".join(line.cells[:2]))
        if self.separator == " " and len(line.cells) > self.widths[-1]:
            return False
        return any(is_meant_as_number(line.cell(place)) for place in self.places)

    def may_be_a_row(self, line: Line) -> bool:
        """For a line where a row could stand, which is below the headings. More is in doubt there than in a title."""
        if _is_count(line):
            return False
        if self.is_partly_numbers(line):
            return True
        cells = [line.cell(place) for place in self.places]
        if is_clock_time(cells[0]) or any(map(_FACTOR.match, cells)):
            return True
        if is_date(line.first_cell) and not any(cells[1:]):
            return False
        if re.match(r"[-+.]?\d", line.first_cell) and not is_date(line.first_cell):
            return True
        return len(cells) > 1 and all(re.search(r"\d", cell) and not is_date(cell) for cell in cells)

    def has_only_placeholders(self, line: Line) -> bool:
        """Such as `-,-` and `?,?`."""
        return all(_PLACEHOLDER.fullmatch(line.cell(place)) for place in self.places)

    def only_looks_like_a_comment(self, line: Line) -> bool:
        """Such as `#Fehler,20`, with a word for its first number. `# hold,20` and `#150,20` were meant as comments."""
        if not re.match(r'\s*"?#[^\W\d]', line.text) or self.places[0] != 0:
            return False
        if any(line.cells[self.widths[-1] :]):
            return False
        return any(is_meant_as_number(line.cell(place)) for place in self.places[1:])

    def is_labelled_number(self, line: Line) -> bool:
        """Such as `Samples,3` and `Total,28`."""
        return not is_meant_as_number(line.first_cell) and bool(_ABOUT_THE_TABLE.search(line.first_cell))

    def may_be_headings(self, line: Line) -> bool:
        """Headings hold numbers only after a name for the time, as in `x-axis,1,2`."""
        if is_meant_as_number(line.first_cell):
            return False
        if not self.is_partly_numbers(line):
            return True
        first = line.cell(0)
        return is_telling([first]) and not re.search(r"\d", first) and not self.is_labelled_number(line)

    def continues_rows(self, line: Line) -> bool:
        """Whether a line next to the rows is one more, although it begins with a word."""
        if not self.is_whole_row(line) or _SUMMARY.fullmatch(line.first_cell):
            return False
        is_sure = len(self.places) > 1 and all(map(line.numeral, self.places))
        return is_sure or not (self.is_labelled_number(line) or is_telling(line.cells[:1]))


def _is_rule(line: Line) -> bool:
    return bool(_RULE.fullmatch(line.text) and re.search(r"[-=_]{3}", line.text))


def _counts(rows: list[Line], first: int) -> bool:
    return all(row.cell(0) == str(number) for number, row in enumerate(rows, first))


def _numbered_columns(line: Line, rows: list[Line]) -> bool:
    """Whether it is the `,0,1` that pandas writes over columns with no names."""
    return line.cells == ["", *map(str, range(len(line.cells) - 1))] and _counts(rows, 0)


def _short_headings(line: Line, rows: list[Line], shape: _Shape, decimal: str | None) -> Headings:
    """For a line of fewer headings than the rows have numbers."""
    if shape.separator == "," and decimal != "point":
        row = next(row for row in rows if row.number_places and row.number_places[-1] >= len(line.cells))
        raise TableError(
            f"has {len(line.cells)} headings on line {line.number}, but more cells on line {row.number}: "
            f"{quoted(row.text)}. If a comma stands within a number, part the cells by semicolons. If none does, add "
            "the missing heading, or give `decimal: point`"
        )
    if len(line.cells) == shape.widths.start - 1 and (_counts(rows, 1) or _counts(rows, 0)):
        # R gives the rows' numbers no heading.
        return Headings([Heading(), *map(heading_of, line.cells)], [line])
    return Headings([], [])


def _is_setting(line: Line, line_above: Line | None, shape: _Shape) -> bool:
    """Whether it is a setting such as `Points,3`, and not a first row such as `max,4` or `first:,4`."""
    if not shape.is_labelled_number(line):
        return False
    if _OF_A_MOMENT.fullmatch(line.first_cell) or _COUNT.match(line.first_cell):
        return False
    if _ABOUT_THE_TABLE.search(line.first_cell.rstrip(":=")):
        return True
    return line_above is not None and line_above.first_cell.endswith((":", "="))


def _headings(above: list[Line], rows: list[Line], shape: _Shape, decimal: str | None) -> Headings:
    if above and _numbered_columns(above[-1], rows):
        return Headings([Heading() for _ in above[-1].cells], above[-1:])
    possible = [line for line in above if shape.may_be_headings(line)]
    found = find_headings(possible, shape.separator, shape.places, shape.widths)
    nearest = possible[-1] if possible else None
    if nearest and not found.lines and 1 < len(nearest.cells) < shape.widths.start and is_telling(nearest.cells):
        return _short_headings(nearest, rows, shape, decimal)
    if found.lines and not is_telling([each.label for each in found.each]):
        below = [line for line in above if line.number > found.lines[-1].number]
        if any(_is_setting(line, found.lines[-1], shape) for line in below):
            # Settings follow it, so it is one more of them, as `Model,DS1054` is.
            return Headings([], [])
    return found


def _may_be_the_first_row(above: list[Line], shape: _Shape) -> bool:
    """Of the last line above rows that have no headings."""
    line = above[-1]
    if is_clock_time(line.cell(shape.places[0])):
        return True
    line_above = above[-2] if len(above) > 1 else None
    return shape.is_partly_numbers(line) and not _is_setting(line, line_above, shape)


def _check_above(above: list[Line], headings: Headings, shape: _Shape) -> None:
    """Over the headings anything may stand but a row. With none, a number needs a label that explains it."""
    top = headings.lines[0].number if headings.lines else 0
    are_sure = is_telling([each.label for each in headings.each])
    for line in above:
        if line.is_comment or line in headings.lines:
            continue
        if line.number > top and are_sure and shape.may_be_a_row(line):
            raise _unplaced(line, "just above its rows")
        if not headings.lines and line is above[-1] and _may_be_the_first_row(above, shape):
            raise _unplaced(line, "just above its rows")
        if not shape.is_partly_numbers(line):
            continue
        if line.number > top and (headings.lines or not shape.is_labelled_number(line)):
            raise _unplaced(line, "just above its rows")
        has_own_headings = any(is_telling(each.cells) and len(each.cells) > 1 for each in above[: above.index(line)])
        if has_own_headings and shape.continues_rows(line) and not shape.is_labelled_number(line):
            raise TableError(
                f"has a row on line {line.number}, above the headings on line {top}; keep one table in the file, or "
                "leave the other out with `skip_lines`"
            )


def _check_widths(rows: list[Line], headings: Headings, shape: _Shape) -> None:
    """A cell too many, or among spaces a cell too few, may have moved the numbers into other columns."""
    whole = [len(row.cells) for row in rows if len(row.number_places) >= min(2, len(shape.places))]
    width = len(headings.each) or min(whole)
    for row in rows:
        if any(row.cells[width:]) and any(place >= width or place not in shape.places for place in row.number_places):
            raise TableError(
                f"has {quoted(row.text)} on line {row.number}, which is more than its {width} columns, as if a number "
                f"had been split; {mend_or_skip(row.number)}"
            )
        if shape.separator == " " and len(row.cells) < shape.widths.start:
            fuller = next(each for each in rows if len(each.cells) >= shape.widths.start)
            raise TableError(
                f"has {quoted(row.text)} on line {row.number}, but more cells on line {fuller.number}: "
                f"{quoted(fuller.text)}. Where spaces part the cells, each row needs them all, and no number may "
                "hold a space"
            )


def _extent(lines: list[Line], typical: list[Line], shape: _Shape) -> tuple[int, int]:
    """The indices of the first row and of the last."""
    first = lines.index(typical[0])
    last = lines.index(typical[-1])
    while first > 0 and shape.continues_rows(lines[first - 1]) and not _numbered_columns(lines[first - 1], typical):
        first -= 1
    while last + 1 < len(lines) and shape.continues_rows(lines[last + 1]):
        last += 1
    if last > first and _SUMMARY.fullmatch(lines[last].first_cell):
        last -= 1
    return first, last


def _check_below(below: list[Line], shape: _Shape) -> None:
    for line in below:
        if shape.may_be_a_row(line) or shape.has_only_placeholders(line):
            raise _unplaced(line, "below its rows")


def _check_comments(lines: list[Line], rows: list[Line], headings: Headings, shape: _Shape) -> None:
    """Those that stand where a row could."""
    top = rows[0].number
    if headings.lines and (not headings.lines[-1].is_comment or is_telling([each.label for each in headings.each])):
        top = headings.lines[-1].number
    for line in lines:
        if line.is_comment and line.number > top and shape.only_looks_like_a_comment(line):
            raise _unplaced(line, "where a row could stand")


def place_lines(lines: list[Line], separator: str, decimal: str | None) -> Parts:
    """Raises a TableError for a line that is partly numbers and has no place."""
    plain = [line for line in lines if not line.is_comment]
    typical = _typical_rows(plain)
    if len(typical) > 1 and _numbered_columns(typical[0], typical[1:]):
        typical = typical[1:]
    if not typical:
        raise TableError("holds no table of numbers")
    shape = _Shape(typical, separator)
    first, last = _extent(plain, typical, shape)
    # A rule of dashes may part the rows.
    rows = [line for line in plain[first : last + 1] if line.number_places or not _is_rule(line)]

    above = [line for line in lines if line.number < rows[0].number]
    headings = _headings(above, rows, shape, decimal)
    _check_above(above, headings, shape)
    _check_below(plain[last + 1 :], shape)
    _check_comments(lines, rows, headings, shape)
    _check_widths(rows, headings, shape)
    placed = {line.number for line in (*rows, *headings.lines)}
    return Parts(rows, headings, [line for line in lines if line.number not in placed])
