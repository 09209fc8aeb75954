"""The kinds of value that a config holds, read from text as people type it."""

import difflib
import math
import re
from collections.abc import Callable, Collection
from typing import Annotated, Any

from pydantic import PlainValidator

from vmsim._support.numerals import NUMBER, comma_mend, normalised, value_of

MAX_COUNT = 100_000
_RANGE_KEYS = ("start", "stop", "count", "step", "scale")

Reader = Callable[[Any], Any]


def suggestion(word: str, known: Collection[str]) -> str:
    nearest = difflib.get_close_matches(str(word).lower(), known, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]}?" if nearest else f"use one of {', '.join(known)}"


def number(rule: str = "", allowed: Callable[[float], bool] = lambda _: True) -> Reader:
    """A finite number for which `allowed` holds. `rule` says what that means, and how to mend a breach."""

    def read(value: Any) -> float:
        # A range may have 100,000 values, and they need no parsing.
        if isinstance(value, float) and math.isfinite(value) and allowed(value):
            return float(value) + 0.0
        if value is None:
            raise ValueError("a list holds an empty value; take it out")
        text = normalised(value)
        if comma := comma_mend(value):
            raise ValueError(f"{comma}, or a list in [brackets]")
        try:
            result = value_of(text) if re.fullmatch(NUMBER, text) else float(re.sub(r"(?i)\.(nan|inf)", r"\1", text))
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


def is_range(value: Any) -> bool:
    """Whether it was meant as one. A section with a start and a stop of its own has other keys too."""
    return isinstance(value, dict) and {"start", "stop"} <= value.keys() <= set(_RANGE_KEYS)


def each(read: Reader, *, empty: bool = False) -> Reader:
    """One value or a list, as a tuple without repeats."""

    def read_each(value: Any) -> tuple:
        items = value if isinstance(value, list | tuple) else [value]
        if not items and not empty:
            raise ValueError("[] is empty; give at least one value")
        if items is value and any(map(is_range, items)):
            raise ValueError("a list cannot hold a range; give one range, or list the values themselves")
        return tuple(dict.fromkeys(map(read, items)))

    return read_each


def range_part(span: dict[str, Any], key: str, read: Reader) -> Any:
    if key not in span:
        raise ValueError(f"the range {span} has no {key}; give start and stop, and either count or step")
    try:
        return read(span[key])
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def _rounded(values: list[float], scale: float) -> list[float]:
    """So that a value keeps its name when the range around it changes."""
    digits = 11 - math.floor(math.log10(scale or 1))
    return [round(value, digits) for value in values]


def _stepped(start: float, stop: float, step: float) -> list[float]:
    if not step or (stop - start) / step < 0:
        raise ValueError(f"step: {step:g} never leads from {start:g} to {stop:g}; give it the sign of stop − start")
    if (steps := (stop - start) / step) >= MAX_COUNT:
        raise ValueError(f"step: {step:g} gives more than {MAX_COUNT:,} values; take a longer one")
    return _rounded([start + step * i for i in range(math.floor(steps + 1e-9) + 1)], max(abs(start), abs(stop)))


def _counted(start: float, stop: float, count: int, scale: str) -> list[float]:
    if count == 1 and start != stop:
        raise ValueError(f"count: 1 cannot reach from {start:g} to {stop:g}; give 2 or more, or a single number")
    intervals = max(count - 1, 1)
    if scale == "linear":
        return _rounded([start + (stop - start) * i / intervals for i in range(count)], max(abs(start), abs(stop)))
    if not start * stop > 0:
        raise ValueError(f"scale: log cannot reach from {start:g} to {stop:g}; both need one sign, and neither be 0")
    # Six digits keep the cases' names short.
    inner = [float(f"{start * (stop / start) ** (i / intervals):.6g}") for i in range(1, count - 1)]
    return [start, *inner, stop][:count]


def expanded(span: dict[str, Any], read: Reader) -> list[float]:
    """The values of a range, whose start, stop and step are each `read`."""
    for key in span:
        if key not in _RANGE_KEYS:
            raise ValueError(f"unknown key {key!r} in a range; {suggestion(key, _RANGE_KEYS)}")
    span = {key: value for key, value in span.items() if value is not None}
    start, stop = (range_part(span, key, read) for key in ("start", "stop"))
    scale = range_part({"scale": "linear"} | span, "scale", choice("linear", "log"))
    if "step" not in span:
        return _counted(start, stop, range_part(span, "count", whole(1, MAX_COUNT)), scale)
    if "count" in span or scale == "log":
        raise ValueError(f"the range {span} cannot take step with count or with scale: log; leave step out")
    return _stepped(start, stop, range_part(span, "step", read))


def several(read: Reader) -> Reader:
    """A number, a list, or a range."""
    return lambda value: each(read)(expanded(value, number()) if isinstance(value, dict) else value)


any_number = number()
positive = number("must be above 0", lambda v: v > 0)
not_negative = number("must be 0 or more", lambda v: v >= 0)

Number = Annotated[float, PlainValidator(number())]
Numbers = Annotated[tuple[float, ...], PlainValidator(several(number()))]
Positive = Annotated[float, PlainValidator(positive)]
PositiveOrAuto = Annotated[float | None, PlainValidator(auto_or(positive))]
NotNegative = Annotated[float, PlainValidator(not_negative)]
Flag = Annotated[bool, PlainValidator(flag)]
