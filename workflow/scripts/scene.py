"""Simulate one scene with the GPE."""

from vmsim.sweep.stages.simulate.scene import scene
from vmsim.sweep.storage.simulations import keep


def stage(job, checkpoint):
    return scene(job, checkpoint, threads=task.threads)


keep(task.job, task.output, stage, task.checkpoint_interval, task.forced_by)
