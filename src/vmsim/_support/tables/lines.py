"""From a file's bytes to its lines, each with its number and its cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vmsim._support.spreadsheets import cleaned, declared_separator, is_blank, marks_missing_value
from vmsim._support.tables.cells import Numeral, is_unit, numeral_in
from vmsim._support.tables.faults import TableError, quoted
from vmsim._support.text import decoded

# A comma or a space may also stand within a number, so the others come first.
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}

MAX_LINES = 200_000

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_COMMENT_LINE = re.compile(r'\s*(?:#+|%+|//+|!)|(?=\s*"#)')
# A mark that touches a number begins a comment only before a space or a word, and so not in `2#0` or `1.#INF`.
_LATE_COMMENT = re.compile(r"(?<!\S)(?:#|//)|(?:#|//)(?=\s|[a-z]{3})|% +[^\W\d]")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
_MOST_LINES_OF_A_CELL = 4
# The separator is judged on about so many lines.
_SAMPLE = 300


class Line(NamedTuple):
    """`number` counts from 1, as an editor does. A comment line's `cells` are those after its mark."""

    number: int
    text: str
    cells: list[str]
    numerals: list[Numeral | None]
    number_places: list[int]
    is_comment: bool = False

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""

    def numeral(self, place: int) -> Numeral | None:
        return self.numerals[place] if place < len(self.numerals) else None

    @property
    def first_cell(self) -> str:
        """The first that is not empty."""
        return next(filter(None, self.cells), "")

    @property
    def begins_with_number(self) -> bool:
        return bool(self.number_places) and not any(self.cells[: self.number_places[0]])


def _numbered_texts(raw: bytes) -> Iterator[tuple[int, str]]:
    """The lines that are not blank. A quoted cell that runs over several lines counts with its first."""
    if raw.startswith(_WORKBOOKS):
        raise TableError("is a workbook or an archive; save its sheet as CSV")
    content = decoded(raw, "cp1252").rstrip("\0")
    if "\0" in content:
        raise TableError("is not a text file; save it as CSV")
    texts = re.split(r"\r*\n|\r", content)
    index = 0
    while index < len(texts):
        span = 1
        if texts[index].count('"') % 2 and _OPEN_QUOTE.search(texts[index]):
            following = texts[index + 1 : index + _MOST_LINES_OF_A_CELL]
            span += next((count for count, text in enumerate(following, 1) if text.count('"') % 2), 0)
        text = cleaned(" ".join(texts[index : index + span]))
        if not is_blank(text):
            yield index + 1, text
        index += span


def split(text: str, separator: str) -> list[str]:
    """A line's cells. Among spaces, a unit stays with the number before it."""
    if separator == " ":
        text = " ".join(text.split())
    if '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [text]
    else:
        cells = text.split(separator)
    cells = [cell.strip() for cell in cells]
    if separator != " ":
        return cells
    joined = cells[:1]
    for cell in cells[1:]:
        if not cell[:1].isdigit() and joined[-1][-1:].isdigit() and numeral_in(joined[-1]) and is_unit(cell):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _without_late_comment(cells: list[str]) -> list[str]:
    """A comment begins after a number, as in `150,20 # hold`. The # of `Sample #` or `#REF!` begins none."""
    for place, cell in enumerate(cells):
        mark = _LATE_COMMENT.search(cell)
        if not mark or marks_missing_value(cell):
            continue
        before = cell[: mark.start()].strip()
        if numeral_in(before):
            return [*cells[:place], before]
        numbers_follow = any(map(numeral_in, cells[place + 1 :]))
        is_label = re.fullmatch(r"#\w+", cell) and numbers_follow
        if not before and not is_label and any(map(numeral_in, cells[:place])):
            return cells[:place]
    return cells


def _begins_with_missing_value(cells: list[str], separator: str) -> bool:
    """A run of # is a rule or begins a title, unless it stands in a row for a number that was too wide."""
    if not marks_missing_value(cells[0]):
        return False
    if cells[0].strip("#"):
        return True
    if re.search(r"\d", "".join(cells)):
        return True
    return separator != " " and any(map(marks_missing_value, cells[1:]))


def _line(number: int, text: str, separator: str) -> Line:
    cells = split(text, separator)
    mark = _COMMENT_LINE.match(text)
    if mark and not _begins_with_missing_value(cells, separator):
        cells = split(text[mark.end() :], separator)
        cells[0] = cells[0].lstrip("# ")
        return Line(number, text, cells, [None] * len(cells), [], is_comment=True)
    if any(mark in text for mark in ("#", "//", "%")):
        cells = _without_late_comment(cells)
    numerals = list(map(numeral_in, cells))
    return Line(number, text, cells, numerals, [place for place, numeral in enumerate(numerals) if numeral])


def _merit(line: Line) -> int:
    """2 for a line of several numbers, 1 if another of its cells looks as if it was split wrongly, and else 0."""
    if len(line.number_places) < 2:
        return 0
    others = (cell for cell, numeral in zip(line.cells, line.numerals, strict=True) if not numeral)
    return 1 if any(re.search(r"\d[,;|\t]|^[,;|]|^[-+\d.eE]+( +[-+\d.eE]+)+$", cell) for cell in others) else 2


def _separator(texts: list[tuple[int, str]]) -> str:
    sample = texts[:: 1 + len(texts) // _SAMPLE]
    readings = {mark: [_line(number, text, mark) for number, text in sample] for mark in SEPARATORS.values()}
    merits = {mark: sum(map(_merit, lines)) for mark, lines in readings.items()}
    for mark in "\t;":
        # One column of numbers beside an empty one, under a header that has the same separator.
        merits[mark] += 2 * sum(line.text.startswith(mark) and len(line.number_places) == 1 for line in readings[mark])
    best = max(merits, key=lambda mark: merits[mark])
    if not merits[best]:
        return max(readings, key=lambda mark: sum(bool(line.number_places) for line in readings[mark]))
    if best == "," and merits[","] == merits[" "]:
        line = next(line for line in readings[","] if _merit(line))
        raise TableError(
            f"has {quoted(line.text)} on line {line.number}, whose cells may be parted by commas or by spaces; "
            "give `separator: comma` or `separator: space`",
            "separator",
        )
    return best


def _tabs_only_align(texts: list[tuple[int, str]]) -> bool:
    """Whether every line with a tab has two cells, with any number of tabs between them."""
    return all(re.fullmatch(r"[^\t]+(\t+[^\t]+)?", text) for _, text in texts)


def read_lines(raw: bytes, separator: str | None, skipped: Sequence[range]) -> tuple[list[Line], str]:
    """The lines that are neither blank nor `skipped`, and the character that parts their cells."""
    texts = [(number, text) for number, text in _numbered_texts(raw) if not any(number in span for span in skipped)]
    if len(texts) > MAX_LINES:
        raise TableError(f"has {len(texts):,} lines, which is too many; keep fewer rows")
    declared = declared_separator(texts[0][1]) if texts else None
    if declared:
        texts = texts[1:]
        separator = separator or declared
    separator = separator or _separator(texts)
    if separator == "\t" and _tabs_only_align(texts):
        texts = [(number, re.sub(r"\t+", "\t", text)) for number, text in texts]
    return [_line(number, text, separator) for number, text in texts], separator
