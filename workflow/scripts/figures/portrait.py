from vmsim.plots import portraits
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_dataset


def draw():
    portrait = read_dataset(task.files["portrait"])
    trajectories = read_dataset(task.files["trajectories"])
    return portraits.portrait_figure(task.params["setup"], task.params["model"], portrait, trajectories)


save_figure(draw, task)
