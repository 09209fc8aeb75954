from vmsim.plots import sections
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_dataset


def draw():
    return sections.sections_figure(task.params["setup"], read_dataset(task.files["billiard"]))


save_figure(draw, task)
