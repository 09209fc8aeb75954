"""A case's `trap`, or its `width`."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from vmsim.condensate.laboratory import Scales
from vmsim.geometry.base import Geometry, GeometryError
from vmsim.geometry.channel import StraightChannel
from vmsim.geometry.files.scaling import Scaled
from vmsim.geometry.potential_file import PotentialFile, read_roughly
from vmsim.geometry.shapes import SHAPES
from vmsim.sweep.config.quantities import Quantity, parse_lengths_or_times
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.values import choice, flag, number, several, suggestion

SIDE = number("must be from 8 to 100000 ξ", lambda v: 8 <= v <= 1e5)
DEFAULT_WIDTH = 100.0
# Any other key of a shape is a length, but those of a file, which reads them itself.
_NUMBERS = ("wall_height",)


@lru_cache(maxsize=32)
def _built(shape: str, sizes: tuple[tuple[str, Any], ...], _file_version: object) -> Geometry:
    """Reading and sampling a potential takes a while, and many cases may share it."""
    return SHAPES[shape](**dict(sizes))


class GeometryChoices(NamedTuple):
    """A `shape`, or None for the channel, with the `values` that each of its keys takes. `key` is for messages."""

    key: str
    shape: str | None
    values: dict[str, tuple[Any, ...]]

    def file_in_micrometres(self, chosen: Mapping[str, Any]) -> Scaled | None:
        """The numbers of its file, if it has one and that has lengths with units."""
        try:
            found = read_roughly(chosen["path"], dict(chosen)) if "path" in self.values else None
        except GeometryError as error:
            raise ConfigError(f"{self.key}.{error}") from None
        return found if found and all(unit and unit.physical for unit in found.units[:2]) else None

    def geometry(self, chosen: Mapping[str, Any], scales: Scales | None) -> Geometry:
        sizes: dict[str, Any] = {}
        for name in self.values:
            try:
                sizes[name] = (
                    chosen[name].bare_length_or_time(scales) if isinstance(chosen[name], Quantity) else chosen[name]
                )
                if self.shape is None:
                    return StraightChannel(SIDE(sizes[name]))
            except ValueError as error:
                raise ConfigError(f"{self.key}.{name}: {error}") from None
        version = None
        if "path" in sizes:
            sizes |= {"xi_um": scales.xi_um, "time_ms": scales.time_ms} if scales else {}
            version = (file.resolve(), file.stat().st_mtime_ns) if (file := Path(sizes["path"])).is_file() else None
        try:
            return _built(str(self.shape), tuple(sizes.items()), version)
        except GeometryError as error:
            raise ConfigError(f"{self.key}.{error}") from None


def _file_option(name: str, value: Any) -> Any:
    if name == "smooth":
        return flag(value)
    if name in ("centre", "axes") and isinstance(value, list):
        return tuple(map(str, value))
    if isinstance(value, list | dict):
        raise ValueError(
            f"{value!r} cannot be swept; give one {'file' if name == 'path' else 'value'}, or a case for each"
        )
    if name == "path":
        return str(Path(value).expanduser()) if str(value).startswith("~/") else str(value)
    return None if name == "floor" and value == "auto" else str(value)


def _values(shape: str | None, name: str, value: Any) -> tuple[Any, ...]:
    if shape == PotentialFile.shape:
        return (_file_option(name, value),)
    return (
        tuple(map(Quantity, several(number())(value))) if name in _NUMBERS else parse_lengths_or_times(value, "length")
    )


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


def geometry_choices(case: str, width: Any, trap: Any) -> GeometryChoices:
    key, shape, given = f"cases.{case}", None, {"width": DEFAULT_WIDTH if width is None else width}
    if trap is not None:
        if width is not None:
            raise ConfigError(
                f"{key}: it has both width and trap; keep width for the channel, or put the sizes inside trap"
            )
        key += ".trap"
        shape = _shape(key, trap)
        keys, given = SHAPES[shape].keys(), {name: value for name, value in trap.items() if name != "shape"}
        for name in (name for name in given if name not in keys):
            elsewhere = any(name in other.keys() for other in SHAPES.values())  # noqa: SIM118
            mend = f"it takes {', '.join(keys)}" if elsewhere else suggestion(name, keys)
            raise ConfigError(f"{key}.{name}: the shape {shape} has no {name}; {mend}")
        for name in (name for name, needed in keys.items() if needed and given.get(name) is None):
            raise ConfigError(f"{key}.{name}: the shape {shape} needs this key; add it")
        given = {name: given[name] for name in keys if given.get(name) is not None}
    values = {}
    for name, value in given.items():
        try:
            values[name] = _values(shape, name, value)
        except ValueError as error:
            raise ConfigError(f"{key}.{name}: {error}") from None
    return GeometryChoices(key, shape, values)
