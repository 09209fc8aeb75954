"""The lengths and times of the sections `grid`, `scan`, `run` and so on, which may carry a unit.

The schema takes only bare numbers for them, in ξ or ħ/(μ+ν). So they are converted for each case before it reads them.
"""

from typing import Any

from vmsim._support.units import Kind, has_unit
from vmsim.condensate.laboratory import Scales
from vmsim.sweep.config.quantities import parse_lengths_or_times
from vmsim.sweep.config.reading import ConfigError

_SEED_KEYS: dict[str, Kind] = {
    "separation_x": "length",
    "separation_y": "length",
    "centre_x": "length",
    "centre_y": "length",
}
_KEYS_WITH_UNITS: dict[str, dict[str, Kind]] = {
    "grid": {"spacing": "length"},
    "scan": {"box": "length", "distances": "length", "release": "length", "pin_width": "length"},
    "fit": {"min_distance": "length", "max_distance": "length"},
    "seeds": _SEED_KEYS,
    "run": {"duration": "time", "max_duration": "time", "dt": "time", "sample_interval": "time", "settle_time": "time"},
    "landscape": {"extent": "length"},
    "anatomy": {"channel_distance": "length", "box_distance": "length"},
}


def _holds_unit(value: Any) -> bool:
    """Whether a number, or any number of a list or a range, has a unit."""
    if isinstance(value, dict):
        return any(has_unit(item) for item in value.values())
    if isinstance(value, list | tuple):
        return any(has_unit(item) for item in value)
    return has_unit(value)


def _bare_value(value: Any, kind: Kind, scales: Scales | None, drop: bool) -> float | list[float] | None:
    # A value that is dropped is read all the same, so that its faults are named at once.
    quantities = parse_lengths_or_times(value, kind)
    if drop:
        return None
    numbers = [quantity.bare_length_or_time(scales) for quantity in quantities]
    is_one_number = isinstance(value, str)
    return numbers[0] if is_one_number else numbers


def _bare_section(name: str, section: Any, kinds: dict[str, Kind], scales: Scales | None, drop: bool) -> Any:
    if isinstance(section, list):
        return [_bare_section(name, item, kinds, scales, drop) for item in section]
    if not isinstance(section, dict):
        return section
    bare = dict(section)
    for key, value in section.items():
        if key in kinds and _holds_unit(value):
            try:
                bare[key] = _bare_value(value, kinds[key], scales, drop)
            except ValueError as error:
                raise ConfigError(f"{name}.{key}: {error}") from None
    return bare


def without_units(
    given: dict[str, Any], scales: Scales | None, prefix: str = "", *, drop: bool = False
) -> dict[str, Any]:
    """A copy of the `given` sections in which each length is a bare number in ξ, and each time one in ħ/(μ+ν).

    Until a case's `scales` are known, `drop` leaves out the keys that have units. In the message of a ConfigError,
    `prefix` stands before the key.
    """
    bare = dict(given)
    for name, kinds in _KEYS_WITH_UNITS.items():
        if name in given:
            bare[name] = _bare_section(prefix + name, given[name], kinds, scales, drop)
    animations = given.get("animations")
    if isinstance(animations, dict):
        bare["animations"] = {
            label: _bare_section(f"{prefix}animations.{label}", seed, _SEED_KEYS, scales, drop)
            for label, seed in animations.items()
        }
    return bare
