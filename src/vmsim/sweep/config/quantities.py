"""A number of the config with its unit: how it is read, and how it comes into vmsim's own units.

Every key that takes a unit is read by `parse_quantity`. The spellings of the units are in `_support/units.py`.
"""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from vmsim._support.units import CONVERSION_DIGITS, DIMENSIONLESS_KINDS, HZ_PER_KELVIN, Kind, kind_of, read_quantity
from vmsim.condensate.laboratory import Scales, rounded
from vmsim.condensate.setup import Setup
from vmsim.geometry.cells import short
from vmsim.sweep.config.values import any_number, each, expanded, range_part


class Rounding(NamedTuple):
    """How many significant digits a quantity keeps: in its laboratory unit, and then in vmsim's own.

    A job is named after the rounded number. So a key must keep its rounding, or its stored jobs would be run again.
    """

    as_given: int
    converted: int


# For `laboratory`, the trap's sizes, and the lengths and times that `unit_keys.py` lists.
SIX_DIGITS = Rounding(as_given=CONVERSION_DIGITS, converted=6)
# For `scenes`, `protocol` and `noise`.
EIGHT_DIGITS = Rounding(as_given=10, converted=8)


class _Unit(NamedTuple):
    """`size` is in the unit that `read_quantity` returns. The suffixes end the names of columns and of folders."""

    kind: Kind
    size: float
    column_suffix: str
    folder_suffix: str


# A Quantity is held in one of these, however it was typed.
_UNITS = {
    "um": _Unit("length", 1, "_um", "um"),
    "ms": _Unit("time", 1, "_ms", "ms"),
    "Hz": _Unit("frequency", 1, "_hz", "Hz"),
    "nK": _Unit("energy", 1e-9 * HZ_PER_KELVIN, "_nk", "nK"),
    "/um^2": _Unit("density", 1, "_per_um2", ""),
    "u": _Unit("mass", 1, "_u", "u"),
    "deg": _Unit("angle", 1, "", ""),
    "%": _Unit("share", 1, "_percent", "percent"),
}
_UNIT_OF_KIND = {unit.kind: name for name, unit in _UNITS.items()}

# What a number stands for. That decides which units it may have, and by what it is divided.
Role = Literal["plain", "angle", "length", "time", "energy", "detuning", "nu", "rabi_frequency"]
_UNITS_OF_ROLE: dict[Role, tuple[str, ...]] = {
    "plain": (),
    "angle": ("deg",),
    "length": ("um",),
    "time": ("ms",),
    "energy": ("Hz", "nK"),
    "detuning": ("Hz", "nK"),
    "nu": (),
    "rabi_frequency": ("Hz",),
}


class Quantity(NamedTuple):
    """A number in one of a few units, such as `um` and `Hz`. With no unit it is bare, and so in vmsim's own units."""

    value: float
    unit: str = ""
    rounding: Rounding = EIGHT_DIGITS

    def __str__(self) -> str:
        return f"{short(self.value)} {self.unit}".strip()

    @property
    def in_base_unit(self) -> float:
        """Its value, but in Hz where it is held in nK."""
        if not self.unit:
            return self.value
        return self.value * _UNITS[self.unit].size

    def column(self, name: str) -> tuple[str, float]:
        """The heading and the value under which a table shows it, such as `("ramp_duration_ms", 50.0)`."""
        suffix = _UNITS[self.unit].column_suffix if self.unit else ""
        return name + suffix, self.value

    def tag(self, name: str) -> str:
        """Its part in the name of a folder, such as `ramp_duration50ms`."""
        gap = "_" if name[-1].isdigit() else ""
        suffix = _UNITS[self.unit].folder_suffix if self.unit else ""
        return name + gap + short(rounded(self.value)) + suffix

    def bare(self, role: Role, setup: Setup) -> float:
        """In vmsim's own units. Raises a ValueError if its unit suits neither its `role` nor the case."""
        self._check_unit(role)
        if not self.unit or role == "angle":
            return self.value
        if role in ("length", "time"):
            return self.bare_length_or_time(setup.scales)

        scales = self._needs_laboratory(setup.scales)
        mu_plus_nu_hz = 1e3 / (2 * math.pi * scales.time_ms)
        mu_hz = mu_plus_nu_hz * (1 - setup.condensate.rabi)
        if role == "energy":
            return self._divided_by(mu_plus_nu_hz)
        if role == "detuning":
            return self._divided_by(mu_hz)
        # A Rabi frequency is 2ν/h, and becomes ν/μ.
        return self._divided_by(2 * mu_hz)

    def bare_length_or_time(self, scales: Scales | None) -> float:
        """In ξ or ħ/(μ+ν). This needs only the `scales`, so it serves before the case's trap is built."""
        if not self.unit:
            return self.value
        scales = self._needs_laboratory(scales)
        return self._divided_by(scales.xi_um if self.unit == "um" else scales.time_ms)

    def _divided_by(self, own_unit: float) -> float:
        return rounded(self.in_base_unit / own_unit, self.rounding.converted)

    def _needs_laboratory(self, scales: Scales | None) -> Scales:
        if scales is None:
            raise ValueError(
                f"{self} has a unit, which only a case with a `laboratory` section can take; write it as a bare number"
            )
        return scales

    def _check_unit(self, role: Role) -> None:
        if role == "rabi_frequency" and self.value and not self.unit:
            raise ValueError(f"{self} has no unit; write a Rabi frequency like 20 Hz, or use nu for ν/μ")
        allowed = _UNITS_OF_ROLE[role]
        if not self.unit or self.unit in allowed:
            return
        mend = f"give it in {' or '.join(allowed)}" if allowed else "write a bare number"
        if role == "nu":
            mend += ", or use rabi_frequency"
        raise ValueError(f"{self} has the wrong kind of unit; {mend}")


def parse_quantity(
    value: Any, kind: Kind | None = None, rounding: Rounding = EIGHT_DIGITS, *, needs_unit: bool = False
) -> Quantity:
    """One number, with or without a unit. Raises a ValueError that says what to write.

    Args:
        value: as the config has it, such as `40`, `48 um` or `2π×4 Hz`.
        kind: what it must measure, if it has a unit. None leaves that check to `Quantity.bare`, for keys such as a
            ramp's `to`, whose kind depends on another key.
        rounding: that of its key.
        needs_unit: whether a bare number other than 0 is refused. It goes with a `kind`.
    """
    written_kind = kind_of(value)
    # Only a key for a mass takes the unit u. Elsewhere `5 μ` is more likely meant as a multiple of μ.
    if written_kind is None or (written_kind == "mass" and kind is None):
        number = read_quantity(value, kind) if kind and needs_unit else any_number(value)
        return Quantity(number, "", rounding)

    kind = kind or written_kind
    unit = _UNIT_OF_KIND[kind]
    number = read_quantity(value, kind) / _UNITS[unit].size
    if kind not in DIMENSIONLESS_KINDS:
        number = rounded(number, rounding.as_given)
    return Quantity(number, unit, rounding)


def parse_quantities(value: Any, parse: Callable[[Any], Quantity] = parse_quantity) -> tuple[Quantity, ...]:
    """A number, a list or a range, as a tuple without repeats. `parse` reads each number that was typed."""
    if not isinstance(value, dict):
        return each(parse)(value)

    typed = [range_part(value, key, parse) for key in ("start", "stop", "step") if value.get(key) is not None]
    # A bare zero suits any unit.
    units = {quantity.unit for quantity in typed if quantity.value or quantity.unit}
    if len(units) > 1:
        raise ValueError(f"the range {value} mixes units; give each of its numbers the same kind of unit")
    unit = units.pop() if units else ""
    numbers = expanded(value, lambda text: parse(text).value)
    rounding = typed[0].rounding
    return tuple(Quantity(number, unit, rounding) for number in dict.fromkeys(numbers))


def parse_lengths_or_times(value: Any, kind: Kind) -> tuple[Quantity, ...]:
    """A number, a list or a range, for a trap's size or a key that `unit_keys.py` lists."""
    return parse_quantities(value, lambda text: parse_quantity(text, kind, SIX_DIGITS))
