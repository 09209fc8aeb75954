"""A potential in one of NumPy's two formats, .npy and .npz."""

import numpy as np

from vmsim._support.units import Kind, is_of_kind
from vmsim.geometry.files.content import (
    Axis,
    Choices,
    Content,
    Order,
    UnreadableError,
    assumed_order,
    named,
    oriented,
    plane,
    real,
    stated_order,
    unit_in,
)


def read_npy(path: str, choices: Choices) -> Content:
    return oriented(plane(np.load(path)), assumed_order(choices), "an array")


def _order_by_coordinates(shape: tuple[int, ...], x: np.ndarray, y: np.ndarray, choices: Choices) -> Order:
    if x.ndim == 2:
        return stated_order("xy" if np.ptp(x[0]) == 0 else "yx", "as its meshes of x and y are", choices)
    if x.size == y.size:
        return assumed_order(choices, reason="since it is square, and nothing says otherwise")
    return stated_order("xy" if shape == (x.size, y.size) else "yx", "by the lengths of x and y", choices)


def read_npz(path: str, choices: Choices) -> Content:
    with np.load(path) as archive:
        arrays = dict(archive)
    wanted = choices.variable or "potential"
    x_name = named("x", arrays)
    y_name = named("y", arrays)
    planes = [key for key, array in arrays.items() if array.ndim > 1 and key not in (x_name, y_name)]
    name = named(wanted, planes)
    if not name and len(planes) == 1 and not choices.variable:
        name = planes[0]
    if not name:
        raise UnreadableError(f"has no array `{wanted}`; name one of {', '.join(planes)} as trap.variable")
    marks = {key.lower(): str(array.astype(str)) for key, array in arrays.items() if "unit" in key.lower()}

    def units(key: str, kind: Kind) -> str:
        own = marks.get(f"{key.lower()}_units") or marks.get(f"{key.lower()}_unit") or unit_in(key, kind)
        return own or next((mark for mark in marks.values() if is_of_kind(mark, kind)), "")

    values = plane(arrays[name])
    if x_name and y_name:
        x = real(arrays[x_name]).squeeze()
        y = real(arrays[y_name]).squeeze()
        order = _order_by_coordinates(values.shape, x, y, choices)
        if x.ndim == y.ndim == 2:
            x, y = (x[:, 0], y[0]) if order.axes == "xy" else (x[0], y[:, 0])
        axes = {"x": Axis(x, units(x_name, "length")), "y": Axis(y, units(y_name, "length"))}
        taken = f"the array `{name}`, with `{x_name}` and `{y_name}`"
        content = oriented(values, order, taken, (axes[order.axes[0]], axes[order.axes[1]]))
    else:
        content = oriented(values, assumed_order(choices), f"the array `{name}`, without coordinates")
    return content._replace(units=units(name, "energy"), hints=tuple(marks.values()))
