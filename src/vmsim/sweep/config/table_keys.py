"""The keys that say how a table's file is written."""

import re
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import PlainValidator

from vmsim._support.spreadsheets import decimal_mark_named
from vmsim._support.tables.lines import SEPARATORS
from vmsim.sweep.config.values import choice


def _separator(value: Any) -> str:
    names = {mark: name for name, mark in SEPARATORS.items()}
    return choice(*SEPARATORS)(names.get(str(value), value))


def line_spans(items: Iterable[str]) -> tuple[range, ...]:
    """From such as `7` and `1-12`."""
    spans = []
    for item in items:
        ends = re.fullmatch(r"(\d{1,9})(?:\s*(?:-|–|to)\s*(\d{1,9}))?", item)
        if not ends or not 1 <= int(ends[1]) <= int(ends[2] or ends[1]):
            raise ValueError(f"{item!r} names no lines; count them from 1, and write 7, 1-12 or a list of such")
        spans.append(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
    return tuple(spans)


def _lines(value: Any) -> list[str]:
    items = [str(item).strip() for item in (value if isinstance(value, list) else [value])]
    line_spans(items)
    return items


Separator = Annotated[str | None, PlainValidator(_separator)]
DecimalMark = Annotated[str | None, PlainValidator(decimal_mark_named)]
Lines = Annotated[list[str] | None, PlainValidator(_lines)]
