from vmsim.plots import paths
from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_dataset


def draw():
    orbits = tables.orbits([task.files["trajectories"]])
    curves = {}
    for model, path in task.files.items():
        if model == "trajectories":
            continue
        portrait = read_dataset(path)
        if "distance" in portrait:
            curves[model] = (portrait["distance"], portrait["rotation_rate"])
    return paths.rotation_figure(task.params["setup"], orbits, curves)


save_figure(draw, task)
