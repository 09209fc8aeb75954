from vmsim.sweep.stages.simulate.cores import cores
from vmsim.sweep.storage.simulations import keep

keep(task.job, task.outputs[0], cores, task.checkpoint_interval, task.forced_by)
