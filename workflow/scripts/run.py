from vmsim.sweep.stages.simulate.run import simulate
from vmsim.sweep.storage.simulations import keep

keep(
    task.job,
    task.outputs[0],
    lambda job, checkpoint: simulate(job, checkpoint, task.threads),
    task.checkpoint_interval,
    task.forced_by,
)
