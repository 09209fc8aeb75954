"""From a file's own numbers and units to a table in ξ and μ + ν."""

import math
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.units import Kind, one_of
from vmsim.geometry.base import GeometryError
from vmsim.geometry.files.content import Axis, Content, Reading
from vmsim.geometry.files.units import Amount, agreed_unit, amount, is_uncalibrated

# netCDF writes 9.97e36 where there is no value. Anything in this range is taken for that.
_FILL_RANGE = (9.9e36, 1e37)
# A quintic spline needs this many points along each axis.
_FEWEST_POINTS = 6
# A file with more points than this is large, and is reduced.
_MOST_POINTS = 1_500_000


class Table(NamedTuple):
    """x and y, both rising, and the potential on (y, x)."""

    x: Real
    y: Real
    values: Real


class Blur(NamedTuple):
    """How a reduced table was averaged: over a Gaussian of this `width`, in ξ.

    `tops` has the height of the pixels in each mean, weighted by how far they rise above the `lowest` of the table.
    At the edge of a hard wall, that is the wall's height.
    """

    width: float
    lowest: float
    tops: np.ndarray


class Units(NamedTuple):
    """What a value of 1 stands for in each of a file's three quantities. It is None where nothing names a unit."""

    x: Amount | None
    y: Amount | None
    potential: Amount | None


class Scaled(NamedTuple):
    """A file's numbers, with their units.

    Attributes:
        table: in the file's own units.
        units: what those are.
        reading: how the file was read, in words.
        shape: the file's (rows, columns), even if the table has been thinned.
    """

    table: Table
    units: Units
    reading: Reading
    shape: tuple[int, ...]

    @property
    def unit_as_read(self) -> str:
        """What 1 stands for in the potential, as the file or the config wrote it; empty if neither did."""
        return self.units.potential.text if self.units.potential else ""

    @property
    def is_large(self) -> bool:
        return math.prod(self.shape) > _MOST_POINTS

    def thinned(self) -> "Scaled":
        """The same with few enough points for a quick estimate. A file that is not large keeps them all."""
        if not self.is_large:
            return self
        stride = math.ceil(2 * math.sqrt(math.prod(self.shape) / _MOST_POINTS))
        x, y, values = self.table
        return self._replace(table=Table(x[::stride], y[::stride], values[::stride, ::stride].copy()))

    @property
    def is_physical(self) -> bool:
        """Whether any of its units is a laboratory's."""
        return any(unit and unit.physical for unit in self.units)

    def bare(self, xi_um: float | None, time_ms: float | None) -> Table:
        """A copy of the table in ξ and μ + ν, given ξ in µm and ħ/(μ+ν) in ms. Only physical units need those."""

        def factor(unit: Amount | None, kind: Kind) -> float:
            return unit.bare(kind, xi_um, time_ms) if unit else 1.0

        return Table(
            self.table.x * factor(self.units.x, "length"),
            self.table.y * factor(self.units.y, "length"),
            self.table.values * factor(self.units.potential, "energy"),
        )


def _coordinate(
    name: str, axis: Axis, count: int, pixel_size: Amount | None, given_unit: Amount | None, hints: tuple[str, ...]
) -> tuple[Real, Amount | None]:
    """The `count` values of the coordinate `name`, and their unit. They come from the file, or from `pixel_size`."""
    values = axis.values
    if values is not None and values.shape != (count,):
        raise GeometryError("path", f"its coordinate {name} has {values.size} values, but the potential has {count}")
    if values is None and not pixel_size:
        raise GeometryError("pixel_size", f"the file has no coordinate {name}; give a pixel's size, such as 0.5 um")
    if pixel_size and pixel_size.value <= 0:
        raise GeometryError("pixel_size", f"{pixel_size.text} must be above 0")

    if values is None:
        values = np.arange(count, dtype=float)
    are_distinct = (np.diff(np.sort(values)) > 0).all()
    if count < _FEWEST_POINTS or not are_distinct:
        raise GeometryError("path", f"its coordinate {name} needs {_FEWEST_POINTS} or more distinct, finite values")
    if not pixel_size:
        return values, agreed_unit(axis.units, given_unit, "length", "coordinate_units", hints)

    counts_pixels = np.allclose(np.abs(np.diff(values)), 1) and is_uncalibrated(axis.units)
    if not counts_pixels:
        raise GeometryError(
            "pixel_size", f"the file has its own coordinate {name}; leave this out, or give coordinate_units"
        )
    if values.min() in (0, 1):
        # Pixels that are counted from a corner say nothing of the origin, so it is put in the middle.
        values = values - values.mean()
    return values, pixel_size


def _rising(axis: Real) -> slice | np.ndarray:
    """The index that sorts an axis. It is a slice where that will do, which spares a large file a copy."""
    steps = np.diff(axis)
    if (steps > 0).all():
        return slice(None)
    if (steps < 0).all():
        return slice(None, None, -1)
    return np.argsort(axis)


def _refuse_points(table: Table, is_bad: np.ndarray, what: str) -> None:
    places = np.argwhere(is_bad)
    if len(places) > 0:
        row, column = places[0]
        raise GeometryError(
            "path",
            f"it has {what} at (x, y) = ({table.x[column]:g}, {table.y[row]:g}), and {len(places):,} such "
            "points in all; give each a value, such as its neighbours'",
        )


def _refuse_gaps(table: Table) -> None:
    values = table.values
    low, high = _FILL_RANGE
    _refuse_points(table, (low < values) & (values < high), "netCDF's fill value, 9.97e36,")
    # A value of +∞ is allowed, since it is a hard wall.
    _refuse_points(table, np.isnan(values) | (values == -np.inf), "a fill value, an empty cell or NaN")


def _given_amount(given: dict[str, object], key: str, kind: Kind) -> Amount | None:
    """The amount under a `key` of the config, if there is one. A unit alone, such as "um", counts as 1 um."""
    value = given[key]
    if value is None:
        return None
    if key.endswith("units"):
        value = one_of(str(value))
    return amount(key, value, kind)


def _refuse_lone_unit(x_unit: Amount | None, y_unit: Amount | None) -> None:
    """Refuse a laboratory's unit on one coordinate if the other has none, and so would be read in ξ."""
    named = [unit for unit in (x_unit, y_unit) if unit is not None]
    if len(named) == 1 and named[0].physical:
        raise GeometryError("coordinate_units", "the file gives the unit of only one coordinate; name it here for both")


def scaled(content: Content, given: dict[str, object]) -> Scaled:
    """A file's `content` with rising coordinates, and with its units settled.

    Args:
        content: what a reader found.
        given: the config's pixel_size, coordinate_units, scale and potential_units. Any of them may be None.

    Raises:
        GeometryError: if a unit or a coordinate is missing or in doubt, or if the potential has gaps.
    """
    pixel_size = _given_amount(given, "pixel_size", "length")
    coordinate_units = _given_amount(given, "coordinate_units", "length")
    scale = _given_amount(given, "scale", "energy")
    potential_units = _given_amount(given, "potential_units", "energy")
    for first, second in ("pixel_size", "coordinate_units"), ("scale", "potential_units"):
        if given[first] is not None and given[second] is not None:
            raise GeometryError(second, f"it repeats {first}; write the unit there, after its number")
    if content.is_image and not scale:
        raise GeometryError("scale", "an image needs the potential that white stands for, such as 200 nK")

    rows, columns = content.values.shape
    x, x_unit = _coordinate("x", content.x, columns, pixel_size, coordinate_units, content.hints)
    y, y_unit = _coordinate("y", content.y, rows, pixel_size, coordinate_units, content.hints)
    _refuse_lone_unit(x_unit, y_unit)
    if scale:
        energy_unit = agreed_unit(content.units, scale, "energy", "scale", content.hints)
    else:
        energy_unit = agreed_unit(content.units, potential_units, "energy", "potential_units", content.hints)

    table = Table(np.sort(x), np.sort(y), content.values[_rising(y)][:, _rising(x)])
    _refuse_gaps(table)
    return Scaled(table, Units(x_unit, y_unit, energy_unit), content.reading, table.values.shape)
