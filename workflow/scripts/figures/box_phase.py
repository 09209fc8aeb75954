from vmsim.plots import fields
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_dataset


def draw():
    return fields.box_phase_figure(task.params["setup"], read_dataset(task.files["anatomy"]))


save_figure(draw, task)
