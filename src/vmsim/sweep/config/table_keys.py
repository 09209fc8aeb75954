"""The keys that say how a table's file is written."""

import re
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import PlainValidator

from vmsim._support.spreadsheets import decimal_mark_named
from vmsim._support.tables.lines import SEPARATORS
from vmsim.sweep.config.values import choice

_LINE_SPAN = re.compile(r"(?P<first>\d{1,9})(?:\s*(?:-|–|to)\s*(?P<last>\d{1,9}))?")


def _separator(value: Any) -> str:
    """The name of a separator, which may also be given as the character itself."""
    for name, character in SEPARATORS.items():
        if value == character:
            return name
    return choice(*SEPARATORS)(value)


def _line_span(text: str) -> range:
    if ends := _LINE_SPAN.fullmatch(text):
        first = int(ends["first"])
        last = int(ends["last"]) if ends["last"] else first
        if 1 <= first <= last:
            return range(first, last + 1)
    raise ValueError(f"{text!r} names no lines; count them from 1, and write 7, 1-12 or a list of such")


def line_spans(items: Iterable[str]) -> tuple[range, ...]:
    """The numbers of the lines that each item names, as `7` and `1-12` do. Raises a ValueError."""
    return tuple(_line_span(item) for item in items)


def _lines(value: Any) -> list[str]:
    """The items are checked, but stay text, so that the resolved config can give them again."""
    items = value if isinstance(value, list) else [value]
    texts = [str(item).strip() for item in items]
    line_spans(texts)
    return texts


Separator = Annotated[str | None, PlainValidator(_separator)]
DecimalMark = Annotated[str | None, PlainValidator(decimal_mark_named)]
Lines = Annotated[list[str] | None, PlainValidator(_lines)]
