from vmsim.plots import outcomes
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_table


def draw():
    ensembles = read_table(task.files["ensembles"])
    family = task.params["label"]
    return outcomes.broken_figure(ensembles, task.params["setups"], family, task.params["swept"])


save_figure(draw, task)
