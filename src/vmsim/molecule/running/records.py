"""A `Run.record()` that a program kept from an earlier release, brought up to today's form."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def current_record(record: Mapping[str, Any], first_stepping: tuple[float, int]) -> dict[str, Any]:
    """Release 0.1.0 had only equal components. It looked only at its samples, after uncapped steps."""
    halves = np.transpose([record["conserved"][:, 2] / 2] * 2)
    counted = record.get("populations", halves)
    missing = {"look": len(record["time"]) - 1, "energy_shift": 0.0, "clock": (*first_stepping, 1, 0)}
    return missing | dict(record) | {"populations": np.where(np.isnan(counted), halves, counted)}
