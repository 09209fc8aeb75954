from vmsim.sweep.stages.simulate.anatomy import anatomy
from vmsim.sweep.storage.simulations import keep

keep(task.job, task.outputs[0], lambda job, _: anatomy(job), task.checkpoint_interval, task.forced_by)
