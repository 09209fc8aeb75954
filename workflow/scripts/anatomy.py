"""Relax one pinned molecule, for the figures of its fields."""

from vmsim.sweep.stages.simulate.anatomy import anatomy
from vmsim.sweep.storage.simulations import keep


def stage(job, _checkpoint):
    return anatomy(job)


keep(task.job, task.output, stage, task.checkpoint_interval, task.forced_by)
