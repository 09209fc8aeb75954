from vmsim.plots import protocols
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_dataset


def draw():
    trajectories = read_dataset(task.files["trajectories"])
    return protocols.turns_figure(task.params["setup"], trajectories, task.params["details"].units)


save_figure(draw, task)
