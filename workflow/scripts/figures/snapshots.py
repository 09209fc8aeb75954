import numpy as np

from vmsim.plots import frames
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_dataset


def separation_along_trap(setup, trajectories):
    """The distance between the two vortices along the trap's long axis, on (seed, time)."""
    positions = trajectories["y" if setup.geometry.is_tall else "x"]
    return np.abs(positions.isel(component=0).values - positions.isel(component=1).values)


def most_stretched(trajectories, separation, seeds):
    """The one of the `seeds` that stretches its domain wall furthest. Unbound ones come first, then those that pass."""
    at_start = separation[:, :1]
    stretch = np.nan_to_num(separation - at_start).max(axis=1)
    is_unbound = trajectories["regime"].values == "unbound"
    passes = trajectories["passage"].values == "pass"
    return max(seeds, key=lambda seed: (is_unbound[seed], passes[seed], stretch[seed]))


def draw():
    setup = task.params["setup"]
    trajectories = read_dataset(task.files["trajectories"])
    simulated = np.flatnonzero(np.isfinite(trajectories["simulated_time"].values))
    if len(simulated) == 0:
        return frames.snapshots_figure(setup, None, "")

    separation = separation_along_trap(setup, trajectories)
    seed = most_stretched(trajectories, separation, simulated)
    last_time_with_vortices = trajectories["time"].values[np.isfinite(separation[seed])].max(initial=0)
    run = read_dataset(task.files["runs"][seed]).sel(snapshot_time=slice(0, last_time_with_vortices))
    early = run.sizes["snapshot_time"] // 4
    regime = str(trajectories["regime"].values[seed])
    return frames.snapshots_figure(setup, run.isel(snapshot_time=[early, -1]), regime)


save_figure(draw, task)
