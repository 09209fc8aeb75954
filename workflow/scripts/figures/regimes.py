from vmsim.plots import comparisons
from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_table


def draw():
    orbits = tables.orbits([task.files["trajectories"]])
    return comparisons.regimes_figure(task.params["setup"], orbits, read_table(task.files["comparison"]))


save_figure(draw, task)
