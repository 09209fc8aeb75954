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

# The first bytes of a zip archive, which an .xlsx file is, and of an .xls file.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_COMMENT_LINE = re.compile(r'\s*(?:#+|%+|//+|!)|(?=\s*"#)')
# A mark that touches a number begins a comment only before a space or a word, and so not in `2#0` or `1.#INF`.
_LATE_COMMENT = re.compile(r"(?<!\S)(?:#|//)|(?:#|//)(?=\s|[a-z]{3})|% +[^\W\d]")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
_MOST_LINES_OF_A_CELL = 4
# A cell that still holds a separator next to a number, or several numbers.
_WRONGLY_SPLIT = re.compile(r"\d[,;|\t]|^[,;|]|^[-+\d.eE]+( +[-+\d.eE]+)+$")

# The separator is judged on about so many lines, and each of those scores as follows.
_SAMPLED_LINES = 300
_SCORE_OF_A_CLEAN_ROW = 2
_SCORE_OF_A_DOUBTFUL_ROW = 1


class _Text(NamedTuple):
    """A line before it is split into cells."""

    number: int
    text: str


class Line(NamedTuple):
    """A line, split into cells. A cell's *place* is its index, and `number_places` has those that hold numbers.

    `number` counts the file's lines from 1, as an editor does. A comment line's `cells` are those after its mark.
    """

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
        """The first cell that is not empty."""
        for cell in self.cells:
            if cell:
                return cell
        return ""

    @property
    def begins_with_number(self) -> bool:
        """Whether the first cell that is not empty holds a number."""
        if not self.number_places:
            return False
        cells_before = self.cells[: self.number_places[0]]
        return not any(cells_before)


def _has_odd_quotes(text: str) -> bool:
    return text.count('"') % 2 == 1


def _lines_spanned(texts: list[str], index: int) -> int:
    """How many lines of the file belong together from this one on. A quoted cell may run over several."""
    if _has_odd_quotes(texts[index]) and _OPEN_QUOTE.search(texts[index]):
        following = texts[index + 1 : index + _MOST_LINES_OF_A_CELL]
        for count, text in enumerate(following, start=2):
            if _has_odd_quotes(text):
                return count
    return 1


def _numbered_texts(raw: bytes) -> Iterator[_Text]:
    """The lines that are not blank. A quoted cell that runs over several lines counts with its first."""
    if raw.startswith(_WORKBOOKS):
        raise TableError("is a workbook or an archive; save its sheet as CSV")
    content = decoded(raw, "cp1252").rstrip("\0")
    if "\0" in content:
        raise TableError("is not a text file; save it as CSV")
    texts = re.split(r"\r*\n|\r", content)
    index = 0
    while index < len(texts):
        span = _lines_spanned(texts, index)
        text = cleaned(" ".join(texts[index : index + span]))
        if not is_blank(text):
            yield _Text(index + 1, text)
        index += span


def _cells(text: str, separator: str) -> list[str]:
    if '"' not in text:
        return text.split(separator)
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [text]


def _is_unit_of(cell: str, previous: str) -> bool:
    """Whether the `previous` cell is a bare number, and this one its unit."""
    # The tests of single characters come first, since they spare nearly every cell the slow ones.
    if cell[:1].isdigit() or not previous[-1:].isdigit():
        return False
    return numeral_in(previous) is not None and is_unit(cell)


def split(text: str, separator: str) -> list[str]:
    """A line's cells. Where spaces part them, a unit stays with the number before it."""
    if separator != " ":
        return [cell.strip() for cell in _cells(text, separator)]
    words = [word.strip() for word in _cells(" ".join(text.split()), " ")]
    cells: list[str] = []
    for word in words:
        if cells and _is_unit_of(word, cells[-1]):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _without_late_comment(cells: list[str]) -> list[str]:
    """A comment begins after a number, as in `150,20 # hold`. The # of `Sample #` or `#REF!` begins none."""
    for place, cell in enumerate(cells):
        mark = _LATE_COMMENT.search(cell)
        if not mark or marks_missing_value(cell):
            continue
        before = cell[: mark.start()].strip()
        if numeral_in(before):
            return [*cells[:place], before]
        numbers_follow = any(numeral_in(later) for later in cells[place + 1 :])
        is_label = re.fullmatch(r"#\w+", cell) and numbers_follow
        follows_numbers = any(numeral_in(earlier) for earlier in cells[:place])
        if not before and not is_label and follows_numbers:
            return cells[:place]
    return cells


def _begins_with_missing_value(cells: list[str], separator: str) -> bool:
    """Whether a line that begins with # is a row and no comment, as it is with `#REF!` for its first number."""
    first, *others = cells
    if not marks_missing_value(first):
        return False
    if first.strip("#"):
        return True
    # A spreadsheet shows a number that is too wide as ####. With no other numbers, that is a rule or begins a title.
    if re.search(r"\d", "".join(cells)):
        return True
    return separator != " " and any(marks_missing_value(cell) for cell in others)


def _line(number: int, text: str, separator: str) -> Line:
    cells = split(text, separator)
    comment_mark = _COMMENT_LINE.match(text)
    if comment_mark and not _begins_with_missing_value(cells, separator):
        cells = split(text[comment_mark.end() :], separator)
        cells[0] = cells[0].lstrip("# ")
        return Line(number, text, cells, numerals=[None] * len(cells), number_places=[], is_comment=True)
    if any(mark in text for mark in ("#", "//", "%")):
        cells = _without_late_comment(cells)
    numerals = [numeral_in(cell) for cell in cells]
    number_places = [place for place, numeral in enumerate(numerals) if numeral]
    return Line(number, text, cells, numerals, number_places)


def _score(line: Line) -> int:
    """How much the line looks like a row of several numbers, as it has been split."""
    if len(line.number_places) < 2:
        return 0
    for cell, numeral in zip(line.cells, line.numerals, strict=True):
        if not numeral and _WRONGLY_SPLIT.search(cell):
            return _SCORE_OF_A_DOUBTFUL_ROW
    return _SCORE_OF_A_CLEAN_ROW


def _score_of_separator(separator: str, lines: list[Line]) -> int:
    total = 0
    for line in lines:
        total += _score(line)
        # A row may also be one number after an empty column.
        if separator in ("\t", ";") and line.text.startswith(separator) and len(line.number_places) == 1:
            total += _SCORE_OF_A_CLEAN_ROW
    return total


def _count_with_numbers(lines: list[Line]) -> int:
    return len([line for line in lines if line.number_places])


def _likeliest_separator(texts: list[_Text]) -> str:
    """The one that gives the most rows of numbers. Raises a TableError where commas and spaces do equally well."""
    stride = 1 + len(texts) // _SAMPLED_LINES
    lines_by_separator = {}
    scores = {}
    for separator in SEPARATORS.values():
        lines = [_line(number, text, separator) for number, text in texts[::stride]]
        lines_by_separator[separator] = lines
        scores[separator] = _score_of_separator(separator, lines)

    best = max(scores, key=lambda separator: scores[separator])
    if scores[best] == 0:
        # No line has two numbers, so the table has a single column of them.
        return max(scores, key=lambda separator: _count_with_numbers(lines_by_separator[separator]))
    if best == "," and scores[","] == scores[" "]:
        line = next(line for line in lines_by_separator[","] if _score(line) > 0)
        raise TableError(
            f"has {quoted(line.text)} on line {line.number}, whose cells may be parted by commas or by spaces; "
            "give `separator: comma` or `separator: space`",
            "separator",
        )
    return best


def _tabs_only_align(texts: list[_Text]) -> bool:
    """Whether every line with a tab has two cells, with any number of tabs between them."""
    return all(re.fullmatch(r"[^\t]+(\t+[^\t]+)?", line.text) for line in texts)


def read_lines(raw: bytes, separator: str | None, skipped: Sequence[range]) -> tuple[list[Line], str]:
    """The lines that are neither blank nor `skipped`, and the character that parts their cells.

    That is the given `separator`, or else the one that a first line such as `sep=;` declares, or else the likeliest.
    """
    texts = [line for line in _numbered_texts(raw) if not any(line.number in span for span in skipped)]
    if len(texts) > MAX_LINES:
        raise TableError(f"has {len(texts):,} lines, which is too many; keep fewer rows")

    declared = declared_separator(texts[0].text) if texts else None
    if declared:
        texts = texts[1:]
    if not separator:
        separator = declared if declared else _likeliest_separator(texts)
    if separator == "\t" and _tabs_only_align(texts):
        texts = [_Text(number, re.sub(r"\t+", "\t", text)) for number, text in texts]
    return [_line(number, text, separator) for number, text in texts], separator
