from vmsim.sweep.stages.report.figures import case_figure, save_figure, sweep_figure

name = task.wildcards["figure"]
if "setup" in task.params:
    save_figure(lambda: case_figure(name, task.params["setup"], task.files), task.outputs, task.params["dpi"])
else:
    save_figure(lambda: sweep_figure(name, task.files, *task.params["figure"]), task.outputs, task.params["dpi"])
