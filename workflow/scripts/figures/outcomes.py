from vmsim.plots import outcomes
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_table


def draw():
    scenes = read_table(task.files["scenes"])
    family = task.params["label"]
    return outcomes.outcomes_figure(scenes, task.params["setups"], family, task.params["swept"])


save_figure(draw, task)
