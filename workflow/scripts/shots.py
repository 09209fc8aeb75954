"""Simulate one batch of noisy shots."""

from vmsim.sweep.stages.simulate.shots import shots
from vmsim.sweep.storage.simulations import keep


def stage(job, checkpoint):
    (noiseless_file,) = task.inputs
    # A job that was forced simulates every shot again, and takes over none from other stored batches.
    take_over = not task.forced_by
    return shots(job, checkpoint, noiseless_file=noiseless_file, threads=task.threads, take_over=take_over)


keep(task.job, task.output, stage, task.checkpoint_interval, task.forced_by)
