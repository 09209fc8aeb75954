from vmsim.plots import trends
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_table


def draw():
    return trends.published_rotation_figure(read_table(task.files["orbits"]), task.params["setups"])


save_figure(draw, task)
