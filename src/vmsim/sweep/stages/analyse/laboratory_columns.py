"""A table's lengths, times and speeds once more, in the laboratory's units."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from vmsim.condensate.laboratory import rounded
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement
from vmsim.sweep.storage.formats import QUANTITIES, RATE, SPEED, TIME


class _Conversion(NamedTuple):
    """The new column's suffix, and the powers of ξ in µm and of the unit of time in ms that convert a value."""

    suffix: str
    length_power: int
    time_power: int


_LENGTH = "xi"
_CONVERSIONS = {
    _LENGTH: _Conversion("um", length_power=1, time_power=0),
    TIME: _Conversion("ms", length_power=0, time_power=1),
    SPEED: _Conversion("um_per_ms", length_power=1, time_power=-1),
    RATE: _Conversion("per_ms", length_power=0, time_power=-1),
}

# The columns that no netCDF file has, by their unit. `QUANTITIES` gives the units of the others.
_TABLE_COLUMNS = {
    _LENGTH: (
        "d_eq",
        "box",
        "window_start",
        "window_stop",
        "tension_distance",
        "pin_width",
        "orbit_distance",
        "median_orbit_distance",
        "escape_separation",
        "pendulum_separation",
        "radius",
        "length",
        "width",
        "wall_softness",
        "greatest_x",
        "greatest_y",
        "grid_miss",
        "model_miss",
    ),
    TIME: (
        "gpe_period",
        "pendulum_period",
        "gpe_pendulum_period",
        "gpe_centre_period",
        "start",
        "end",
        "duration",
        "trusted_until",
        "model_until",
        "noiseless_period",
        "noiseless_break_time",
        "cooling_time",
    ),
    SPEED: ("gpe_drift_speed", "drift_speed_in_ribbon"),
}
# Each of an ensemble's statistics has a column with each of these suffixes.
_STATISTIC_SUFFIXES = ("", "_error", "_cutoff_shift", "_cutoff_shift_error")
_STATISTIC_UNITS = {
    "median_break_time": TIME,
    "period_mean": TIME,
    "period_spread": TIME,
    "final_distance_spread": _LENGTH,
    "final_centre_spread": _LENGTH,
}

_DIGITS = 6
# A seed was rounded on its way into ξ. With one digit fewer, it comes back as it was typed.
_SEED_DIGITS = 5


def _column_units() -> dict[str, str]:
    units = {name: unit for name, (unit, _) in QUANTITIES.items()}
    for unit, names in _TABLE_COLUMNS.items():
        units |= dict.fromkeys(names, unit)
    for name, unit in _STATISTIC_UNITS.items():
        units |= {name + suffix: unit for suffix in _STATISTIC_SUFFIXES}
    return units


def with_laboratory_columns(table: pd.DataFrame, setups: Sequence[Setup]) -> pd.DataFrame:
    """Add columns such as `period_ms` for `period`. They are empty in the rows of a case without a `laboratory`."""
    scales_of = {setup.name: setup.scales for setup in setups if setup.scales}
    if not scales_of or "case" not in table:
        return table
    xi_um = table["case"].map({name: scales.xi_um for name, scales in scales_of.items()})
    time_ms = table["case"].map({name: scales.time_ms for name, scales in scales_of.items()})

    units = _column_units()
    added = {}
    for name in table.columns:
        if units.get(name) not in _CONVERSIONS:
            continue
        suffix, length_power, time_power = _CONVERSIONS[units[name]]
        converted = table[name] * xi_um**length_power * time_ms**time_power
        digits = _SEED_DIGITS if name in Placement._fields else _DIGITS
        added[f"{name}_{suffix}"] = [rounded(value, digits) for value in converted]
    if "jitter_detuning" in table:
        # A detuning is in units of μ, and the unit of time is ħ/(μ+ν).
        mu = table["case"].map({setup.name: 1 - setup.condensate.rabi for setup in setups})
        added["jitter_detuning_hz"] = list(table["jitter_detuning"] * mu * 1e3 / (2 * math.pi * time_ms))

    if "duration_ms" in added:
        # A scene's own column of that name has only the durations that were swept with a unit, so it gives way.
        table = table.drop(columns="duration_ms", errors="ignore")
    new_columns = pd.DataFrame({name: values for name, values in added.items() if name not in table})
    return pd.concat([table.reset_index(drop=True), new_columns], axis=1)
