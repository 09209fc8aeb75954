"""Warnings about values that are read one way, but may have been meant another."""

import re
from collections.abc import Iterator
from typing import Any

from vmsim._support.numerals import NUMBER, normalised, value_of
from vmsim._support.units import has_unit, is_of_kind

_GROUPED_BY_SPACES = re.compile(r"[-+]?\d{1,3}(?: \d{3})+(?!\d)")
_GROUPED_BY_A_POINT = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_MILLIHERTZ_IN_DOUBT = re.compile(r"(^|[\d\s])m(hz|HZ|hZ)$")


def _own_unit_like(unit: str) -> str:
    """The unit of a bare number of the same kind."""
    if is_of_kind(unit, "time"):
        return "ħ/(μ+ν)"
    if is_of_kind(unit, "length"):
        return "ξ"
    return "vmsim's own units"


def _mixed_units(key: str, items: list[Any]) -> Iterator[str]:
    """In [4, 6, 8 um] only the last number is in µm."""
    texts = [normalised(item) for item in items]
    bare = [text for text in texts if re.fullmatch(NUMBER, text) and value_of(text) != 0]
    with_units = [item for item in items if has_unit(item)]
    if not (bare and with_units):
        return
    unit = re.sub(rf"^{NUMBER}\s*", "", with_units[-1].strip())
    written = ", ".join(str(item) for item in items)
    meant = ", ".join(str(item) if has_unit(item) else f"{item} {unit}" for item in items)
    verb = "is" if len(bare) == 1 else "are"
    yield (
        f"{key}: in [{written}], {' and '.join(bare)} {verb} read in {_own_unit_like(unit)}, since a unit belongs to "
        f"one number only. If all are in {unit}, write [{meant}]"
    )


def _missing_commas(key: str, items: list[Any]) -> Iterator[str]:
    """[50 100] is one number with a space between its thousands."""
    if len(items) != 1:
        return
    (item,) = items
    if grouped := _GROUPED_BY_SPACES.match(normalised(item)):
        yield (
            f"{key}: [{item}] is read as the one number {grouped[0].replace(' ', '')}. If that is meant, leave "
            "out the space. If it is a list, put commas between its numbers"
        )


def doubtful_spellings(value: Any, key: str = "") -> Iterator[str]:
    """A warning for each such value within a part of the config, which stands at `key`."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from doubtful_spellings(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        yield from _mixed_units(key, value)
        yield from _missing_commas(key, value)
        for item in value:
            yield from doubtful_spellings(item, key)
    elif isinstance(value, str) and _MILLIHERTZ_IN_DOUBT.search(value):
        yield f"{key}: {value} is read as millihertz. Write mHz for that, or MHz for megahertz"
    elif key.endswith((".atoms", ".shots")) and _GROUPED_BY_A_POINT.fullmatch(str(value)):
        without_point = str(value).replace(".", "")
        yield f"{key}: {value} is read as {float(value):g}. If the point parts thousands, write {without_point}"
