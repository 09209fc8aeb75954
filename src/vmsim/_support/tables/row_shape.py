"""Where a table's rows have their numbers, and how far some other line resembles such a row."""

import re
from collections import Counter

from vmsim._support.tables.cells import is_clock_time, is_date, is_meant_as_number
from vmsim._support.tables.headings import are_surely_headings
from vmsim._support.tables.lines import Line

# The label of a number that is about the table, and no part of it.
ABOUT_THE_TABLE = re.compile(
    r"[:=]$|\b(total|sum|mean|average|median|std|min|max|minimum|maximum|count|rows|lines|points|samples?|length|rate|"
    r"interval|increment|delta_x|x0|channels?|version|checksum|date|gain|scale|offset|run|shot|sequence)\b",
    re.IGNORECASE,
)
# Such as `3 rows`.
ROW_COUNT = re.compile(r"\W*\d+\s+(data )?(rows?|lines?|points?|samples?|records?|entries|steps)\b", re.IGNORECASE)
# The label of a line that sums the rows up.
SUMMARY = re.compile(r"(total|sum|mean|average|median|std)\W*", re.IGNORECASE)

_FACTOR = re.compile(r"[(\[]?[x×*/] ?\.?\d")
_PLACEHOLDER = re.compile(r"-{1,2}|[–—]|\?+")
_HASH_AND_LETTER = re.compile(r'\s*"?#[^\W\d]')


def _is_row_count(line: Line) -> bool:
    """True of `3 rows`, and false of `150 samples,20`."""
    return bool(ROW_COUNT.match(line.text)) and not any(is_meant_as_number(cell) for cell in line.cells[1:])


def is_labelled_number(line: Line) -> bool:
    """Whether the line begins with a label that is about the table, as `Samples,3` and `Total,28` do."""
    return not is_meant_as_number(line.first_cell) and bool(ABOUT_THE_TABLE.search(line.first_cell))


class RowShape:
    """It is taken from some `typical` lines, which are surely rows.

    `places` are those where at least half of them have a number. `widths` has the numbers of cells that a row may have.
    """

    def __init__(self, typical: list[Line], separator: str) -> None:
        counts: Counter[int] = Counter()
        for line in typical:
            counts.update(line.number_places)
        usual_places = sorted(place for place, count in counts.items() if count >= len(typical) / 2)
        self.places = usual_places if usual_places else typical[0].number_places
        self.fewest_cells = self.places[-1] + 1
        self.most_cells = max(len(line.cells) for line in typical)
        self.widths = range(self.fewest_cells, self.most_cells + 1)
        self.separator = separator

    def _cells_for_numbers(self, line: Line) -> list[str]:
        """The line's cells at the places where the rows have numbers."""
        return [line.cell(place) for place in self.places]

    def _is_whole_row(self, line: Line) -> bool:
        # The first of three or more columns may have labels, of which only some are numbers.
        first_may_be_label = len(self.places) > 2 and self.places[0] == 0
        needed = self.places[1:] if first_may_be_label else self.places
        return all(line.numeral(place) for place in needed)

    def is_partly_numbers(self, line: Line) -> bool:
        """Whether the line begins with something like a number, or has one where the rows do."""
        if _is_row_count(line):
            return False
        if is_meant_as_number(line.first_cell):
            if self.separator != " ":
                return True
            # Where spaces part the cells, a title such as `2024 calibration` begins with a number too.
            return is_meant_as_number(" ".join(line.cells[:2]))
        is_prose = self.separator == " " and len(line.cells) > self.most_cells
        if is_prose:
            return False
        return any(is_meant_as_number(cell) for cell in self._cells_for_numbers(line))

    def may_be_a_row(self, line: Line) -> bool:
        """Whether a line below the headings may be a damaged row. This doubts more lines than `is_partly_numbers`."""
        if _is_row_count(line):
            return False
        if self.is_partly_numbers(line):
            return True
        cells = self._cells_for_numbers(line)
        if is_clock_time(cells[0]) or any(_FACTOR.match(cell) for cell in cells):
            return True
        if is_date(line.first_cell) and not any(cells[1:]):
            return False
        if re.match(r"[-+.]?\d", line.first_cell) and not is_date(line.first_cell):
            return True
        return len(cells) > 1 and all(re.search(r"\d", cell) and not is_date(cell) for cell in cells)

    def has_only_placeholders(self, line: Line) -> bool:
        """Whether a mark stands for each of its numbers, as in `-,-` and `?,?`."""
        return all(_PLACEHOLDER.fullmatch(cell) for cell in self._cells_for_numbers(line))

    def only_looks_like_a_comment(self, line: Line) -> bool:
        """True of `#Fehler,20`, where a spreadsheet's error stands for a number. False of `# hold,20` and `#150,20`."""
        if not _HASH_AND_LETTER.match(line.text) or self.places[0] != 0:
            return False
        if any(line.cells[self.most_cells :]):
            return False
        return any(is_meant_as_number(line.cell(place)) for place in self.places[1:])

    def may_be_headings(self, line: Line) -> bool:
        """Headings may hold numbers only after a name for the time, as in `x-axis,1,2`."""
        if is_meant_as_number(line.first_cell):
            return False
        if not self.is_partly_numbers(line):
            return True
        first = line.cell(0)
        return are_surely_headings([first]) and not re.search(r"\d", first) and not is_labelled_number(line)

    def continues_rows(self, line: Line) -> bool:
        """Whether a line next to the rows is one more, although it begins with a word."""
        if not self._is_whole_row(line) or SUMMARY.fullmatch(line.first_cell):
            return False
        if len(self.places) > 1 and all(line.numeral(place) for place in self.places):
            return True
        return not is_labelled_number(line) and not are_surely_headings([line.cell(0)])
