from vmsim.sweep.stages.simulate.scan import scan
from vmsim.sweep.storage.simulations import keep

keep(task.job, task.outputs[0], scan, task.checkpoint_interval, task.forced_by)
