"""The kinds of value that a config holds, read from text as people type it.

A *reader* takes a value as the config has it, and returns it parsed. It raises a ValueError that says what to write.
"""

import difflib
import math
import re
from collections.abc import Callable, Collection
from typing import Annotated, Any

from pydantic import PlainValidator

from vmsim._support.numerals import NUMBER, comma_advice, normalised, value_of

MAX_COUNT = 100_000
_RANGE_KEYS = ("start", "stop", "count", "step", "scale")
# The values of a linear range keep so many digits after the first digit of its larger end.
_LINEAR_DECIMALS = 11
# Those of a logarithmic range keep so many significant digits, which keeps the cases' names short.
_LOG_DIGITS = 6
# A step that falls short of `stop` by this share of itself has landed on it, but for rounding.
_LANDING = 1e-9

Reader = Callable[[Any], Any]


def suggestion(word: str, known: Collection[str]) -> str:
    """The end of a message about an unknown `word`: the nearest `known` one, or else a list of them all."""
    nearest = difflib.get_close_matches(str(word).lower(), known, n=1, cutoff=0.5)
    if nearest:
        return f"did you mean {nearest[0]}?"
    return f"use one of {', '.join(known)}"


def _float_of(text: str) -> float:
    if re.fullmatch(NUMBER, text):
        return value_of(text)
    # YAML writes .nan and .inf with a point, which Python does not take.
    return float(re.sub(r"(?i)\.(nan|inf)", r"\1", text))


def number(rule: str = "", allowed: Callable[[float], bool] = lambda _: True) -> Reader:
    """A reader of a finite number for which `allowed` holds. `rule` says in words what that means."""

    def read(value: Any) -> float:
        # A range may have 100,000 values, and they need no parsing. Adding zero turns -0.0 into 0.0.
        if isinstance(value, float) and math.isfinite(value) and allowed(value):
            return float(value) + 0.0
        if value is None:
            raise ValueError("a list holds an empty value; take it out")
        if comma := comma_advice(value):
            raise ValueError(f"{comma}, or a list in [brackets]")
        text = normalised(value)
        try:
            result = _float_of(text)
        except ValueError:
            raise ValueError(f"{value!r} is not a number; write one like 40, 0.9 or 2e-4") from None
        if not math.isfinite(result):
            raise ValueError(f"{text} is not a finite number; write one like 40, 0.9 or 2e-4")
        if not allowed(result):
            raise ValueError(f"{text} {rule}")
        return result + 0.0

    return read


def between(lowest: float, highest: float, remark: str = "") -> Reader:
    """A reader of a number from `lowest` to `highest`. The `remark`, such as its unit, ends the message of a fault."""
    return number(f"must be from {lowest:g} to {highest:g}{remark}", lambda value: lowest <= value <= highest)


def whole(lowest: int, highest: int) -> Reader:
    """A reader of a whole number from `lowest` to `highest`."""
    read = number(
        f"must be a whole number from {lowest} to {highest:,}",
        lambda value: value % 1 == 0 and lowest <= value <= highest,
    )
    return lambda value: int(read(value))


def choice(*options: str) -> Reader:
    """A reader of one of these words, in small letters or capitals."""

    def read(value: Any) -> str:
        word = str(value).strip().lower()
        if word not in options:
            raise ValueError(f"{value!r} is not known; {suggestion(word, options)}")
        return word

    return read


def flag(value: Any) -> bool:
    word = choice("true", "false", "yes", "no", "on", "off")(value)
    return word in ("true", "yes", "on")


def auto_or(read: Reader) -> Reader:
    """A reader that gives None for `auto`, and leaves all else to `read`."""

    def read_unless_auto(value: Any) -> Any:
        if value is None or str(value).strip().lower() == "auto":
            return None
        return read(value)

    return read_unless_auto


def is_range(value: Any) -> bool:
    """Whether the value is meant as a range: it has a start and a stop, and no key that a range cannot have."""
    if not isinstance(value, dict):
        return False
    return "start" in value and "stop" in value and all(key in _RANGE_KEYS for key in value)


def each(read: Reader, *, empty: bool = False) -> Reader:
    """A reader of one value or a list, which gives a tuple without repeats. `empty` allows the list `[]`."""

    def read_each(value: Any) -> tuple:
        if not isinstance(value, list | tuple):
            return (read(value),)
        if not value and not empty:
            raise ValueError("[] is empty; give at least one value")
        if any(is_range(item) for item in value):
            raise ValueError("a list cannot hold a range; give one range, or list the values themselves")
        return tuple(dict.fromkeys(read(item) for item in value))

    return read_each


def range_part(span: dict[str, Any], key: str, read: Reader) -> Any:
    """One key of a range, such as its `start`, with that key named in any fault."""
    if key not in span:
        raise ValueError(f"the range {span} has no {key}; give start and stop, and either count or step")
    try:
        return read(span[key])
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def _rounded(values: list[float], start: float, stop: float) -> list[float]:
    """Without the errors of floating point, so that a value keeps its name when the range around it changes."""
    largest = max(abs(start), abs(stop))
    exponent = math.floor(math.log10(largest)) if largest > 0 else 0
    return [round(value, _LINEAR_DECIMALS - exponent) for value in values]


def _stepped(start: float, stop: float, step: float) -> list[float]:
    if step == 0 or (stop - start) / step < 0:
        raise ValueError(f"step: {step:g} never leads from {start:g} to {stop:g}; give it the sign of stop − start")
    steps = (stop - start) / step
    if steps >= MAX_COUNT:
        raise ValueError(f"step: {step:g} gives more than {MAX_COUNT:,} values; take a longer one")
    count = math.floor(steps + _LANDING) + 1
    return _rounded([start + step * i for i in range(count)], start, stop)


def _counted(start: float, stop: float, count: int, scale: str) -> list[float]:
    if count == 1 and start != stop:
        raise ValueError(f"count: 1 cannot reach from {start:g} to {stop:g}; give 2 or more, or a single number")
    intervals = max(count - 1, 1)
    if scale == "linear":
        return _rounded([start + (stop - start) * i / intervals for i in range(count)], start, stop)

    if start * stop <= 0:
        raise ValueError(f"scale: log cannot reach from {start:g} to {stop:g}; both need one sign, and neither be 0")
    if count == 1:
        return [start]
    inner = [start * (stop / start) ** (i / intervals) for i in range(1, count - 1)]
    return [start, *(float(f"{value:.{_LOG_DIGITS}g}") for value in inner), stop]


def expanded(span: dict[str, Any], read: Reader) -> list[float]:
    """The values of a range, such as `{start: 8, stop: 20, count: 3}`. `read` parses its start, stop and step."""
    for key in span:
        if key not in _RANGE_KEYS:
            raise ValueError(f"unknown key {key!r} in a range; {suggestion(key, _RANGE_KEYS)}")
    span = {key: value for key, value in span.items() if value is not None}
    start = range_part(span, "start", read)
    stop = range_part(span, "stop", read)
    scale = range_part(span, "scale", choice("linear", "log")) if "scale" in span else "linear"

    if "step" not in span:
        count = range_part(span, "count", whole(1, MAX_COUNT))
        return _counted(start, stop, count, scale)
    if "count" in span or scale == "log":
        raise ValueError(f"the range {span} cannot take step with count or with scale: log; leave step out")
    return _stepped(start, stop, range_part(span, "step", read))


def several(read: Reader) -> Reader:
    """A reader of a bare number, a list or a range, which gives a tuple without repeats."""

    def read_several(value: Any) -> tuple:
        if isinstance(value, dict):
            value = expanded(value, any_number)
        return each(read)(value)

    return read_several


any_number = number()
positive = number("must be above 0", lambda value: value > 0)
not_negative = number("must be 0 or more", lambda value: value >= 0)

# The commonest types of a section's keys.
Number = Annotated[float, PlainValidator(any_number)]
Numbers = Annotated[tuple[float, ...], PlainValidator(several(any_number))]
Positive = Annotated[float, PlainValidator(positive)]
PositiveOrAuto = Annotated[float | None, PlainValidator(auto_or(positive))]
NotNegative = Annotated[float, PlainValidator(not_negative)]
Flag = Annotated[bool, PlainValidator(flag)]
