"""What a reader takes from a file, and what the readers share."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.labels import name_and_unit
from vmsim._support.spreadsheets import decimal_mark_named
from vmsim._support.units import Kind, is_of_kind
from vmsim.geometry.base import GeometryError


class UnreadableError(ValueError):
    """Its text goes on from the file's name, as in "has several frames; save one of them"."""


class Choices(NamedTuple):
    """The keys that decide between two readings of a file. Each is None if it was not given."""

    variable: str | None = None
    # "yx" or "xy": the array's first axis, which is a table's rows, and then its second.
    axes: str | None = None
    # "point" or "comma".
    decimal: str | None = None


def choices_from(options: dict[str, Any]) -> Choices:
    axes = options.get("axes")
    if axes is not None:
        axes = re.sub(r"""[\s,()\[\]'"]""", "", str(axes)).lower()
        if axes not in ("yx", "xy"):
            raise GeometryError(
                "axes", f"{options['axes']!r} is no order of axes; write [y, x] if each row has one y, or else [x, y]"
            )
    decimal = options.get("decimal")
    if decimal is not None:
        try:
            decimal = decimal_mark_named(decimal)
        except ValueError as error:
            raise GeometryError("decimal", str(error)) from None
    return Choices(options.get("variable"), axes, decimal)


class Axis(NamedTuple):
    values: Real | None = None
    units: str = ""


class Order(NamedTuple):
    """The order of an array's `axes`, "yx" or "xy", and the `reason` to believe it."""

    axes: str
    reason: str
    is_assumed: bool = False

    def __str__(self) -> str:
        return f"the array is {'taken to be ' if self.is_assumed else ''}on ({', '.join(self.axes)}), {self.reason}"


def stated_order(axes: str, reason: str, choices: Choices) -> Order:
    """Of a file that leaves no doubt."""
    order = Order(axes, reason)
    if choices.axes not in (None, axes):
        raise GeometryError("axes", f"it disagrees with the file, where {order}; leave it out")
    return order


def assumed_order(choices: Choices, axes: str = "yx", reason: str = "since nothing says otherwise") -> Order:
    """Of a file that may be either way round."""
    if choices.axes:
        return Order(choices.axes, "as trap.axes says")
    return Order(axes, reason, is_assumed=True)


class Reading(NamedTuple):
    """How a file was read, in words: what was `taken` from it, its `axes`, and the `doubts` that remain."""

    taken: str
    axes: str
    doubts: tuple[str, ...] = ()


class Content(NamedTuple):
    """`values` are on (y, x). `hints` are words of the file that may name a unit, or may not."""

    values: Real
    reading: Reading
    x: Axis = Axis()
    y: Axis = Axis()
    units: str = ""
    hints: tuple[str, ...] = ()
    is_image: bool = False


def oriented(
    values: Real, order: Order, taken: str, axes: tuple[Axis, Axis] = (Axis(), Axis()), doubts: tuple[str, ...] = ()
) -> Content:
    """From an array and its two `axes`, in the file's own `order`."""
    told = str(order)
    if order.is_assumed:
        doubts += (f"{told}; confirm it, or say otherwise, with `axes: [y, x]` or `axes: [x, y]` in the trap",)
    first, second = axes
    if first.values is None and second.values is None:
        told += "; it starts at the lowest x and y"
    reading = Reading(taken, told, doubts)
    if order.axes == "xy":
        return Content(values.T, reading, x=first, y=second)
    return Content(values, reading, x=second, y=first)


def real(values: Any) -> Real:
    if np.asarray(values).dtype.kind not in "fiub":
        raise UnreadableError("has values that are not real numbers")
    return np.ma.filled(np.ma.asarray(values).astype(float, copy=False), np.nan)


def plane(values: Any) -> Real:
    found = real(values).squeeze()
    if found.ndim != 2:
        raise UnreadableError(f"holds an array of shape {np.shape(values)}; save one plane of it, on (y, x)")
    return found


def named(wanted: str, names: Iterable[str]) -> str | None:
    """The name that is `wanted`, in any case, and with or without a unit after it."""
    names = list(names)
    if wanted in names:
        return wanted
    for name in names:
        is_alike = wanted.lower() in (name.lower(), name_and_unit(name)[0].lower())
        if is_alike and not name.lower().endswith(("unit", "units")):
            return name
    return None


def unit_in(label: str, kind: Kind) -> str:
    unit = name_and_unit(label)[1]
    return unit if is_of_kind(unit, kind) else ""
