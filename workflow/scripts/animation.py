"""Animate a seed or a scene. The inputs are its simulation and, for a scene, its file."""

from vmsim.sweep.stages.report.animations import save_animation

save_animation(task.params["setup"], *task.inputs, path=task.output, dpi=task.params["dpi"])
