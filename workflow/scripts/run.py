"""Simulate one seed with the GPE."""

from vmsim.sweep.stages.simulate.run import simulate
from vmsim.sweep.storage.simulations import keep


def stage(job, checkpoint):
    return simulate(job, checkpoint, task.threads)


keep(task.job, task.output, stage, task.checkpoint_interval, task.forced_by)
