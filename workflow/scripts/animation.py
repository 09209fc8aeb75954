from vmsim.sweep.stages.report.animations import save_animation

save_animation(task.params["setup"], *task.inputs, path=task.output, dpi=task.params["dpi"])
