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
    """A file that cannot be read. The message follows the file's name, as in "has several frames; save one of them"."""


class Choices(NamedTuple):
    """The keys that decide between two readings of a file. Each is None if it was not given."""

    # The potential's name in the file.
    variable: str | None = None
    # "yx" or "xy": the array's first axis, which is a table's rows, and then its second.
    axes: str | None = None
    # "point" or "comma".
    decimal: str | None = None


def _axes_from(given: object) -> str | None:
    """Either "yx" or "xy", from any spelling such as `[y, x]` or `("X", "Y")`."""
    if given is None:
        return None
    axes = re.sub(r"""[\s,()\[\]'"]""", "", str(given)).lower()
    if axes not in ("yx", "xy"):
        raise GeometryError(
            "axes", f"{given!r} is no order of axes; write [y, x] if each row has one y, or else [x, y]"
        )
    return axes


def _decimal_from(given: Any) -> str | None:
    if given is None:
        return None
    try:
        return decimal_mark_named(given)
    except ValueError as error:
        raise GeometryError("decimal", str(error)) from None


def choices_from(options: dict[str, Any]) -> Choices:
    """The choices among a PotentialFile's keywords. Raises a GeometryError for one that is misspelt."""
    return Choices(options.get("variable"), _axes_from(options.get("axes")), _decimal_from(options.get("decimal")))


class Axis(NamedTuple):
    """A coordinate as the file has it. Its `values` are None if the file has none."""

    values: Real | None = None
    units: str = ""


class Order(NamedTuple):
    """The order of an array's `axes`, "yx" or "xy", and the `reason` to believe it."""

    axes: str
    reason: str
    is_assumed: bool = False

    def __str__(self) -> str:
        verb = "is taken to be" if self.is_assumed else "is"
        return f"the array {verb} on ({', '.join(self.axes)}), {self.reason}"


def stated_order(axes: str, reason: str, choices: Choices) -> Order:
    """The order of a file that leaves no doubt. Raises a GeometryError if the user chose the other."""
    order = Order(axes, reason)
    if choices.axes not in (None, axes):
        raise GeometryError("axes", f"it disagrees with the file, where {order}; leave it out")
    return order


def assumed_order(choices: Choices, axes: str = "yx", reason: str = "since nothing says otherwise") -> Order:
    """The order of a file that may be either way round: the user's choice, or else `axes`."""
    if choices.axes:
        return Order(choices.axes, "as trap.axes says")
    return Order(axes, reason, is_assumed=True)


class Reading(NamedTuple):
    """How a file was read, in words: what was `taken` from it, its `axes`, and the `doubts` that remain."""

    taken: str
    axes: str
    doubts: tuple[str, ...] = ()


class Content(NamedTuple):
    """What a reader found in a file.

    The potential's `values` are on (y, x), in the file's own `units`. The `hints` are words from the file's notes
    and labels that may name a unit.
    """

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
    """An array's content, turned to lie on (y, x). The `values` and their two `axes` come in the file's own `order`."""
    if order.is_assumed:
        doubts += (f"{order}; confirm it, or say otherwise, with `axes: [y, x]` or `axes: [x, y]` in the trap",)
    first, second = axes
    axes_text = str(order)
    if first.values is None and second.values is None:
        axes_text += "; it starts at the lowest x and y"
    reading = Reading(taken, axes_text, doubts)
    if order.axes == "xy":
        return Content(values.T, reading, x=first, y=second)
    return Content(values, reading, x=second, y=first)


def as_floats(values: Any) -> Real:
    """An array of floats, with NaN wherever `values` is masked."""
    # The kinds are floats, signed and unsigned integers, and booleans.
    if np.asarray(values).dtype.kind not in "fiub":
        raise UnreadableError("has values that are not real numbers")
    return np.ma.filled(np.ma.asarray(values).astype(float, copy=False), np.nan)


def as_plane(values: Any) -> Real:
    """A two-dimensional array of floats. Any axis of length 1 is dropped."""
    plane = as_floats(values).squeeze()
    if plane.ndim != 2:
        raise UnreadableError(f"holds an array of shape {np.shape(values)}; save one plane of it, on (y, x)")
    return plane


def find_name(wanted: str, names: Iterable[str]) -> str | None:
    """The one of the `names` that is `wanted`, in upper or lower case, and with or without a unit after it."""
    names = list(names)
    if wanted in names:
        return wanted
    for name in names:
        without_unit, _ = name_and_unit(name)
        is_alike = wanted.lower() in (name.lower(), without_unit.lower())
        # A name such as `x_units` holds the unit of x, and not x itself.
        if is_alike and not name.lower().endswith(("unit", "units")):
            return name
    return None


def unit_in(label: str, kind: Kind) -> str:
    """The unit in a label such as `x (um)`; empty if it has none of this kind."""
    _, unit = name_and_unit(label)
    return unit if is_of_kind(unit, kind) else ""
