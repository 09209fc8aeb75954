"""A table's columns, their numbers, and an account of what was read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.labels import name_and_unit
from vmsim._support.numerals import normalised
from vmsim._support.spreadsheets import QUOTED_NOTES
from vmsim._support.tables.cells import Numeral, is_meant_as_number
from vmsim._support.tables.faults import TableError, mend_or_skip, quoted
from vmsim._support.tables.headings import Heading
from vmsim._support.tables.lines import SEPARATORS, read_lines
from vmsim._support.tables.notes import noted_settings, noted_units
from vmsim._support.tables.parts import Parts, place_lines

MAX_BYTES = 50 * 2**20
# An account names at most so many runs of lines.
_MOST_SPANS_SHOWN = 8


class Dialect(NamedTuple):
    """What the config says of a file. `separator` is a key of SEPARATORS, and `decimal` is `point` or `comma`."""

    separator: str | None = None
    decimal: str | None = None
    skip_lines: tuple[range, ...] = ()


@dataclass(frozen=True, eq=False)
class Column:
    """`number` counts from 1, over the columns that hold anything. It has a cell and a numeral for each row."""

    number: int
    heading: Heading
    cells: list[str]
    numerals: list[Numeral | None]

    def __str__(self) -> str:
        if self.heading.label:
            return f"column {self.number} ({quoted(self.heading.label)})"
        return f"column {self.number}"

    @cached_property
    def is_text(self) -> bool:
        """Whether it holds remarks, of which a few may be numbers. With a unit in its heading, none may be."""
        if self.is_mostly_numbers:
            return False
        like_numbers = [cell for cell in self.cells if is_meant_as_number(cell)]
        if self.heading.unit:
            return not like_numbers
        filled = [cell for cell in self.cells if cell]
        return len(like_numbers) < len(filled) / 2

    @cached_property
    def is_mostly_numbers(self) -> bool:
        numbers = [numeral for numeral in self.numerals if numeral]
        return len(numbers) >= len(self.numerals) / 2

    @cached_property
    def _whole_numbers(self) -> list[float]:
        """Its numbers if every cell is a bare whole number, such as `3` or `3.0`, and else an empty list."""
        found = []
        for numeral in self.numerals:
            if numeral is None or numeral.unit or numeral.likeliest % 1 != 0:
                return []
            found.append(numeral.likeliest)
        return found

    @property
    def is_whole(self) -> bool:
        return bool(self._whole_numbers)

    @cached_property
    def is_consecutive(self) -> bool:
        """Whether it holds whole numbers, each 1 above the last."""
        return self.is_whole and bool((np.diff(self._whole_numbers) == 1).all())

    @cached_property
    def marks(self) -> dict[str, int]:
        """Each decimal mark that some cell can only be read with, and the first such row."""
        found: dict[str, int] = {}
        for row, numeral in enumerate(self.numerals):
            if numeral and numeral.with_comma is None:
                found.setdefault("point", row)
            elif numeral and numeral.with_point is None:
                found.setdefault("comma", row)
        return found


class Numbers(NamedTuple):
    """A column's numbers, the unit that each cell has after its number, and the decimal mark if that mattered."""

    values: Real
    units: list[str]
    decimal: str


def _lines_in_words(numbers: Iterable[int]) -> str:
    """The numbers of some lines for a message, such as `lines 1 to 3, 7`."""
    in_order = sorted(numbers)
    spans: list[list[int]] = []
    previous = None
    for number in in_order:
        if previous == number - 1:
            spans[-1].append(number)
        else:
            spans.append([number])
        previous = number

    texts = [f"{span[0]} to {span[-1]}" if len(span) > 1 else str(span[0]) for span in spans[:_MOST_SPANS_SHOWN]]
    not_shown = sum(len(span) for span in spans[_MOST_SPANS_SHOWN:])
    if not_shown:
        texts.append(f"and {not_shown:,} more")
    word = "line" if len(in_order) == 1 else "lines"
    return f"{word} {', '.join(texts)}"


def _columns(parts: Parts) -> list[Column]:
    """The columns that hold anything."""
    columns: list[Column] = []
    headings = parts.headings.by_place
    for place in range(max(len(row.cells) for row in parts.rows)):
        cells = [row.cell(place) for row in parts.rows]
        if any(cells):
            heading = headings[place] if place < len(headings) else Heading()
            numerals = [row.numeral(place) for row in parts.rows]
            columns.append(Column(len(columns) + 1, heading, cells, numerals))
    return columns


def _folded(text: str) -> str:
    """Without spaces and capitals."""
    return "".join(normalised(text).casefold().split())


def _best_matches(columns: list[Column], wanted: str) -> list[Column]:
    """The columns that are called `wanted`, in the strictest sense in which any is."""
    labels = [column.heading.label for column in columns]
    names = [column.heading.name for column in columns]
    # A stem is the `rabi` of `rabi_set`.
    stems = []
    for label in labels:
        stem, _ = name_and_unit(label)
        stems.append(stem)
    for spelling in (str, _folded):
        for texts in (labels, names, stems):
            found = [column for column, text in zip(columns, texts, strict=True) if spelling(text) == spelling(wanted)]
            if found:
                return found
    return []


class Table:
    """A file's `columns`, with the line number of each row in `lines`. Its methods raise TableErrors."""

    def __init__(self, parts: Parts, separator: str, dialect: Dialect) -> None:
        self._parts = parts
        self._separator = separator
        self._dialect = dialect
        self._numbers: dict[int, Numbers] = {}
        self.lines = [row.number for row in parts.rows]
        self.has_headings = bool(parts.headings.lines)
        self.columns = _columns(parts)

    def choices(self, columns: Sequence[Column]) -> str:
        """The `columns` as the config could name them, for a message that asks for one."""
        labels = [column.heading.label for column in columns]
        names = []
        for column, label in zip(columns, labels, strict=True):
            if label and labels.count(label) == 1:
                names.append(label)
            else:
                names.append(f"{column.number} (which begins with {column.cells[0]!r})")
        return ", ".join(names)

    def column(self, wanted: str, key: str) -> Column:
        """The column with this number, this heading, or this heading less its unit. The config's `key` asks for it."""
        text = " ".join(wanted.split())
        if text.isdecimal() and 1 <= int(text) <= len(self.columns):
            return self.columns[int(text) - 1]
        found = _best_matches(self.columns, text)
        if len(found) == 1:
            return found[0]
        if found:
            raise TableError(f"has several columns {text!r}; name one of {self.choices(found)}", key)
        raise TableError(f"has no column {text!r} that holds anything; name one of {self.choices(self.columns)}", key)

    @cached_property
    def settings(self) -> dict[str, str]:
        """What an instrument notes beside its rows, by labels in lower case with nothing but letters and digits."""
        return noted_settings(self._parts, self._separator)

    @property
    def units_in_notes(self) -> list[str]:
        return noted_units(self._parts)

    def _could_part_thousands(self, column: Column, cell: str) -> bool:
        """Programs write 1.500 all the time, so a point is in doubt only where a spreadsheet may have put it."""
        if "," in cell or self._separator == ";":
            return True
        has_whole_numbers = any(other.isdecimal() for other in column.cells)
        return self._separator == "\t" and has_whole_numbers and cell.endswith("0")

    def _marks_in_use(self) -> set[str]:
        """The decimal marks that the table's columns of numbers are seen to have."""
        marks: set[str] = set()
        for column in self.columns:
            if column.is_mostly_numbers:
                marks.update(column.marks)
        return marks

    def _decimal(self, column: Column) -> str:
        """The column's decimal mark, `point` or `comma`. It is empty if it makes no difference."""
        affected_rows = [
            row for row, numeral in enumerate(column.numerals) if numeral and numeral.with_point != numeral.with_comma
        ]
        if not affected_rows:
            return ""
        if self._dialect.decimal:
            return self._dialect.decimal
        if column.marks:
            # The first cell that allows only one mark decides.
            return min(column.marks, key=lambda mark: column.marks[mark])
        marks_elsewhere = self._marks_in_use()
        if len(marks_elsewhere) == 1:
            return marks_elsewhere.pop()
        for row in affected_rows:
            cell = column.cells[row]
            numeral = column.numerals[row]
            if numeral and self._could_part_thousands(column, cell):
                raise TableError(
                    f"has {quoted(cell)} on line {self.lines[row]}, which may be {numeral.with_point:g} or "
                    f"{numeral.with_comma:g}; give `decimal: point` for the first, or `decimal: comma` for the second",
                    "decimal",
                )
        return "point"

    def _read(self, column: Column) -> Numbers:
        decimal = self._decimal(column)
        values = []
        units = []
        for line, cell, numeral in zip(self.lines, column.cells, column.numerals, strict=True):
            if numeral is None:
                found = quoted(cell) if cell else "nothing"
                raise TableError(
                    f"has {found} on line {line} in {column}, where a number belongs; {mend_or_skip(line)}"
                )
            value = numeral.with_comma if decimal == "comma" else numeral.with_point
            if value is None and self._dialect.decimal:
                raise TableError(f"has {quoted(cell)} on line {line}, which has no decimal {decimal}", "decimal")
            if value is None:
                raise TableError(
                    f"has {quoted(cell)} on line {line}, but a decimal {decimal} on line "
                    f"{self.lines[column.marks[decimal]]}; write all of {column} with one decimal mark"
                )
            values.append(value)
            units.append(numeral.unit)
        return Numbers(np.array(values), units, decimal)

    def numbers(self, column: Column) -> Numbers:
        """The column's number in each row. Raises a TableError for a row that has none."""
        if column.number not in self._numbers:
            self._numbers[column.number] = self._read(column)
        return self._numbers[column.number]

    def rows_read(self, used: Sequence[Column]) -> str:
        """Which lines were read as rows and headings, and with which decimal mark the `used` columns were, in words."""
        text = f"{len(self.lines):,}, from line {self.lines[0]:,} to line {self.lines[-1]:,}"
        if self.has_headings:
            text += f", under the headings on {_lines_in_words(line.number for line in self._parts.headings.lines)}"
        else:
            text += ", with no headings"
        for mark in sorted({self.numbers(column).decimal for column in used} - {""}):
            text += f"; the decimal mark is a {mark}"
        return text

    def left_out(self, used: Sequence[Column]) -> str:
        """All that the file holds but for the `used` columns and their headings. Empty if there is nothing."""
        items = [str(column) for column in self.columns if column not in used]
        notes = self._parts.notes
        if len(notes) > QUOTED_NOTES:
            items.append(f"the notes on {_lines_in_words(line.number for line in notes)}")
        else:
            items += [f"line {line.number} ({quoted(line.text)})" for line in notes]
        for span in self._dialect.skip_lines:
            lines = f"line {span[0]}" if len(span) == 1 else f"lines {span[0]} to {span[-1]}"
            items.append(f"{lines}, by skip_lines")
        return "; ".join(items)


@lru_cache(maxsize=8)
def _table(raw: bytes, dialect: Dialect) -> Table:
    """It is cached, since each case of a sweep asks for the same table."""
    given = SEPARATORS[dialect.separator] if dialect.separator else None
    lines, separator = read_lines(raw, given, dialect.skip_lines)
    return Table(place_lines(lines, separator, dialect.decimal), separator, dialect)


def read_table(path: str | Path, dialect: Dialect) -> Table:
    """The table in a file, read as the `dialect` says. Raises a TableError."""
    try:
        with Path(path).expanduser().open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise TableError(f"cannot be read: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise TableError(f"is larger than {MAX_BYTES // 2**20} MB; keep fewer rows")
    return _table(raw, dialect)
