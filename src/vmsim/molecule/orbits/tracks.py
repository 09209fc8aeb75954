"""Read one seed of a case's trajectories.nc."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vmsim._support.arrays import Real


def positions_of(run: Mapping[Any, Any]) -> Real:
    """The two vortices' positions, in ξ, on (time, component, xy)."""
    return np.stack([run["x"].values.T, run["y"].values.T], axis=-1)


def start_of(run: Mapping[Any, Any]) -> dict[str, Any]:
    """Where the vortices really started, in ξ, as the keyword arguments of a model's `orbit`."""
    start: dict[str, Any] = {"separation": (float(run["start_separation_x"]), float(run["start_separation_y"]))}
    for name in "centre_x", "centre_y":
        # A coordinate of the centre that was asked to be 0 is given as exactly 0, which keeps the orbit's symmetry.
        start[name] = float(run[f"start_{name}"]) if run[name] != 0 else 0.0
    return start
