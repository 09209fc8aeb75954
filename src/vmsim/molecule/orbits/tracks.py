"""Read one seed of a case's trajectories.nc."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vmsim._support.arrays import Real


def positions_of(run: Mapping[Any, Any]) -> Real:
    """On (time, component, xy)."""
    return np.stack([run["x"].values.T, run["y"].values.T], axis=-1)


def start_of(run: Mapping[Any, Any]) -> dict[str, Any]:
    """Where the vortices really started, as the arguments of `orbit`. What the seed left at 0 off centre is 0."""
    separation = float(run["start_separation_x"]), float(run["start_separation_y"])
    return {"separation": separation} | {
        name: float(run[f"start_{name}"]) if run[name] else 0.0 for name in ("centre_x", "centre_y")
    }
