"""A column's heading: its name and its unit, from one line or from a line of names over a line of units."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vmsim._support.tables.cells import SIGNAL_UNITS, is_date, is_meant_as_number, is_unit
from vmsim._support.tables.lines import SEPARATORS, Line, split
from vmsim._support.tables.modifiers import modifier_in
from vmsim._support.units import has_unit, is_of_kind, one_of

_BRACKETED = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")
_BEFORE_A_UNIT = re.compile(r"\s+in\s+|_in_|\s*[/,:]\s*|[_\-]|\s+", re.IGNORECASE)
_TIME = re.compile(r"(?:^|[\W_])(?:time(?:stamp)?s?|zeit|temps|tiempo|tempo|elapsed)(?:$|[\W_])|^t(?:$|[\W_])")
_ABSCISSA = re.compile(r"x(?:[-_ ]?(?:axis|value))?")
_COUNTER = re.compile(
    r"(?:|unnamed: ?\d+|level_0|index|idx|id|i|n|nr|no|number|row|line|step|shot|point|samples?|sequence|seq)"
    r"[ _.]*(?:#|no|nr|number|index)?\.?"
)
# The headings are sought among so many lines of cells above the rows.
_REACH = 3


class Heading(NamedTuple):
    """`label` is as it was written. `unit` may be any text that stands where a unit would.

    A `modifier` is another part of the label that may change what the numbers mean, such as `x1e-3`.
    """

    label: str = ""
    name: str = ""
    unit: str = ""
    modifier: str = ""

    @property
    def whole_unit(self) -> str:
        """With a modifier it is no unit that is known, so the config must say what it stands for."""
        if not self.modifier:
            return self.unit
        return f"{self.unit or 'units'} with {self.modifier}"

    @property
    def names_time(self) -> bool:
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name)
        return bool(_TIME.search(words.lower()))

    @property
    def names_abscissa(self) -> bool:
        """As an instrument calls its first column."""
        return bool(_ABSCISSA.fullmatch(self.name.lower()))

    @property
    def names_counter(self) -> bool:
        """Whether it is empty, or a word for the number of a row."""
        if self.unit:
            return bool(_COUNTER.fullmatch(self.unit.lower()))
        return bool(_COUNTER.fullmatch(self.name.lower()))


class Headings(NamedTuple):
    """One for each place in a row, and the lines that they come from."""

    each: list[Heading]
    lines: list[Line]


def _is_sized_unit(text: str) -> bool:
    return is_unit(text) or has_unit(one_of(text))


def _is_unit_alone(text: str) -> bool:
    """A single letter is more often a name, as in `Channel A` and `U`."""
    return is_unit(text) and (len(text) > 1 or text == "s")


def _trailing_unit(label: str) -> tuple[str, str] | None:
    for gap in _BEFORE_A_UNIT.finditer(label):
        name = label[: gap.start()]
        unit = re.sub(r"(?i)rad_(per_)?", "rad/", label[gap.end() :])
        joint = gap[0].strip().lower()
        if joint in ("/", "in"):
            # The 2π of Ω/2π belongs to the name.
            found = _is_sized_unit(unit) and not re.match(r"2 ?(π|pi) ?/", unit)
        elif joint == "_":
            found = is_unit(unit) and unit.lower() != "a"
        else:
            found = _is_unit_alone(unit) and not re.search(r"(^|\s)[\d.]+$", name)
        if name and found:
            return name, unit
    return None


class _Pieces(NamedTuple):
    """Of a label. The `tail` is what follows its unit."""

    name: str
    unit: str = ""
    tail: str = ""


def _pieces(label: str) -> _Pieces:
    brackets = [
        (found, re.sub(r"^in ", "", (found[1] or found[2] or "").strip())) for found in _BRACKETED.finditer(label)
    ]
    for found, unit in reversed(brackets):
        if _is_sized_unit(unit):
            return _Pieces(label[: found.start()].strip(" /_"), unit, label[found.end() :].strip())
    unit = label.removeprefix("in ")
    if _is_unit_alone(unit):
        return _Pieces(label, unit)
    if brackets and brackets[-1][0].end() == len(label):
        found, unit = brackets[-1]
        return _Pieces(label[: found.start()].strip(" /_"), unit)
    if trailing := _trailing_unit(label):
        return _Pieces(*trailing)
    return _Pieces(label)


def _rival_unit(unit: str, texts: Sequence[str]) -> str:
    """Another unit of the same kind in the rest of a label, as in `rabi_kHz (Hz)`."""
    for text in texts:
        other = _pieces(text).unit
        if not other or other.lower() == unit.lower():
            continue
        if any(is_of_kind(unit, kind) and is_of_kind(other, kind) for kind in ("time", "length", "energy")):
            return other
    return ""


def heading_of(label: str) -> Heading:
    """From such as `time (ms)`, `Ω/2π [kHz]`, `t / ms`, `time in ms`, `rabi_Hz` and `seconds`."""
    label, _, remark = label.partition(" # ")
    label = label.strip("' ")
    name, unit, tail = _pieces(label)
    if not _is_sized_unit(unit):
        # What stands in a unit's place may be a factor, as in `nu (x1000)`.
        modifier = modifier_in(label, "", "", remark)
    elif name == label:
        modifier = modifier_in("", unit, "", remark)
    else:
        modifier = modifier_in(name, unit, tail, remark) or _rival_unit(unit, [name, tail, remark])
    return Heading(label, name, unit, modifier)


def is_telling(cells: Sequence[str]) -> bool:
    """Whether the cells are surely headings, since one of them names a time or a unit."""
    if any(map(is_date, cells)):
        return False
    headings = map(heading_of, cells)
    return any(each.names_time or each.names_abscissa or (each.unit and _is_sized_unit(each.unit)) for each in headings)


def _splittings(line: Line, separator: str) -> Iterator[list[str]]:
    """Headings are often parted otherwise than the rows are, and may hold spaces where spaces part the rows."""
    if separator != " ":
        yield line.cells
        if len(line.cells) > 1:
            return
    text = line.text.strip().lstrip("#%/! ")
    for mark in SEPARATORS.values():
        if mark != " " and mark in text:
            yield split(text, mark)
    if '"' in text:
        yield split(text, " ")
    yield re.split(r"\s{2,}", text)
    yield re.findall(r"[(\[][^)\]]*[)\]]|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]]|\s+(?:/|in)\s+\S+)?", text)
    yield [cell for cell in re.split(r"(?<=[)\]])\s+", text) if cell]


def _cells_over(line: Line, separator: str, widths: range) -> list[str] | None:
    """The line as headings, if it has a number of cells within `widths`."""
    for cells in _splittings(line, separator):
        if cells is line.cells and len(cells) >= widths.start:
            return cells
        if len(cells) in widths and (separator == " " or is_telling(cells)):
            return cells
    return None


def _is_unit_row(cells: list[str], places: Sequence[int]) -> bool:
    own = [cells[place] for place in places if place < len(cells) and cells[place]]
    units = [cell for cell in own if _is_sized_unit(cell) or _BRACKETED.fullmatch(cell)]
    others = [cell for cell in own if cell not in units]
    # A column may have `None` for its unit.
    others = [cell for cell in others if cell.lower() != "none"]
    if any(" " in cell or is_meant_as_number(cell) or is_telling([cell]) for cell in others):
        return False
    return any(len(unit) > 1 or unit in ("s", "V") for unit in units)


def _with_unit(heading: Heading, cell: str) -> Heading:
    unit = cell[1:-1].strip() if _BRACKETED.fullmatch(cell) else cell
    if unit in ("", "-", "--") or unit == heading.unit:
        return heading
    label = f"{heading.label} ({unit})".strip()
    if heading.unit and (has_unit(one_of(heading.unit)) or heading.unit.lower() in SIGNAL_UNITS):
        # The two lines name two units, so neither is taken.
        return Heading(label, heading.name, f"{heading.unit} or {unit}", heading.modifier)
    return Heading(label, heading.label, unit, heading.modifier or heading_of(label).modifier)


def find_headings(above: Sequence[Line], separator: str, places: Sequence[int], widths: range) -> Headings:
    """Among the lines `above` the rows, whose numbers stand at `places` and which have `widths` cells."""
    candidates: list[tuple[Line, list[str]]] = []
    for line in reversed(above):
        cells = _cells_over(line, separator, widths)
        if cells and re.search(r"\w", "".join(cells)) and not any(map(is_date, cells)):
            candidates.append((line, cells))
        if len(candidates) == _REACH:
            break
    for index, (line, cells) in enumerate(candidates):
        if _is_unit_row(cells, places):
            names_line, names = candidates[index + 1] if candidates[index + 1 :] else (line, [])
            size = max(len(cells), len(names))
            names = names + [""] * (size - len(names))
            units = cells + [""] * (size - len(cells))
            each = [_with_unit(heading_of(name), unit) for name, unit in zip(names, units, strict=True)]
            return Headings(each, [line] if names_line is line else [names_line, line])
        if is_telling(cells):
            return Headings(list(map(heading_of, cells)), [line])
        if not line.is_comment and any(each.number_places for each in above if each.number < line.number):
            # What lies above it is an instrument's header, whose settings may look like headings.
            break
    if not candidates:
        return Headings([], [])
    # Plain lines come before comments, and among each the nearest.
    line, cells = min(candidates, key=lambda candidate: candidate[0].is_comment)
    return Headings(list(map(heading_of, cells)), [line])
