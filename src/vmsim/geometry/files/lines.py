"""Every line of a potential's CSV file: a row of its table, a note beside it, or a reason to refuse the file."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from vmsim._support.spreadsheets import cleaned, declared_separator, is_blank, marks_missing_value
from vmsim._support.text import decoded
from vmsim.geometry.files.content import UnreadableError

# A table with fewer columns than this is no matrix, and has a row for each point.
NARROWEST_MATRIX = 6

_NUMERAL = re.compile(r"[-+]?(?:[.,]?\d[\d.,' ]*(?:e[-+]?\d+)?|inf|infinity|nan)", re.IGNORECASE)
_DIGIT_FIRST = re.compile(r"[-+]?[.,]?\d")


class Line(NamedTuple):
    """`number` counts the file's lines from 1."""

    number: int
    text: str
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_comment(self) -> bool:
        cells = self.filled
        is_rule = len(cells) == 1 and not cells[0].strip("#")
        return is_rule or (cells[0].startswith("#") and not marks_missing_value(cells[0]))

    @property
    def quoted(self) -> str:
        text = self.text.strip()
        return f"line {self.number} ({text[:40] + '…' if len(text) > 40 else text!r})"


class Lines(NamedTuple):
    """The `rows` of a table, the `notes` above, among and below them, and its rows that have only empty cells."""

    rows: list[Line]
    notes: list[Line]
    emptied: list[Line]
    separator: str


def is_numeral(cell: str) -> bool:
    return bool(_NUMERAL.fullmatch(cell))


def stands_for_a_number(cell: str) -> bool:
    """Whether it is a number, a mistyped one, or the mark of a missing one."""
    return bool(is_numeral(cell) or _DIGIT_FIRST.match(cell) or marks_missing_value(cell))


def _cells(text: str, separator: str) -> list[str]:
    if separator == " ":
        return text.split()
    return [cell.strip() for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])]


def _is_mostly_numbers(cells: list[str]) -> bool:
    numerals = sum(map(is_numeral, cells))
    return numerals > 1 and 2 * numerals > sum(map(bool, cells))


def _separator(texts: list[str]) -> str:
    """That of the first line of numbers from the middle of the file on."""
    for text in texts[len(texts) // 2 :]:
        # A comma may be a decimal mark, so it is tried after the others.
        for mark in ";\t|, ":
            if _is_mostly_numbers(_cells(text, mark)):
                return " " if mark == "," and re.search(r"\d,\d+ +[-+]?\d+,\d", text) else mark
    raise UnreadableError("holds no table of numbers")


def _may_be_a_row(line: Line, rows: list[Line], width: int) -> bool:
    """Whether a line above or below the table may be a damaged part of it."""
    cells = line.filled
    if line.is_comment:
        return False
    is_above = line.number < rows[0].number
    numbers = sum(map(stands_for_a_number, cells))
    shape = {str(count - labels) for count in (len(rows), width) for labels in (0, 1)}
    if is_above and len(cells) == 2 and set(cells) <= shape:
        return False
    is_wide = 2 * len(cells) >= width
    if width >= NARROWEST_MATRIX and is_wide and (numbers or not is_above):
        return True
    # A title may begin with a date.
    return stands_for_a_number(cells[0]) and (not is_above or (is_numeral(cells[0]) and 2 * numbers > len(cells)))


def read_lines(path: str) -> Lines:
    texts = {}
    for number, text in enumerate(decoded(Path(path).read_bytes(), "cp1252").splitlines(), 1):
        if not declared_separator(text):
            texts[number] = cleaned(text)
    written = {number: text for number, text in texts.items() if not is_blank(text)}
    separator = _separator(list(written.values()))
    lines = [Line(number, text, _cells(text, separator)) for number, text in written.items()]
    lines = [line for line in lines if line.filled]
    numeric = [line for line in lines if not line.is_comment and _is_mostly_numbers(line.cells)]
    if not numeric:
        raise UnreadableError("holds no table of numbers")
    width = Counter(len(line.filled) for line in numeric).most_common(1)[0][0]
    # A matrix's first row may lack its corner.
    whole = [line.number for line in numeric if len(line.filled) >= width - 1]
    table = range(whole[0], whole[-1] + 1)
    rows = [line for line in lines if line.number in table and not line.is_comment]
    notes = [line for line in lines if line.number not in table or line.is_comment]
    for line in notes:
        if _may_be_a_row(line, rows, width):
            raise UnreadableError(
                f"has {line.quoted}, which is not a whole row of {width} numbers; "
                "mend it, or put # before it if it is a note"
            )
    emptied = [
        Line(number, texts[number], [])
        for number in table
        if number not in written and separator != " " and separator in texts.get(number, "")
    ]
    return Lines(rows, notes, emptied, separator)
