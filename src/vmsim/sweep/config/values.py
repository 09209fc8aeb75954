"""The kinds of value that a config holds, read from text as people type it."""

import difflib
import math
import re
from collections.abc import Callable, Collection
from typing import Annotated, Any

from pydantic import PlainValidator

MAX_COUNT = 100_000

Reader = Callable[[Any], Any]


def suggestion(word: str, known: Collection[str]) -> str:
    nearest = difflib.get_close_matches(str(word).lower(), known, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]}?" if nearest else f"use one of {', '.join(known)}"


def number(rule: str = "", allowed: Callable[[float], bool] = lambda _: True) -> Reader:
    """A finite number for which `allowed` holds. `rule` says what that means, and how to mend a breach."""

    def read(value: Any) -> float:
        text = str(value).strip().replace("\N{MINUS SIGN}", "-")
        if re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", text):
            raise ValueError(f"{text} has a decimal comma; write {text.replace(',', '.')}, or a list in [brackets]")
        try:
            result = float(re.sub(r"(?i)\.(nan|inf)", r"\1", text))
        except ValueError:
            raise ValueError(f"{value!r} is not a number; write one like 40, 0.9 or 2e-4") from None
        if not math.isfinite(result):
            raise ValueError(f"{text} is not a finite number; write one like 40, 0.9 or 2e-4")
        if not allowed(result):
            raise ValueError(f"{text} {rule}")
        return result + 0.0

    return read


def whole(lowest: int, highest: int) -> Reader:
    read = number(
        f"must be a whole number from {lowest} to {highest:,}",
        lambda v: v % 1 == 0 and lowest <= v <= highest,
    )
    return lambda value: int(read(value))


def choice(*options: str) -> Reader:
    def read(value: Any) -> str:
        if (word := str(value).strip().lower()) not in options:
            raise ValueError(f"{value!r} is not known; {suggestion(word, options)}")
        return word

    return read


def flag(value: Any) -> bool:
    return choice("true", "false", "yes", "no", "on", "off")(value) in ("true", "yes", "on")


def auto_or(read: Reader) -> Reader:
    """None for `auto`."""
    return lambda value: None if value is None or str(value).strip().lower() == "auto" else read(value)


def each(read: Reader, *, empty: bool = False) -> Reader:
    """One value or a list, as a tuple without repeats."""

    def read_each(value: Any) -> tuple:
        items = value if isinstance(value, list | tuple) else [value]
        if not items and not empty:
            raise ValueError("[] is empty; give at least one value")
        return tuple(dict.fromkeys(map(read, items)))

    return read_each


def _evenly_spaced(span: dict[str, Any]) -> list[float]:
    keys = ("start", "stop", "count")
    for key in span:
        if key not in keys:
            raise ValueError(f"unknown key {key!r} in a range; {suggestion(key, keys)}")
    values = []
    for key, read in zip(keys, (number(), number(), whole(1, MAX_COUNT)), strict=True):
        if key not in span:
            raise ValueError(f"the range {span} has no {key}; give start, stop and count")
        try:
            values.append(read(span[key]))
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None
    start, stop, count = values
    if count == 1 and start != stop:
        raise ValueError(f"count: 1 cannot reach from {start:g} to {stop:g}; give 2 or more, or a single number")
    # Rounded, so that a value keeps its name when the range around it changes.
    digits = 11 - math.floor(math.log10(max(abs(start), abs(stop)) or 1))
    return [round(start + (stop - start) * i / max(count - 1, 1), digits) for i in range(count)]


def several(read: Reader) -> Reader:
    """A number, a list, or {start, stop, count} with both ends included."""
    return lambda value: each(read)(_evenly_spaced(value) if isinstance(value, dict) else value)


positive = number("must be above 0", lambda v: v > 0)
not_negative = number("must be 0 or more", lambda v: v >= 0)

Number = Annotated[float, PlainValidator(number())]
Numbers = Annotated[tuple[float, ...], PlainValidator(several(number()))]
Positive = Annotated[float, PlainValidator(positive)]
PositiveOrAuto = Annotated[float | None, PlainValidator(auto_or(positive))]
NotNegative = Annotated[float, PlainValidator(not_negative)]
Flag = Annotated[bool, PlainValidator(flag)]
