"""From a file's own numbers and units to a table in ξ and μ + ν."""

import math
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim._support.units import Kind, one_of
from vmsim.geometry.base import GeometryError
from vmsim.geometry.files.content import Axis, Content, Reading
from vmsim.geometry.files.units import Amount, agreed_unit, amount, is_uncalibrated

# netCDF writes 9.97e36 where there is no value.
_FILL_VALUES = 9.9e36, 1e37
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


def _coordinate(
    name: str, axis: Axis, count: int, pixel: Amount | None, unit: Amount | None, hints: tuple
) -> tuple[Real, Amount | None]:
    values = axis.values
    if values is not None and values.shape != (count,):
        raise GeometryError("path", f"its coordinate {name} has {values.size} values, but the potential has {count}")
    if values is None and not pixel:
        raise GeometryError("pixel_size", f"the file has no coordinate {name}; give a pixel's size, such as 0.5 um")
    if pixel and pixel.value <= 0:
        raise GeometryError("pixel_size", f"{pixel.text} must be above 0")
    if values is None:
        values = np.arange(count, dtype=float)
    if not (count > 5 and (np.diff(np.sort(values)) > 0).all()):
        raise GeometryError("path", f"its coordinate {name} needs 6 or more distinct, finite values")
    counts_pixels = np.allclose(np.abs(np.diff(values)), 1) and is_uncalibrated(axis.units)
    if pixel and counts_pixels:
        return values - (values.mean() if values.min() in (0, 1) else 0), pixel
    if pixel:
        raise GeometryError(
            "pixel_size", f"the file has its own coordinate {name}; leave this out, or give coordinate_units"
        )
    return values, agreed_unit(axis.units, unit, "length", "coordinate_units", hints)


class Scaled(NamedTuple):
    """The file's own `table`, and what one of its numbers stands for along x, along y and in the potential.

    A unit is None where nothing names it. `shape` is the file's own, which a thinned table no longer has.
    """

    table: Table
    units: tuple[Amount | None, Amount | None, Amount | None]
    reading: Reading
    shape: tuple[int, ...]

    @property
    def unit_as_read(self) -> str:
        """What 1 stands for in the potential, as the file or the config wrote it; empty if neither did."""
        _, _, energy = self.units
        return energy.text if energy else ""

    @property
    def is_large(self) -> bool:
        return math.prod(self.shape) > _MOST_POINTS

    def thinned(self) -> "Scaled":
        """With few enough points for a quick estimate, if it is large."""
        if not self.is_large:
            return self
        every = math.ceil(2 * math.sqrt(math.prod(self.shape) / _MOST_POINTS))
        x, y, values = self.table
        return self._replace(table=Table(x[::every], y[::every], values[::every, ::every].copy()))

    @property
    def is_physical(self) -> bool:
        return any(unit and unit.physical for unit in self.units)

    def bare(self, xi_um: float | None, time_ms: float | None) -> Table:
        kinds: tuple[Kind, ...] = "length", "length", "energy"
        factors = (
            unit.bare(kind, xi_um, time_ms) if unit else 1.0 for unit, kind in zip(self.units, kinds, strict=True)
        )
        return Table(*(part * factor for part, factor in zip(self.table, factors, strict=True)))


def _rising(axis: Real) -> slice | np.ndarray:
    """The index that sorts it. A slice spares a large file a copy."""
    steps = np.diff(axis)
    if (steps > 0).all():
        return slice(None)
    if (steps < 0).all():
        return slice(None, None, -1)
    return np.argsort(axis)


def _refuse_gaps(table: Table) -> None:
    filled = (_FILL_VALUES[0] < table.values) & (table.values < _FILL_VALUES[1])
    for what, bad in ("netCDF's fill value, 9.97e36,", filled), ("NaN", ~(table.values > -np.inf)):
        if (places := np.argwhere(bad)).size:
            row, column = places[0]
            what = "a fill value, an empty cell or NaN" if what == "NaN" else what
            raise GeometryError(
                "path",
                f"it has {what} at (x, y) = ({table.x[column]:g}, {table.y[row]:g}), and {len(places):,} such "
                "points in all; give each a value, such as its neighbours'",
            )


def scaled(content: Content, given: dict[str, object]) -> Scaled:
    """`given` has the config's pixel_size, coordinate_units, scale and potential_units, or None for each."""

    def read(key: str, kind: Kind) -> Amount | None:
        value = given[key]
        if value is None:
            return None
        return amount(key, one_of(str(value)) if key.endswith("units") else value, kind)

    pixel, length, scale, energy = (
        read("pixel_size", "length"),
        read("coordinate_units", "length"),
        read("scale", "energy"),
        read("potential_units", "energy"),
    )
    for first, second in ("pixel_size", "coordinate_units"), ("scale", "potential_units"):
        if given[first] is not None and given[second] is not None:
            raise GeometryError(second, f"it repeats {first}; write the unit there, after its number")
    if content.is_image and not scale:
        raise GeometryError("scale", "an image needs the potential that white stands for, such as 200 nK")
    (x, x_unit), (y, y_unit) = (
        _coordinate(name, axis, count, pixel, length, content.hints)
        for name, axis, count in zip("xy", (content.x, content.y), content.values.shape[::-1], strict=True)
    )
    if bool(x_unit and x_unit.physical) != bool(y_unit and y_unit.physical) and not (x_unit and y_unit):
        raise GeometryError("coordinate_units", "the file gives the unit of only one coordinate; name it here for both")
    unit = agreed_unit(content.units, scale or energy, "energy", "scale" if scale else "potential_units", content.hints)
    table = Table(np.sort(x), np.sort(y), content.values[_rising(y)][:, _rising(x)])
    _refuse_gaps(table)
    return Scaled(table, (x_unit, y_unit, unit), content.reading, table.values.shape)
