"""A case's `trap`, or its `width`."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from vmsim.condensate.laboratory import Scales
from vmsim.geometry.base import Geometry, GeometryError
from vmsim.geometry.channel import StraightChannel
from vmsim.geometry.files.scaling import Scaled
from vmsim.geometry.potential_file import PotentialFile, read_thinned
from vmsim.geometry.shapes import SHAPES
from vmsim.sweep.config.quantities import Quantity, parse_lengths_or_times
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.values import any_number, between, choice, flag, several, suggestion

# Reads the side of a box, or the width of a channel.
read_side = between(8, 100_000, " ξ")
DEFAULT_WIDTH = 100.0
# Every other key of a shape is a length. A potential file reads its keys itself.
_KEYS_WITHOUT_UNITS = ("wall_height",)


@lru_cache(maxsize=32)
def _built(shape: str, arguments: tuple[tuple[str, Any], ...], _file_version: object) -> Geometry:
    """Reading and sampling a potential takes a while, and many cases may share it."""
    return SHAPES[shape](**dict(arguments))


def _file_version(path: Path) -> tuple[Path, int] | None:
    """It changes when the file is saved again, so that the cache does not give the old potential."""
    if not path.is_file():
        return None
    return path.resolve(), path.stat().st_mtime_ns


class GeometryChoices(NamedTuple):
    """A `shape`, or None for the channel, with the `values` that each of its keys takes. `key` is for messages.

    Its methods take one `chosen` value for each key, and raise ConfigErrors.
    """

    key: str
    shape: str | None
    values: dict[str, tuple[Any, ...]]

    def file_in_micrometres(self, chosen: Mapping[str, Any]) -> Scaled | None:
        """The numbers of its potential file. None unless it has one whose coordinates have laboratory units."""
        if "path" not in self.values:
            return None
        try:
            file = read_thinned(chosen["path"], dict(chosen))
        except GeometryError as error:
            raise ConfigError(f"{self.key}.{error}") from None
        x_unit, y_unit, _ = file.units
        if x_unit and x_unit.physical and y_unit and y_unit.physical:
            return file
        return None

    def geometry(self, chosen: Mapping[str, Any], scales: Scales | None) -> Geometry:
        """The channel or the trap, with its sizes converted to ξ by the case's `scales`."""
        arguments = {name: self._bare(name, chosen[name], scales) for name in self.values}
        if self.shape is None:
            return self._channel(arguments["width"])

        file_version = None
        if "path" in arguments:
            file_version = _file_version(Path(arguments["path"]))
            if scales:
                arguments["xi_um"] = scales.xi_um
                arguments["time_ms"] = scales.time_ms
        try:
            return _built(self.shape, tuple(arguments.items()), file_version)
        except GeometryError as error:
            raise ConfigError(f"{self.key}.{error}") from None

    def _bare(self, name: str, value: Any, scales: Scales | None) -> Any:
        if not isinstance(value, Quantity):
            return value
        try:
            return value.bare_length_or_time(scales)
        except ValueError as error:
            raise ConfigError(f"{self.key}.{name}: {error}") from None

    def _channel(self, width: float) -> StraightChannel:
        try:
            return StraightChannel(read_side(width))
        except ValueError as error:
            raise ConfigError(f"{self.key}.width: {error}") from None


def _file_option(name: str, value: Any) -> Any:
    """One key of a potential file, as PotentialFile takes it."""
    if name == "smooth":
        return flag(value)
    if name in ("centre", "axes") and isinstance(value, list):
        return tuple(str(item) for item in value)
    if isinstance(value, list | dict):
        what = "file" if name == "path" else "value"
        raise ValueError(f"{value!r} cannot be swept; give one {what}, or a case for each")
    if name == "path" and str(value).startswith("~/"):
        return str(Path(value).expanduser())
    if name == "floor" and value == "auto":
        return None
    return str(value)


def _values(shape: str | None, name: str, value: Any) -> tuple[Any, ...]:
    if shape == PotentialFile.shape:
        return (_file_option(name, value),)
    if name in _KEYS_WITHOUT_UNITS:
        return tuple(Quantity(number) for number in several(any_number)(value))
    return parse_lengths_or_times(value, "length")


def _choices(key: str, shape: str | None, given: Mapping[str, Any]) -> GeometryChoices:
    values = {}
    for name, value in given.items():
        try:
            values[name] = _values(shape, name, value)
        except ValueError as error:
            raise ConfigError(f"{key}.{name}: {error}") from None
    return GeometryChoices(key, shape, values)


def _shape(key: str, trap: Any) -> str:
    if not isinstance(trap, dict) or trap.get("shape") is None:
        raise ConfigError(
            f"{key}.shape: this key is needed; write the trap like {{shape: disc, radius: 25}}, "
            f"with one of {', '.join(SHAPES)}"
        )
    try:
        return choice(*SHAPES)(trap["shape"])
    except ValueError as error:
        raise ConfigError(f"{key}.shape: {error}") from None


def _keys_of_shape(key: str, shape: str, trap: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that the `trap` gives, in the shape's own order. Refuses one that is unknown or missing."""
    # A shape's `keys()` says of each of its keys whether it is needed.
    is_needed = SHAPES[shape].keys()
    for name in trap:
        if name == "shape" or name in is_needed:
            continue
        keys_of_shapes = [other.keys() for other in SHAPES.values()]
        belongs_to_another = any(name in keys for keys in keys_of_shapes)
        mend = f"it takes {', '.join(is_needed)}" if belongs_to_another else suggestion(name, is_needed)
        raise ConfigError(f"{key}.{name}: the shape {shape} has no {name}; {mend}")

    given = {}
    for name, needed in is_needed.items():
        if trap.get(name) is not None:
            given[name] = trap[name]
        elif needed:
            raise ConfigError(f"{key}.{name}: the shape {shape} needs this key; add it")
    return given


def geometry_choices(case: str, width: Any, trap: Any) -> GeometryChoices:
    """From a case's `width` and `trap` as they were typed, each of which is None if it was left out."""
    key = f"cases.{case}"
    if trap is None:
        return _choices(key, None, {"width": DEFAULT_WIDTH if width is None else width})
    if width is not None:
        raise ConfigError(
            f"{key}: it has both width and trap; keep width for the channel, or put the sizes inside trap"
        )
    trap_key = f"{key}.trap"
    shape = _shape(trap_key, trap)
    return _choices(trap_key, shape, _keys_of_shape(trap_key, shape, trap))
