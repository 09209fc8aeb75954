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
    as_floats,
    as_plane,
    assumed_order,
    find_name,
    oriented,
    stated_order,
    unit_in,
)

# The name of an axis, such as x, X_um, nx or dim_x.
_AXIS_NAME = re.compile(r"(?P<leading>[xy]).*|(?:n|i|num|dim|index|pixel)_?(?P<trailing>[xy])")


def _attributes(holder: Any) -> dict[str, str]:
    """The attributes of a variable or of a whole file, as text, by their names in lower case."""
    return {name.lower(): str(holder.getncattr(name)).strip() for name in holder.ncattrs()}


def _marked_units(variable: Any, file_attributes: dict[str, str], kind: Kind) -> str:
    """A variable's unit, from the most direct place that gives one; empty if none does."""
    own = _attributes(variable)
    name = variable.name.lower()
    candidates = [
        own.get("units"),
        own.get("unit"),
        file_attributes.get(f"{name}_units"),
        file_attributes.get(f"{name}_unit"),
        unit_in(variable.name, kind),
        unit_in(own.get("long_name", ""), kind),
        unit_in(own.get("label", ""), kind),
    ]
    candidates += [value for key, value in file_attributes.items() if "unit" in key and is_of_kind(value, kind)]
    for candidate in candidates:
        if candidate:
            return candidate
    return ""


def _undeclared_fill(variable: Any) -> int | None:
    """The integer that netCDF takes for a gap in this variable, though the variable does not say so."""
    from netCDF4 import default_fillvals

    dtype = np.dtype(variable.dtype)
    attributes = {name: variable.getncattr(name) for name in variable.ncattrs()}
    if dtype.kind not in "iu" or "_FillValue" in attributes:
        return None
    fill = int(default_fillvals[f"{dtype.kind}{dtype.itemsize}"])

    # There are two more ways in which a variable may declare that value to be a gap.
    if "valid_range" in attributes:
        low, high = attributes["valid_range"]
    else:
        low = attributes.get("valid_min", -np.inf)
        high = attributes.get("valid_max", np.inf)
    missing_values = np.atleast_1d(attributes.get("missing_value", [])).tolist()
    if fill in missing_values or not low <= fill <= high:
        return None
    return fill


def _numbers(variable: Any) -> tuple[Any, tuple[str, ...]]:
    """A variable's values, masked at the gaps that it declares, and any doubts about them.

    netCDF also masks its default fill value, which lies at one end of an integer's range. But a saturated pixel has
    that value too, as may the top of a wall that was packed into integers. So that mask is lifted, with a doubt.
    """
    values = variable[:]
    fill = _undeclared_fill(variable)
    if fill is None or not np.ma.is_masked(values):
        return values, ()

    variable.set_auto_mask(False)
    unmasked = variable[:]
    variable.set_auto_scale(False)
    at_fill = variable[:] == fill
    variable.set_auto_maskandscale(True)

    values = np.ma.masked_array(unmasked, values.mask & ~at_fill)
    if not at_fill.any():
        return values, ()
    doubt = (
        f"`{variable.name}` holds {fill} at {at_fill.sum():,} points, which is read as a value; netCDF also leaves it "
        "where nothing was written, so declare it as the variable's _FillValue if it marks gaps"
    )
    return values, (doubt,)


def _letter(name: str) -> str:
    """The letter, "x" or "y", that the name of a coordinate or a dimension stands for; empty if neither."""
    parts = _AXIS_NAME.fullmatch(name.lower())
    if parts is None:
        return ""
    return parts["leading"] or parts["trailing"]


def _order_by_names(first_name: str, second_name: str, choices: Choices) -> Order:
    first = _letter(first_name)
    second = _letter(second_name)
    if first == second:
        return assumed_order(choices)
    axes = "xy" if first == "x" or second == "y" else "yx"
    return stated_order(axes, f"since its axes are called {first_name} and {second_name}", choices)


def _potential_name(dataset: Any, choices: Choices) -> str:
    wanted = choices.variable or "potential"
    name = find_name(wanted, dataset.variables)
    if name is None:
        planes = [key for key, variable in dataset.variables.items() if variable.ndim > 1]
        advice = f"name one of {', '.join(planes)} as trap.variable" if planes else "save one on (y, x)"
        raise UnreadableError(f"has no real variable `{wanted}`; {advice}")
    return name


def _axis_along(dataset: Any, dimension: str) -> tuple[str, Axis]:
    """The name and the values of a dimension's coordinate. If it has none, the name is the dimension's own."""
    candidates = [name for name, variable in dataset.variables.items() if variable.dimensions == (dimension,)]
    name: str | None = dimension
    if dimension not in candidates:
        name = find_name("x", candidates) or find_name("y", candidates)
    if not name:
        return dimension, Axis()
    values, _ = _numbers(dataset[name])
    return name, Axis(as_floats(values), _marked_units(dataset[name], _attributes(dataset), "length"))


def read_netcdf(path: str, choices: Choices) -> Content:
    """The potential in a netCDF file, with any coordinates and units that the file gives."""
    with open_netcdf(path) as dataset:
        name = _potential_name(dataset, choices)
        variable = dataset[name]
        numbers, doubts = _numbers(variable)
        values = as_plane(numbers)
        dimensions = [key for key, size in zip(variable.dimensions, variable.shape, strict=True) if size > 1]
        first_name, first_axis = _axis_along(dataset, dimensions[0])
        second_name, second_axis = _axis_along(dataset, dimensions[1])
        units = _marked_units(variable, _attributes(dataset), "energy")

    has_coordinates = first_axis.values is not None or second_axis.values is not None
    names_tell_order = {_letter(first_name), _letter(second_name)} == {"x", "y"}
    user_tells_order = bool(choices.axes) and first_name != second_name
    if has_coordinates and not (names_tell_order or user_tells_order):
        raise UnreadableError(
            f"has `{name}` on {' and '.join(dimensions)}; call those coordinates x and y, or give trap.axes"
        )
    order = _order_by_names(first_name, second_name, choices)
    content = oriented(values, order, f"the variable `{name}`", (first_axis, second_axis), doubts)
    return content._replace(units=units)
