"""A table of numbers in a CSV file, however Windows or a spreadsheet saved it."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.numerals import normalised
from vmsim._support.text import decoded

_NUMERAL = re.compile(r"[-+]?(?:[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?|inf|infinity|nan)", re.IGNORECASE)
_LABEL = re.compile(r"\s*(?P<name>.*?)\s*(?:[(\[](?P<bracketed>.*)[)\]]|(?:/|_| in )(?P<suffix>[^_(\[]*))?\s*")


class Sheet(NamedTuple):
    """`titles` are the lines of text round the numbers, and `header` the last of those above them, in cells."""

    titles: list[str]
    header: list[str]
    # An empty cell is NaN, and so is a label in the top left corner.
    numbers: Real


def name_and_unit(label: str) -> tuple[str, str]:
    """From such as `x (um)`, `U [nK]`, `t / ms` or `x_um`."""
    parts = _LABEL.fullmatch(label)
    assert parts
    return parts["name"], (parts["bracketed"] or parts["suffix"] or "").strip()


def _rows(lines: list[str], separator: str) -> list[list[str]]:
    if separator == " ":
        return [line.split() for line in lines]
    return [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)]


def _is_numeric(row: list[str]) -> bool:
    numerals = sum(bool(_NUMERAL.fullmatch(cell)) for cell in row)
    return numerals > 1 and 2 * numerals > sum(map(bool, row))


def _floats(rows: list[list[str]], first_line: int) -> Real:
    """A comma is the decimal mark if some number can be read no other way, or if none has a point."""
    cells = {cell for row in rows for cell in row}
    points = any(re.search(r"\.(?!\d{3}(\D|$))|^[-+]?0?\.|,.*\.", cell) for cell in cells)
    commas = any("," in cell for cell in cells) and not points
    marks = str.maketrans({",": ".", ".": "", " ": "", "'": ""} if commas else {" ": "", "'": ""})
    values = {"": np.nan}
    for cell in cells - {""}:
        try:
            values[cell] = float(re.sub(r"(?<=\d),(?=\d{3}(\D|$))", "", cell.translate(marks)))
        except ValueError:
            line = first_line + next(i for i, row in enumerate(rows) if cell in row)
            raise ValueError(f"has {cell!r} in row {line} of its numbers, where a number belongs") from None
    return np.array([[values[cell] for cell in row] for row in rows])


def read_sheet(path: str | Path) -> Sheet:
    """Raises a ValueError that goes on from the file's name."""
    text = decoded(Path(path).read_bytes(), "cp1252")
    lines = [line if line.isascii() else "\t".join(map(normalised, line.split("\t"))) for line in text.splitlines()]
    lines = [line for line in lines if line.strip(' \t,;"') and not line.lower().startswith("sep=")]
    # A comma may be a decimal mark, so it is tried after the others.
    middle = lines[len(lines) // 2 : len(lines) // 2 + 1]
    separator = next((mark for mark in ";\t|, " if any(map(_is_numeric, _rows(middle, mark)))), "")
    if separator == "," and re.search(r"\d,\d+ +[-+]?\d+,\d", middle[0]):
        separator = " "
    rows = _rows(lines, separator or ",")
    numeric = [i for i, row in enumerate(rows) if _is_numeric(row) and not row[0].startswith("#")]
    if not numeric:
        raise ValueError("holds no table of numbers")
    width = Counter(sum(map(bool, rows[i])) for i in numeric).most_common(1)[0][0]
    numeric = [i for i in numeric if sum(map(bool, rows[i])) >= width - 1]
    first, last = numeric[0], numeric[-1] + 1
    body, header = rows[first:last], rows[first - 1] if first else []
    used = [j for j in range(max(map(len, body))) if any(row[j : j + 1] not in ([], [""]) for row in body)]
    if len(body[0]) == len(body[-1]) - 1:
        # Its corner was left out.
        body[0].insert(0, "")
    body = [[row[j] if j < len(row) else "" for j in used] for row in body]
    titles = [*lines[:first], *lines[last:]]
    if not _NUMERAL.fullmatch(body[0][0]):
        titles, body[0][0] = [*titles, body[0][0]], ""
    header = [header[j].lstrip("# ") for j in used] if len(header) > used[-1] else []
    return Sheet(titles, header, _floats(body, 1))
