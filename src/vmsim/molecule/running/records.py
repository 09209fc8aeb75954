"""A `Run.record()` that a program kept from an earlier release, brought up to today's form."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vmsim.numerics.clock import Clock


def current_record(record: Mapping[str, Any], uncapped_stepping: tuple[float, int]) -> dict[str, Any]:
    """The `record` with all that release 0.1.0 left out of it.

    That release looked only at its samples, with the `uncapped_stepping`: a dt and the steps between two samples.
    It had only equal components, so each held half of the atoms.
    """
    dt, steps = uncapped_stepping
    defaults = {
        "look": len(record["time"]) - 1,
        "energy_shift": 0.0,
        "clock": Clock(dt, steps, looks=1, capped=False),
    }
    _, _, particle_number = record["conserved"].T
    halves = np.column_stack([particle_number / 2, particle_number / 2])
    counted = record.get("populations", halves)
    populations = np.where(np.isnan(counted), halves, counted)
    return defaults | dict(record) | {"populations": populations}
