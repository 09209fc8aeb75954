from vmsim.plots import paths
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_dataset


def draw():
    return paths.paths_figure(task.params["setup"], read_dataset(task.files["trajectories"]))


save_figure(draw, task)
