from vmsim.molecule import published
from vmsim.plots import potentials
from vmsim.pointvortex.fitting import published_potential
from vmsim.sweep.models.scan_data import fitted_potential
from vmsim.sweep.stages.report.figures import converged_energies, save_figure
from vmsim.sweep.storage.files import read_table


def draw():
    setup = task.params["setup"]
    energies = converged_energies(setup, task.files["scans"])
    fit = read_table(task.files["fit"]).iloc[0]
    paper = published_potential(setup.condensate) if published.table_key(setup.condensate) else None
    return potentials.potential_figure(setup, energies, fit, fitted_potential(fit), paper)


save_figure(draw, task)
