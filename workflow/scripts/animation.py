from vmsim.sweep.stages.report.figures import save_animation

save_animation(task.params["setup"], task.inputs, task.outputs[0], task.params["dpi"])
