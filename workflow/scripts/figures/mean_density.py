from vmsim.plots import ensembles
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_dataset


def draw():
    datasets = [read_dataset(path, fields=False) for path in task.files["ensembles"]]
    return ensembles.mean_density_figure(task.params["setup"], datasets)


save_figure(draw, task)
