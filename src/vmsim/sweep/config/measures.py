"""Lengths and times that may carry a unit. A bare one is in ξ or ħ/(μ+ν)."""

from typing import Any, NamedTuple

from vmsim._support.units import Kind, has_unit, read_quantity
from vmsim.condensate.laboratory import Scales, rounded
from vmsim.geometry.cells import short
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.values import Reader, each, expanded, number

_SEED = dict.fromkeys(("separation_x", "separation_y", "centre_x", "centre_y"), "length")
# The keys of each section that are measures.
_MEASURES: dict[str, dict[str, Any]] = {
    "grid": {"spacing": "length"},
    "scan": dict.fromkeys(("box", "distances", "release", "pin_width"), "length"),
    "fit": dict.fromkeys(("min_distance", "max_distance"), "length"),
    "seeds": _SEED,
    "run": dict.fromkeys(("duration", "max_duration", "dt", "sample_interval", "settle_time"), "time"),
    "landscape": {"extent": "length"},
    "anatomy": dict.fromkeys(("channel_distance", "box_distance"), "length"),
}
NEEDS_LABORATORY = "has a unit, which only a case with a `laboratory` section can take; write it as a bare number"


class Measure(NamedTuple):
    """In µm or ms if it `has_unit`."""

    value: float
    has_unit: bool = False

    def __str__(self) -> str:
        return short(self.value) + "um" * self.has_unit

    def bare(self, scales: Scales | None, kind: Kind = "length") -> float:
        if not self.has_unit:
            return self.value
        if scales is None:
            raise ValueError(f"{self.value:g} {'um' if kind == 'length' else 'ms'} {NEEDS_LABORATORY}")
        return rounded(self.value / (scales.xi_um if kind == "length" else scales.time_ms))


def _items(value: Any) -> list[Any]:
    return (
        list(value.values()) if isinstance(value, dict) else list(value) if isinstance(value, list | tuple) else [value]
    )


def quantities(kind: Kind) -> Reader:
    """A number, a list or a range, in which each number needs a unit."""

    def one(value: Any) -> float:
        return read_quantity(value, kind)

    return lambda value: each(float)(expanded(value, one)) if isinstance(value, dict) else each(one)(value)


def measures(kind: Kind) -> Reader:
    """The same with units or without, as Measures."""

    def one(value: Any) -> Measure:
        return Measure(read_quantity(value, kind), True) if has_unit(value) else Measure(number()(value))

    def read(value: Any) -> tuple[Measure, ...]:
        if not isinstance(value, dict):
            return each(one)(value)
        units = any(map(has_unit, _items(value)))
        return tuple(Measure(item, units) for item in (quantities(kind)(value) if units else expanded(value, number())))

    return read


def _bare_section(name: str, section: Any, kinds: dict[str, Any], scales: Scales | None, drop: bool) -> Any:
    if isinstance(section, list):
        return [_bare_section(name, item, kinds, scales, drop) for item in section]
    if not isinstance(section, dict):
        return section
    bare = dict(section)
    for key, value in section.items():
        if key in kinds and any(map(has_unit, _items(value))):
            try:
                found = measures(kinds[key])(value)
                values = [] if drop else [measure.bare(scales, kinds[key]) for measure in found]
            except ValueError as error:
                raise ConfigError(f"{name}.{key}: {error}") from None
            bare[key] = None if drop else values[0] if isinstance(value, str) else values
    return bare


def without_units(
    given: dict[str, Any], scales: Scales | None, prefix: str = "", *, drop: bool = False
) -> dict[str, Any]:
    """The sections with each measure as a bare number. Until the scales are known, `drop` leaves those keys out."""
    bare = given | {
        name: _bare_section(prefix + name, given[name], kinds, scales, drop)
        for name, kinds in _MEASURES.items()
        if name in given
    }
    if isinstance(films := given.get("animations"), dict):
        bare["animations"] = {
            label: _bare_section(f"{prefix}animations.{label}", seed, _SEED, scales, drop)
            for label, seed in films.items()
        }
    return bare
