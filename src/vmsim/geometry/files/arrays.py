"""A potential in one of NumPy's two formats, .npy and .npz."""

import numpy as np

from vmsim._support.units import Kind, is_of_kind
from vmsim.geometry.files.content import (
    Axis,
    Choices,
    Content,
    Order,
    UnreadableError,
    as_floats,
    as_plane,
    assumed_order,
    find_name,
    oriented,
    stated_order,
    unit_in,
)


def read_npy(path: str, choices: Choices) -> Content:
    """The one array in a .npy file. It has no coordinates and no units."""
    return oriented(as_plane(np.load(path)), assumed_order(choices), "an array")


def _order_by_coordinates(shape: tuple[int, ...], x: np.ndarray, y: np.ndarray, choices: Choices) -> Order:
    if x.ndim == 2:
        first_row_has_one_x = np.ptp(x[0]) == 0
        return stated_order("xy" if first_row_has_one_x else "yx", "as its meshes of x and y are", choices)
    if x.size == y.size:
        return assumed_order(choices, reason="since it is square, and nothing says otherwise")
    return stated_order("xy" if shape == (x.size, y.size) else "yx", "by the lengths of x and y", choices)


def _from_meshes(x: np.ndarray, y: np.ndarray, order: Order) -> tuple[np.ndarray, np.ndarray]:
    """The coordinates x and y, from the two meshes that `np.meshgrid` makes of them."""
    if order.axes == "xy":
        return x[:, 0], y[0, :]
    return x[0, :], y[:, 0]


def _potential_name(planes: list[str], choices: Choices) -> str:
    """Which of an archive's `planes` is the potential. If there is just one, it may have any name."""
    wanted = choices.variable or "potential"
    name = find_name(wanted, planes)
    if not name and len(planes) == 1 and not choices.variable:
        name = planes[0]
    if not name:
        raise UnreadableError(f"has no array `{wanted}`; name one of {', '.join(planes)} as trap.variable")
    return name


def _marked_units(name: str, unit_texts: dict[str, str], kind: Kind) -> str:
    """An array's unit, from the most direct place that gives one; empty if none does.

    The `unit_texts` are the entries of the archive that have "unit" in their names.
    """
    candidates = [unit_texts.get(f"{name.lower()}_units"), unit_texts.get(f"{name.lower()}_unit"), unit_in(name, kind)]
    candidates += [text for text in unit_texts.values() if is_of_kind(text, kind)]
    for candidate in candidates:
        if candidate:
            return candidate
    return ""


def read_npz(path: str, choices: Choices) -> Content:
    """The potential in a .npz file, with any coordinates and units that the file gives."""
    with np.load(path) as archive:
        arrays = dict(archive)
    x_name = find_name("x", arrays)
    y_name = find_name("y", arrays)
    planes = [key for key, array in arrays.items() if array.ndim > 1 and key not in (x_name, y_name)]
    name = _potential_name(planes, choices)
    unit_texts = {key.lower(): str(array.astype(str)) for key, array in arrays.items() if "unit" in key.lower()}
    values = as_plane(arrays[name])

    if x_name and y_name:
        x = as_floats(arrays[x_name]).squeeze()
        y = as_floats(arrays[y_name]).squeeze()
        order = _order_by_coordinates(values.shape, x, y, choices)
        if x.ndim == y.ndim == 2:
            x, y = _from_meshes(x, y, order)
        x_axis = Axis(x, _marked_units(x_name, unit_texts, "length"))
        y_axis = Axis(y, _marked_units(y_name, unit_texts, "length"))
        axes = (x_axis, y_axis) if order.axes == "xy" else (y_axis, x_axis)
        content = oriented(values, order, f"the array `{name}`, with `{x_name}` and `{y_name}`", axes)
    else:
        content = oriented(values, assumed_order(choices), f"the array `{name}`, without coordinates")
    return content._replace(units=_marked_units(name, unit_texts, "energy"), hints=tuple(unit_texts.values()))
