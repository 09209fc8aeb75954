from vmsim.plots import traps
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_dataset


def draw():
    grid = read_dataset(task.files["anatomy"])
    return traps.trap_figure(task.params["setup"], grid["x"].values, grid["y"].values, task.params["details"].units)


save_figure(draw, task)
