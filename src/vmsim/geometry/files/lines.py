"""Every line of a potential's CSV file: a row of its table, a note beside it, or a reason to refuse the file."""

import csv
import re
import statistics
from pathlib import Path
from typing import NamedTuple

from vmsim._support.spreadsheets import cleaned, declared_separator, is_blank, marks_missing_value
from vmsim._support.text import decoded
from vmsim.geometry.files.content import UnreadableError

# A table with fewer columns than this is no matrix, and has a row for each point.
NARROWEST_MATRIX = 6

# A number in any style: 1.5, 1,5, 1'250.5, 1e-3, inf or nan.
_NUMERAL = re.compile(r"[-+]?(?:[.,]?\d[\d.,' ]*(?:e[-+]?\d+)?|inf|infinity|nan)", re.IGNORECASE)
_DIGIT_FIRST = re.compile(r"[-+]?[.,]?\d")
# Two numbers with decimal commas and only spaces between them, as in "1,5 2,5".
_SPACED_DECIMAL_COMMAS = re.compile(r"\d,\d+ +[-+]?\d+,\d")
# In the order in which they are tried. A comma may be a decimal mark, so it comes late.
_SEPARATORS = (";", "\t", "|", ",", " ")
# A message quotes this many characters of a line.
_QUOTED_LENGTH = 40


class Line(NamedTuple):
    """One line of the file. Its `number` counts from 1."""

    number: int
    text: str
    cells: list[str]

    def cell(self, column: int) -> str:
        """The text in a column; empty if the line ends before it."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    @property
    def is_comment(self) -> bool:
        """Whether it begins with #. A spreadsheet's marks of a missing value, such as #N/A, do not count."""
        first, *others = self.filled
        has_only_hashes = not others and not first.strip("#")
        return has_only_hashes or (first.startswith("#") and not marks_missing_value(first))

    @property
    def quoted(self) -> str:
        """Its number and its beginning, for a message."""
        text = self.text.strip()
        if len(text) > _QUOTED_LENGTH:
            text = text[:_QUOTED_LENGTH] + "…"
        return f"line {self.number} ({text!r})"


class Lines(NamedTuple):
    """A file's lines, sorted by what they are.

    Attributes:
        rows: those of the table.
        notes: the headings and comments above, among and below the rows.
        emptied: the lines among the rows that have separators, but only empty cells.
        separator: the character between cells.
    """

    rows: list[Line]
    notes: list[Line]
    emptied: list[Line]
    separator: str


def is_numeral(cell: str) -> bool:
    """Whether it looks like a number, with either decimal mark."""
    return bool(_NUMERAL.fullmatch(cell))


def stands_for_a_number(cell: str) -> bool:
    """Whether it is a number, a mistyped one, or the mark of a missing one."""
    return bool(is_numeral(cell) or _DIGIT_FIRST.match(cell) or marks_missing_value(cell))


def usual_width(lines: list[Line]) -> int:
    """The number of filled cells that most of the `lines` have."""
    return statistics.mode(len(line.filled) for line in lines)


def _cells(text: str, separator: str) -> list[str]:
    if separator == " ":
        return text.split()
    reader = csv.reader([text], delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in next(reader, [])]


def _is_mostly_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    numerals = [cell for cell in filled if is_numeral(cell)]
    return len(numerals) > 1 and len(numerals) > len(filled) / 2


def _separator(texts: list[str]) -> str:
    """The separator of the first line of numbers from the middle of the file on, where there are no headings."""
    middle = len(texts) // 2
    for text in texts[middle:]:
        for separator in _SEPARATORS:
            if not _is_mostly_numbers(_cells(text, separator)):
                continue
            if separator == "," and _SPACED_DECIMAL_COMMAS.search(text):
                return " "
            return separator
    raise UnreadableError("holds no table of numbers")


def _gives_the_shape(cells: list[str], height: int, width: int) -> bool:
    """Whether a line only counts the table's rows and columns, with or without those that hold its coordinates."""
    counts = {str(count) for count in (height, height - 1, width, width - 1)}
    return len(cells) == 2 and set(cells) <= counts


def _may_be_a_row(line: Line, rows: list[Line], width: int) -> bool:
    """Whether a line above or below the table may be a damaged part of it."""
    if line.is_comment:
        return False
    cells = line.filled
    is_wide = width >= NARROWEST_MATRIX and len(cells) >= width / 2
    if line.number >= rows[0].number:
        return is_wide or stands_for_a_number(cells[0])

    # Above the table it takes more to count as a row. Headings are wide too, and a title may begin with a date.
    if _gives_the_shape(cells, len(rows), width):
        return False
    numbers = [cell for cell in cells if stands_for_a_number(cell)]
    if is_wide and numbers:
        return True
    return is_numeral(cells[0]) and len(numbers) > len(cells) / 2


def _numbered_texts(path: str) -> dict[int, str]:
    """The text of each line by its number, but for a spreadsheet's line such as `sep=;`."""
    content = decoded(Path(path).read_bytes(), "cp1252")
    texts = {}
    for number, text in enumerate(content.splitlines(), start=1):
        if not declared_separator(text):
            texts[number] = cleaned(text)
    return texts


def _find_table(lines: list[Line]) -> tuple[range, int]:
    """The numbers of the lines that the table spans, and how many cells its rows have."""
    numeric = [line for line in lines if not line.is_comment and _is_mostly_numbers(line.cells)]
    if not numeric:
        raise UnreadableError("holds no table of numbers")
    width = usual_width(numeric)
    # A matrix's first row may lack its corner.
    whole_rows = [line for line in numeric if len(line.filled) >= width - 1]
    return range(whole_rows[0].number, whole_rows[-1].number + 1), width


def read_lines(path: str) -> Lines:
    """The file's lines, split into cells. Raises an UnreadableError for one that is neither a row nor a note."""
    texts = _numbered_texts(path)
    written = {number: text for number, text in texts.items() if not is_blank(text)}
    separator = _separator(list(written.values()))
    lines = [Line(number, text, _cells(text, separator)) for number, text in written.items()]
    lines = [line for line in lines if line.filled]

    table, width = _find_table(lines)
    rows = [line for line in lines if line.number in table and not line.is_comment]
    notes = [line for line in lines if line.number not in table or line.is_comment]
    for line in notes:
        if _may_be_a_row(line, rows, width):
            raise UnreadableError(
                f"has {line.quoted}, which is not a whole row of {width} numbers; "
                "mend it, or put # before it if it is a note"
            )

    emptied = []
    for number in table:
        text = texts.get(number, "")
        if number not in written and separator != " " and separator in text:
            emptied.append(Line(number, text, []))
    return Lines(rows, notes, emptied, separator)
