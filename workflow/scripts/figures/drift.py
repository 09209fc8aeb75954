from contextlib import suppress

import numpy as np

from vmsim.molecule.orbits.tracks import positions_of, start_of
from vmsim.plots import comparisons
from vmsim.pointvortex.hamiltonians import NotApplicableError
from vmsim.pointvortex.orbits import orbit
from vmsim.sweep.models import load_model
from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_dataset, read_table


def furthest_off_centre(orbits):
    """The index of the seed whose paths are shown. One whose orbit closed comes before any other."""
    is_closed = np.isfinite(orbits["period"])
    offset = orbits["centre_y"].abs()
    return max(orbits.index, key=lambda seed: (is_closed[seed], offset[seed]))


def draw():
    setup = task.params["setup"]
    orbits = tables.orbits([task.files["trajectories"]])
    comparison = read_table(task.files["comparison"])
    run = read_dataset(task.files["trajectories"]).isel(seed=furthest_off_centre(orbits))

    tracks = {"GPE": positions_of(run)}
    if run["regime"] != "unreachable":
        for name in comparison["model"].unique():
            with suppress(NotApplicableError):
                model = load_model(name, setup, task.files.get(name, []))
                tracks[name] = orbit(model, **start_of(run)).positions
    return comparisons.drift_figure(setup, orbits, comparison, tracks)


save_figure(draw, task)
