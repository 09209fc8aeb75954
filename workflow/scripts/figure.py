from vmsim.sweep.stages.figures import save_figure

save_figure(task.wildcards["figure"], task.params["case"], task.named, task.outputs, task.params["dpi"])
