from vmsim.plots import maps
from vmsim.sweep.plan.swept import groups_along
from vmsim.sweep.stages.report.figures import save_figure
from vmsim.sweep.storage.files import read_table


def draw():
    pair = task.params["swept"]
    groups = groups_along(task.params["setups"], *pair)
    return maps.map_figure(read_table(task.files["cases"]), groups, *pair)


save_figure(draw, task)
