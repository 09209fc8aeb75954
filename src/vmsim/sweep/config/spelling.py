"""Values that are read one way, but may have been meant another."""

import re
from collections.abc import Iterator
from typing import Any

from vmsim._support.numerals import NUMBER, normalised, value_of
from vmsim._support.units import has_unit, is_of_kind


def _mixed_units(key: str, items: list[Any]) -> Iterator[str]:
    bare = [text for item in items if re.fullmatch(NUMBER, text := normalised(item)) and value_of(text)]
    if bare and (marked := [item for item in items if has_unit(item)]):
        unit = re.sub(rf"^{NUMBER}\s*", "", marked[-1].strip())
        own = "ħ/(μ+ν)" if is_of_kind(unit, "time") else "ξ" if is_of_kind(unit, "length") else "vmsim's own units"
        meant = ", ".join(str(item) if has_unit(item) else f"{item} {unit}" for item in items)
        yield (
            f"{key}: in [{', '.join(map(str, items))}], {' and '.join(bare)} {'is' if len(bare) == 1 else 'are'} read "
            f"in {own}, since a unit belongs to one number only. If all are in {unit}, write [{meant}]"
        )


def _missing_commas(key: str, items: list[Any]) -> Iterator[str]:
    """[50 100] is one number with a space between its thousands."""
    if len(items) != 1:
        return
    grouped = re.match(r"[-+]?\d{1,3}(?: \d{3})+(?!\d)", normalised(items[0]))
    if grouped:
        yield (
            f"{key}: [{items[0]}] is read as the one number {grouped[0].replace(' ', '')}. If that is meant, leave "
            "out the space. If it is a list, put commas between its numbers"
        )


def doubtful_spellings(value: Any, key: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from doubtful_spellings(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        yield from _mixed_units(key, value)
        yield from _missing_commas(key, value)
        for item in value:
            yield from doubtful_spellings(item, key)
    elif isinstance(value, str) and re.search(r"(^|[\d\s])m(hz|HZ|hZ)$", value):
        yield f"{key}: {value} is read as millihertz. Write mHz for that, or MHz for megahertz"
    elif key.endswith((".atoms", ".shots")) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", str(value)):
        whole = str(value).replace(".", "")
        yield f"{key}: {value} is read as {float(value):g}. If the point parts thousands, write {whole}"
