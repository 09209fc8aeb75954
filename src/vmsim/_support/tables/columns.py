"""A table's columns, their numbers, and an account of what was read."""

import re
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
from vmsim._support.tables.cells import Numeral, is_meant_as_number, is_unit
from vmsim._support.tables.faults import TableError, mend_or_skip, quoted
from vmsim._support.tables.headings import Heading, heading_of
from vmsim._support.tables.lines import SEPARATORS, Line, read_lines
from vmsim._support.tables.parts import Parts, place_lines

MAX_BYTES = 50 * 2**20
_NOTED_UNIT = re.compile(r"(?:\bin |[(\[]|unit(?:s|_label)?[\s,;:=\"]+)([^\s()\[\],;.\"]+)", re.IGNORECASE)


class Dialect(NamedTuple):
    """What the user says of a file. `separator` is a key of SEPARATORS, and `decimal` is `point` or `comma`."""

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
        return f"column {self.number}" + (f" ({quoted(self.heading.label)})" if self.heading.label else "")

    @cached_property
    def is_text(self) -> bool:
        """Remarks may have a number among them. A column with a unit is text only if it has none."""
        if self.is_mostly_numbers:
            return False
        numbers = sum(map(is_meant_as_number, self.cells))
        if self.heading.unit:
            return numbers == 0
        return 2 * numbers < sum(map(bool, self.cells))

    @cached_property
    def is_mostly_numbers(self) -> bool:
        return 2 * sum(map(bool, self.numerals)) >= len(self.numerals)

    @cached_property
    def _whole_numbers(self) -> list[float]:
        """Empty unless every cell is one, such as `3` or `3.0`."""
        found = []
        for numeral in self.numerals:
            if numeral is None or numeral.unit or numeral.likeliest % 1:
                return []
            found.append(numeral.likeliest)
        return found

    @property
    def is_whole(self) -> bool:
        return bool(self._whole_numbers)

    @cached_property
    def counts(self) -> bool:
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


def _spans(numbers: Iterable[int]) -> str:
    """Such as `lines 1 to 3, 7`."""
    spans: list[list[int]] = []
    for number in sorted(numbers):
        if spans and number == spans[-1][-1] + 1:
            spans[-1].append(number)
        else:
            spans.append([number])
    texts = [f"{span[0]} to {span[-1]}" if len(span) > 1 else str(span[0]) for span in spans]
    if len(texts) > 8:
        texts[8:] = [f"and {sum(map(len, spans[8:])):,} more"]
    return ("line " if sum(map(len, spans)) == 1 else "lines ") + ", ".join(texts)


class Table:
    """`lines` has the line number of each row. Its methods raise TableErrors."""

    def __init__(self, parts: Parts, separator: str, dialect: Dialect) -> None:
        self._parts = parts
        self._separator = separator
        self._dialect = dialect
        self.lines = [row.number for row in parts.rows]
        self.has_headings = bool(parts.headings.lines)
        self.columns: list[Column] = []
        self._numbers: dict[int, Numbers] = {}
        headings = dict(enumerate(parts.headings.each))
        for place in range(max(len(row.cells) for row in parts.rows)):
            cells = [row.cell(place) for row in parts.rows]
            if any(cells):
                numerals = [row.numeral(place) for row in parts.rows]
                self.columns.append(Column(len(self.columns) + 1, headings.get(place, Heading()), cells, numerals))

    def choices(self, columns: Sequence[Column]) -> str:
        """For a message that asks for one of them."""
        labels = [column.heading.label for column in columns]
        return ", ".join(
            label if label and labels.count(label) == 1 else f"{column.number} (which begins with {column.cells[0]!r})"
            for column, label in zip(columns, labels, strict=True)
        )

    def column(self, wanted: str, key: str) -> Column:
        """By its number, its heading, or its heading without the unit. `key` is the setting that asked for it."""
        text = " ".join(wanted.split())
        if text.isdecimal() and 1 <= int(text) <= len(self.columns):
            return self.columns[int(text) - 1]
        for spelling in (str, _folded):
            for name_of in (_label, _name, _stem):
                found = [each for each in self.columns if spelling(name_of(each.heading)) == spelling(text)]
                if len(found) == 1:
                    return found[0]
                if found:
                    raise TableError(f"has several columns {text!r}; name one of {self.choices(found)}", key)
        raise TableError(f"has no column {text!r} that holds anything; name one of {self.choices(self.columns)}", key)

    def _cells_of_note(self, line: Line) -> list[str]:
        """The comma of `Sample rate (Hz),1,000` may stand within a number, which then stays whole."""
        cells = line.cells[:1]
        for cell in line.cells[1:]:
            may_be_split = re.search(r"(?<![\w.])\d{1,3}$", cells[-1]) and re.match(r"\d{3}(?![\d.])", cell)
            if self._separator == "," and may_be_split:
                cells[-1] += f",{cell}"
            else:
                cells.append(cell)
        return cells

    @cached_property
    def settings(self) -> dict[str, str]:
        """What an instrument notes beside its rows, by labels in lower case with nothing but letters and digits."""
        found: dict[str, str] = {}

        def note(label: str, value: str) -> None:
            heading = heading_of(label)
            found[_key(heading.name)] = f"{value} {heading.whole_unit}".strip()

        heading_lines = self._parts.headings.lines
        for line in (*self._parts.notes, *heading_lines):
            for cell in (line.text.lstrip("#%/! "), *self._cells_of_note(line)):
                if pair := re.fullmatch(r"([^:=]+)[:=]\s*([^:=]*[^:=,;\s])[,;\s]*", cell):
                    note(pair[1], pair[2])
        for line in self._parts.notes:
            if values := [cell for cell in self._cells_of_note(line)[1:] if cell]:
                note(line.cells[0], " ".join([values[0], *filter(is_unit, values[1:2])]))
        if len(heading_lines) == 2:
            # Some oscilloscopes put a setting's value where a column's unit would be.
            names, units = heading_lines
            for place in units.number_places:
                note(names.cell(place), units.cell(place))
        return found

    @property
    def units_in_notes(self) -> list[str]:
        """Such as those of `times in ms`, `Rabi [kHz]` and `Horizontal Units,s`."""
        words = (word for line in self._parts.notes for word in _NOTED_UNIT.findall(line.text))
        return [word for word in dict.fromkeys(words) if is_unit(word)]

    def _could_part_thousands(self, column: Column, cell: str) -> bool:
        """Programs write 1.500 all the time, so a point is in doubt only where a spreadsheet may have put it."""
        if "," in cell or self._separator == ";":
            return True
        has_whole_numbers = any(each.isdecimal() for each in column.cells)
        return self._separator == "\t" and has_whole_numbers and cell.endswith("0")

    def _decimal(self, column: Column) -> str:
        """Empty if it makes no difference."""
        telling = [row for row, each in enumerate(column.numerals) if each and each.with_point != each.with_comma]
        if not telling:
            return ""
        if self._dialect.decimal:
            return self._dialect.decimal
        if column.marks:
            return min(column.marks, key=lambda mark: column.marks[mark])
        elsewhere = {mark for each in self.columns if each.is_mostly_numbers for mark in each.marks}
        if len(elsewhere) == 1:
            return elsewhere.pop()
        for row in telling:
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
        """Every row must have one."""
        if column.number not in self._numbers:
            self._numbers[column.number] = self._read(column)
        return self._numbers[column.number]

    def rows_read(self, used: Sequence[Column]) -> str:
        """For an account of the file."""
        text = f"{len(self.lines):,}, from line {self.lines[0]:,} to line {self.lines[-1]:,}"
        if self.has_headings:
            text += f", under the headings on {_spans(line.number for line in self._parts.headings.lines)}"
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
            items.append(f"the notes on {_spans(line.number for line in notes)}")
        else:
            items += [f"line {line.number} ({quoted(line.text)})" for line in notes]
        for span in self._dialect.skip_lines:
            lines = f"line {span[0]}" if len(span) == 1 else f"lines {span[0]} to {span[-1]}"
            items.append(f"{lines}, by skip_lines")
        return "; ".join(items)


def _label(heading: Heading) -> str:
    return heading.label


def _name(heading: Heading) -> str:
    return heading.name


def _stem(heading: Heading) -> str:
    """Such as the `rabi` of `rabi_set`."""
    return name_and_unit(heading.label)[0]


def _folded(text: str) -> str:
    return "".join(normalised(text).casefold().split())


def _key(label: str) -> str:
    return re.sub(r"[\W_]", "", label.lower())


@lru_cache(maxsize=8)
def _table(raw: bytes, dialect: Dialect) -> Table:
    """Each case of a sweep asks for the same table."""
    given = SEPARATORS[dialect.separator] if dialect.separator else None
    lines, separator = read_lines(raw, given, dialect.skip_lines)
    return Table(place_lines(lines, separator, dialect.decimal), separator, dialect)


def read_table(path: str | Path, dialect: Dialect) -> Table:
    """Raises a TableError."""
    try:
        with Path(path).expanduser().open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise TableError(f"cannot be read: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise TableError(f"is larger than {MAX_BYTES // 2**20} MB; keep fewer rows")
    return _table(raw, dialect)
