"""A potential in a netCDF file."""

import re
from typing import Any

import numpy as np

from vmsim._support.netcdf import open_netcdf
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

# Such as x, X_um, nx or dim_x.
_AXIS_NAME = re.compile(r"(?P<leading>[xy]).*|(?:n|i|num|dim|index|pixel)_?(?P<trailing>[xy])")


def _attributes(holder: Any) -> dict[str, str]:
    return {name.lower(): str(holder.getncattr(name)).strip() for name in holder.ncattrs()}


def _marked_units(variable: Any, shared: dict[str, str], kind: Kind) -> str:
    """From its own attributes or its name, or else from the file's attributes."""
    own = _attributes(variable)
    name = variable.name.lower()
    marked = [own.get(key) for key in ("units", "unit")] + [shared.get(f"{name}_{key}") for key in ("units", "unit")]
    labels = (variable.name, own.get("long_name", ""), own.get("label", ""))
    common = (value for key, value in shared.items() if "unit" in key and is_of_kind(value, kind))
    return next(filter(None, [*marked, *(unit_in(label, kind) for label in labels), *common]), "")


def _undeclared_fill(variable: Any) -> int | None:
    """The integer that netCDF takes for a gap in this variable, though the variable does not say so."""
    from netCDF4 import default_fillvals

    kind = np.dtype(variable.dtype)
    marks = {name: variable.getncattr(name) for name in variable.ncattrs()}
    if kind.kind not in "iu" or "_FillValue" in marks:
        return None
    fill = int(default_fillvals[kind.str[1:]])
    low, high = marks.get("valid_range", (marks.get("valid_min", -np.inf), marks.get("valid_max", np.inf)))
    if fill in np.atleast_1d(marks.get("missing_value", [])).tolist() or not low <= fill <= high:
        return None
    return fill


def _numbers(variable: Any) -> tuple[Any, str]:
    """A variable's values, masked at the gaps that it declares, and any doubt about them.

    netCDF's default for a gap lies at one end of an integer's range, which is where a camera or a packed wall lies too.
    """
    values = variable[:]
    fill = _undeclared_fill(variable)
    if fill is None or not np.ma.is_masked(values):
        return values, ""
    variable.set_auto_mask(False)
    unmasked = variable[:]
    variable.set_auto_scale(False)
    at_fill = variable[:] == fill
    variable.set_auto_maskandscale(True)
    doubt = (
        f"`{variable.name}` holds {fill} at {at_fill.sum():,} points, which is read as a value; netCDF also leaves it "
        "where nothing was written, so declare it as the variable's _FillValue if it marks gaps"
    )
    return np.ma.masked_array(unmasked, values.mask & ~at_fill), doubt if at_fill.any() else ""


def _letter(name: str) -> str:
    """Whether a coordinate or a dimension is called x or y; empty if neither."""
    parts = _AXIS_NAME.fullmatch(name.lower())
    return (parts["leading"] or parts["trailing"]) if parts else ""


def _order_by_names(names: list[str], choices: Choices) -> Order:
    first, second = map(_letter, names)
    if first == second:
        return assumed_order(choices)
    axes = "xy" if first == "x" or second == "y" else "yx"
    return stated_order(axes, f"since its axes are called {' and '.join(names)}", choices)


def read_netcdf(path: str, choices: Choices) -> Content:
    wanted = choices.variable or "potential"
    with open_netcdf(path) as dataset:
        name = named(wanted, dataset.variables)
        if name is None:
            planes = [key for key, variable in dataset.variables.items() if variable.ndim > 1]
            mend = f"name one of {', '.join(planes)} as trap.variable" if planes else "save one on (y, x)"
            raise UnreadableError(f"has no real variable `{wanted}`; {mend}")
        variable = dataset[name]
        shared = _attributes(dataset)
        numbers, doubt = _numbers(variable)
        values = plane(numbers)
        dimensions = [key for key, size in zip(variable.dimensions, variable.shape, strict=True) if size > 1]
        axes = []
        names = []
        for dimension in dimensions:
            along = [key for key, each in dataset.variables.items() if each.dimensions == (dimension,)]
            key = dimension if dimension in along else named("x", along) or named("y", along)
            names.append(key or dimension)
            if key:
                axes.append(Axis(real(_numbers(dataset[key])[0]), _marked_units(dataset[key], shared, "length")))
            else:
                axes.append(Axis())
        units = _marked_units(variable, shared, "energy")
    has_coordinates = any(axis.values is not None for axis in axes)
    if has_coordinates and sorted(map(_letter, names)) != ["x", "y"] and (names[0] == names[1] or not choices.axes):
        raise UnreadableError(
            f"has `{name}` on {' and '.join(dimensions)}; call those coordinates x and y, or give trap.axes"
        )
    order = _order_by_names(names, choices)
    content = oriented(values, order, f"the variable `{name}`", (axes[0], axes[1]), (doubt,) if doubt else ())
    return content._replace(units=units)
