from vmsim.plots import protocols
from vmsim.sweep.plan.swept import groups_along
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_table


def draw():
    (parameter,) = task.params["swept"]
    groups = groups_along(task.params["setups"], parameter)
    return protocols.swing_figure(read_table(task.files["orbits"]), groups, parameter)


save_figure(draw, task)
