"""A column's heading: its name and its unit, from one line or from a line of names over a line of units."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vmsim._support.tables.cells import SIGNAL_UNITS, is_date, is_meant_as_number, is_unit
from vmsim._support.tables.lines import SEPARATORS, Line, split
from vmsim._support.tables.modifiers import modifier_in
from vmsim._support.units import has_unit, is_of_kind, one_of

# Text in round brackets, which may hold one more pair, or in square ones.
_BRACKETED = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]")
# What may stand between a name and a unit that has no brackets.
_BEFORE_A_UNIT = re.compile(r"\s+in\s+|_in_|\s*[/,:]\s*|[_\-]|\s+", re.IGNORECASE)
_TIME = re.compile(r"(?:^|[\W_])(?:time(?:stamp)?s?|zeit|temps|tiempo|tempo|elapsed)(?:$|[\W_])|^t(?:$|[\W_])")
_ABSCISSA = re.compile(r"x(?:[-_ ]?(?:axis|value))?")
_COUNTER = re.compile(
    r"(?:|unnamed: ?\d+|level_0|index|idx|id|i|n|nr|no|number|row|line|step|shot|point|samples?|sequence|seq)"
    r"[ _.]*(?:#|no|nr|number|index)?\.?"
)
# One heading among others that only spaces part: a unit in brackets, or a word with any unit that follows it.
_ONE_WORD_HEADING = re.compile(r"[(\[][^)\]]*[)\]]|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]]|\s+(?:/|in)\s+\S+)?")
_SPACE_AFTER_A_BRACKET = re.compile(r"(?<=[)\]])\s+")
# The headings are sought among so many lines of cells above the rows.
_MOST_CANDIDATES = 3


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
        """The unit with any modifier. The two together are not a known unit, so the config must explain them."""
        if not self.modifier:
            return self.unit
        return f"{self.unit or 'units'} with {self.modifier}"

    @property
    def names_time(self) -> bool:
        # The words of a name such as `elapsedTime` are parted first.
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name)
        return bool(_TIME.search(words.lower()))

    @property
    def names_abscissa(self) -> bool:
        """Whether it is X or the like, as an instrument calls its first column."""
        return bool(_ABSCISSA.fullmatch(self.name.lower()))

    @property
    def names_counter(self) -> bool:
        """Whether it is empty, or a word for the number of a row."""
        if self.unit:
            return bool(_COUNTER.fullmatch(self.unit.lower()))
        return bool(_COUNTER.fullmatch(self.name.lower()))


class Headings(NamedTuple):
    """A heading for each place in a row, and the lines that they come from. Both are empty if a table has none."""

    by_place: list[Heading]
    lines: list[Line]

    @property
    def are_sure(self) -> bool:
        """Whether they are surely headings, and not a title or an instrument's setting."""
        return are_surely_headings([heading.label for heading in self.by_place])


class _Candidate(NamedTuple):
    """A line that may hold the headings, and its cells as they would then be split."""

    line: Line
    cells: list[str]


class _Pieces(NamedTuple):
    """The parts of a label. The `tail` is what follows its unit."""

    name: str
    unit: str = ""
    tail: str = ""


def _is_sized_unit(text: str) -> bool:
    """Whether it is a known unit, which may have a size as `100 Hz` has."""
    return is_unit(text) or has_unit(one_of(text))


def _is_unit_alone(text: str) -> bool:
    """Whether it is surely a unit. A single letter other than s is more often a name, as in `Channel A` and `U`."""
    return is_unit(text) and (len(text) > 1 or text == "s")


def _is_unit_after(name: str, joint: str, unit: str) -> bool:
    """Whether the end of a label is its unit, where the `joint` stands between that and the `name`."""
    if joint in ("/", "in"):
        # The 2π of Ω/2π belongs to the name.
        return _is_sized_unit(unit) and not re.match(r"2 ?(π|pi) ?/", unit)
    if joint == "_":
        return is_unit(unit) and unit.lower() != "a"
    # In `rabi at 5 ms` the unit belongs to the number.
    name_ends_with_number = re.search(r"(^|\s)[\d.]+$", name)
    return _is_unit_alone(unit) and not name_ends_with_number


def _without_brackets(label: str) -> _Pieces:
    """The parts of a label such as `t / ms` or `rabi_Hz`."""
    for gap in _BEFORE_A_UNIT.finditer(label):
        name = label[: gap.start()]
        unit = re.sub(r"(?i)rad_(per_)?", "rad/", label[gap.end() :])
        if name and _is_unit_after(name, gap[0].strip().lower(), unit):
            return _Pieces(name, unit)
    return _Pieces(label)


def _around(label: str, brackets: re.Match[str]) -> _Pieces:
    """The parts of a label, if these `brackets` in it hold its unit."""
    name = label[: brackets.start()].strip(" /_")
    inside = brackets[0][1:-1]
    tail = label[brackets.end() :].strip()
    return _Pieces(name, inside.strip().removeprefix("in "), tail)


def _pieces(label: str) -> _Pieces:
    all_brackets = list(_BRACKETED.finditer(label))
    for brackets in reversed(all_brackets):
        pieces = _around(label, brackets)
        if _is_sized_unit(pieces.unit):
            return pieces
    # The whole label may be a unit, as `ms` and `in seconds` are.
    unit = label.removeprefix("in ")
    if _is_unit_alone(unit):
        return _Pieces(label, unit)
    # Brackets at the end stand for a unit even if that is not known.
    if all_brackets and all_brackets[-1].end() == len(label):
        return _around(label, all_brackets[-1])
    return _without_brackets(label)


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
    """Read a label such as `time (ms)`, `Ω/2π [kHz]`, `t / ms`, `time in ms`, `rabi_Hz` or `seconds`."""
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


def are_surely_headings(cells: Sequence[str]) -> bool:
    """Whether one of the cells names a time or a unit, and none is a date."""
    if any(is_date(cell) for cell in cells):
        return False
    for cell in cells:
        heading = heading_of(cell)
        if heading.names_time or heading.names_abscissa or (heading.unit and _is_sized_unit(heading.unit)):
            return True
    return False


def _other_splittings(line: Line) -> Iterator[list[str]]:
    """Headings are often parted otherwise than the rows are, and may hold spaces where spaces part the rows."""
    text = line.text.strip().lstrip("#%/! ")
    for separator in SEPARATORS.values():
        if separator != " " and separator in text:
            yield split(text, separator)
    if '"' in text:
        yield split(text, " ")
    yield re.split(r"\s{2,}", text)
    yield _ONE_WORD_HEADING.findall(text)
    yield [cell for cell in _SPACE_AFTER_A_BRACKET.split(text) if cell]


def _as_headings(line: Line, separator: str, widths: range) -> list[str] | None:
    """The line split into a cell for each column of rows with these `widths`, or None if it cannot be."""
    if separator != " ":
        if len(line.cells) >= widths.start:
            return line.cells
        if len(line.cells) > 1:
            return None
    for cells in _other_splittings(line):
        if len(cells) in widths and (separator == " " or are_surely_headings(cells)):
            return cells
    return None


def _is_unit_row(cells: list[str], places: Sequence[int]) -> bool:
    """Whether the cells over the numbers are units, as on the second of two lines of headings."""
    over_numbers = [cells[place] for place in places if place < len(cells) and cells[place]]
    units = [cell for cell in over_numbers if _is_sized_unit(cell) or _BRACKETED.fullmatch(cell)]
    # A column may have `None` for its unit.
    others = [cell for cell in over_numbers if cell not in units and cell.lower() != "none"]
    if any(" " in cell or is_meant_as_number(cell) or are_surely_headings([cell]) for cell in others):
        return False
    return any(len(unit) > 1 or unit in ("s", "V") for unit in units)


def _with_unit(heading: Heading, cell: str) -> Heading:
    """The heading with the unit from the `cell` below it."""
    unit = cell[1:-1].strip() if _BRACKETED.fullmatch(cell) else cell
    if unit in ("", "-", "--") or unit == heading.unit:
        return heading
    label = f"{heading.label} ({unit})".strip()
    if heading.unit and (has_unit(one_of(heading.unit)) or heading.unit.lower() in SIGNAL_UNITS):
        # The two lines name two units, so neither is taken.
        return Heading(label, heading.name, f"{heading.unit} or {unit}", heading.modifier)
    return Heading(label, heading.label, unit, heading.modifier or heading_of(label).modifier)


def _from_one_line(candidate: _Candidate) -> Headings:
    return Headings([heading_of(cell) for cell in candidate.cells], [candidate.line])


def _from_names_and_units(names: _Candidate | None, units: _Candidate) -> Headings:
    """From a line of `units`, and the line of `names` above it if there is one."""
    name_cells = names.cells if names else []
    lines = [names.line, units.line] if names else [units.line]
    pairs = itertools.zip_longest(name_cells, units.cells, fillvalue="")
    return Headings([_with_unit(heading_of(name), unit) for name, unit in pairs], lines)


def _candidates(above: Sequence[Line], separator: str, widths: range) -> list[_Candidate]:
    """The lines that could be headings, beginning with the one nearest the rows."""
    candidates = []
    for line in reversed(above):
        cells = _as_headings(line, separator, widths)
        if cells and re.search(r"\w", "".join(cells)) and not any(is_date(cell) for cell in cells):
            candidates.append(_Candidate(line, cells))
        if len(candidates) == _MOST_CANDIDATES:
            break
    return candidates


def find_headings(above: Sequence[Line], separator: str, places: Sequence[int], widths: range) -> Headings:
    """The headings among the lines `above` the rows, which have numbers at `places` and have `widths` cells."""
    candidates = _candidates(above, separator, widths)
    if not candidates:
        return Headings([], [])
    for candidate, next_above in itertools.zip_longest(candidates, candidates[1:]):
        if _is_unit_row(candidate.cells, places):
            return _from_names_and_units(next_above, candidate)
        if are_surely_headings(candidate.cells):
            return _from_one_line(candidate)
        has_numbers_above = any(line.number_places for line in above if line.number < candidate.line.number)
        if has_numbers_above and not candidate.line.is_comment:
            # What lies above it is an instrument's header, whose settings may look like headings.
            break
    # None is sure, so the nearest is taken. A comment is taken only if all of them are comments.
    for candidate in candidates:
        if not candidate.line.is_comment:
            return _from_one_line(candidate)
    return _from_one_line(candidates[0])
