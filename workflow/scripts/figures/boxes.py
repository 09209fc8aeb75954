from vmsim.plots import potentials
from vmsim.sweep.stages.report.figures import converged_energies, save_figure


def draw():
    setup = task.params["setup"]
    return potentials.boxes_figure(setup, converged_energies(setup, task.files["scans"]))


save_figure(draw, task)
