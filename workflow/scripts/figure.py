from functools import partial

from vmsim.sweep.stages.report.figures import case_figure, save_figure, sweep_figure

name = task.wildcards["figure"]
if "setup" in task.params:
    draw = partial(case_figure, name, task.params["setup"], task.files, task.params["details"])
else:
    draw = partial(sweep_figure, name, task.files, *task.params["figure"])
save_figure(draw, task.outputs, task.params["dpi"])
