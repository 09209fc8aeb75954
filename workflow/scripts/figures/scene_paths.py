from vmsim.plots import scenes
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.stages.report.scene_files import read_scene


def draw():
    datasets = [read_scene(path) for path in task.files["scenes"]]
    return scenes.paths_figure(task.params["setup"], datasets)


save_figure(draw, task)
