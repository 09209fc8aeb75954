from vmsim.plots import potentials
from vmsim.sweep.models.scan_data import fitted_potential
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_table


def draw():
    energies = read_table(task.files["energies"]).query("converged")
    parameters = read_table(task.files["parameters"])
    fits = [fitted_potential(row) for _, row in parameters.iterrows()]
    return potentials.all_potentials_figure(energies, parameters, fits, task.params["setups"])


save_figure(draw, task)
