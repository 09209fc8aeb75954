"""A table's lengths, times and speeds once more, in the laboratory's units."""

import math
from collections.abc import Sequence

import pandas as pd

from vmsim.condensate.laboratory import rounded
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement
from vmsim.sweep.storage.formats import QUANTITIES, RATE, SPEED, TIME

# For each unit: the column's suffix, and the powers of ξ in µm and of the unit of time in ms that convert it.
_CONVERSIONS = {"xi": ("um", 1, 0), TIME: ("ms", 0, 1), SPEED: ("um_per_ms", 1, -1), RATE: ("per_ms", 0, -1)}
# Of the columns that no netCDF file has.
_UNITS = {name: units for name, (units, _) in QUANTITIES.items()}
_UNITS |= dict.fromkeys(("d_eq", "box", "window_start", "window_stop", "tension_distance", "pin_width"), "xi")
_UNITS |= dict.fromkeys(("orbit_distance", "median_orbit_distance", "escape_separation", "pendulum_separation"), "xi")
_UNITS |= dict.fromkeys(("radius", "length", "width", "wall_softness"), "xi")
_UNITS |= dict.fromkeys(("gpe_period", "pendulum_period", "gpe_pendulum_period", "gpe_centre_period"), TIME)
_UNITS |= dict.fromkeys(("gpe_drift_speed", "drift_speed_in_ribbon"), SPEED)
_UNITS |= dict.fromkeys(("start", "end", "duration", "trusted_until", "model_until"), TIME)
_UNITS |= dict.fromkeys(("noiseless_period", "noiseless_break_time", "cooling_time"), TIME)
_UNITS |= dict.fromkeys(("greatest_x", "greatest_y", "grid_miss", "model_miss"), "xi")
_STATISTICS = dict.fromkeys(("median_break_time", "period_mean", "period_spread"), TIME)
_STATISTICS |= dict.fromkeys(("final_distance_spread", "final_centre_spread"), "xi")
_UNITS |= {
    name + suffix: unit
    for name, unit in _STATISTICS.items()
    for suffix in ("", "_error", "_cutoff_shift", "_cutoff_shift_error")
}


def with_laboratory_columns(table: pd.DataFrame, setups: Sequence[Setup]) -> pd.DataFrame:
    """Such as `period_ms` for `period`. They are empty in the rows of a case without a `laboratory`."""
    scales = {setup.name: setup.scales for setup in setups if setup.scales}
    if not scales or "case" not in table:
        return table
    length, time = (
        table["case"].map({name: getattr(s, key) for name, s in scales.items()}) for key in ("xi_um", "time_ms")
    )
    added = {}
    for name in table.columns[table.columns.map(_UNITS).isin(_CONVERSIONS)]:
        suffix, lengths, times = _CONVERSIONS[_UNITS[name]]
        # A seed was rounded on its way into ξ, and comes back as it was typed.
        digits = 5 if name in Placement._fields else 6
        added[f"{name}_{suffix}"] = [rounded(value, digits) for value in table[name] * length**lengths * time**times]
    if "jitter_detuning" in table:
        mu = {setup.name: 1 - setup.condensate.rabi for setup in setups}
        added["jitter_detuning_hz"] = list(
            table["jitter_detuning"] * table["case"].map(mu) * 1e3 / (2 * math.pi * time)
        )
    # A scene's own column of that name has only the durations that were swept with a unit.
    table = table.drop(columns=list(added.keys() & {"duration_ms"}), errors="ignore").reset_index(drop=True)
    return pd.concat(
        [table, pd.DataFrame({name: values for name, values in added.items() if name not in table})], axis=1
    )
