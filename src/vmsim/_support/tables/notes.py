"""What the lines round a table's rows say: an instrument's settings, and any units."""

import re
from collections.abc import Iterator

from vmsim._support.tables.cells import is_unit
from vmsim._support.tables.headings import heading_of
from vmsim._support.tables.lines import Line
from vmsim._support.tables.parts import Parts

# Such as `Sample rate: 20 Hz` and `dt = 0.05`.
_LABEL_AND_VALUE = re.compile(r"(?P<label>[^:=]+)[:=]\s*(?P<value>[^:=]*[^:=,;\s])[,;\s]*")
# The word after `in`, after a bracket or after `units`.
_NOTED_UNIT = re.compile(r"(?:\bin |[(\[]|unit(?:s|_label)?[\s,;:=\"]+)([^\s()\[\],;.\"]+)", re.IGNORECASE)
# What stands before and after the comma of a number such as 1,000.
_ENDS_WITH_THOUSANDS = re.compile(r"(?<![\w.])\d{1,3}$")
_BEGINS_WITH_THREE_DIGITS = re.compile(r"\d{3}(?![\d.])")


def _cells_of_note(line: Line, separator: str) -> list[str]:
    """The comma of `Sample rate (Hz),1,000` may stand within a number, which then stays whole."""
    if separator != ",":
        return line.cells
    cells: list[str] = []
    for cell in line.cells:
        if cells and _ENDS_WITH_THOUSANDS.search(cells[-1]) and _BEGINS_WITH_THREE_DIGITS.match(cell):
            cells[-1] += f",{cell}"
        else:
            cells.append(cell)
    return cells


def _pairs_with_a_colon(line: Line, separator: str) -> Iterator[tuple[str, str]]:
    """The label and the value of each `label: value`, which may be the whole line or one of its cells."""
    for text in (line.text.lstrip("#%/! "), *_cells_of_note(line, separator)):
        if pair := _LABEL_AND_VALUE.fullmatch(text):
            yield pair["label"], pair["value"]


def _pair_in_cells(line: Line, separator: str) -> Iterator[tuple[str, str]]:
    """The label and the value of a line such as `Sample Rate,20,Hz`, if it is one."""
    after_label = [cell for cell in _cells_of_note(line, separator)[1:] if cell]
    if not after_label:
        return
    value, *rest = after_label
    if rest and is_unit(rest[0]):
        value += f" {rest[0]}"
    yield line.cell(0), value


def _labels_and_values(parts: Parts, separator: str) -> Iterator[tuple[str, str]]:
    heading_lines = parts.headings.lines
    for line in (*parts.notes, *heading_lines):
        yield from _pairs_with_a_colon(line, separator)
    for line in parts.notes:
        yield from _pair_in_cells(line, separator)
    if len(heading_lines) == 2:
        # Some oscilloscopes put a setting's value where a column's unit would be.
        names, units = heading_lines
        for place in units.number_places:
            yield names.cell(place), units.cell(place)


def noted_settings(parts: Parts, separator: str) -> dict[str, str]:
    """Each setting by its label in small letters and digits: `Sample Rate (Hz),20` gives `samplerate` as `20 Hz`."""
    settings = {}
    for label, value in _labels_and_values(parts, separator):
        heading = heading_of(label)
        key = re.sub(r"[\W_]", "", heading.name.lower())
        settings[key] = f"{value} {heading.whole_unit}".strip()
    return settings


def noted_units(parts: Parts) -> list[str]:
    """The units that the notes name, as `times in ms`, `Rabi [kHz]` and `Horizontal Units,s` do."""
    words = []
    for line in parts.notes:
        words += _NOTED_UNIT.findall(line.text)
    return [word for word in dict.fromkeys(words) if is_unit(word)]
