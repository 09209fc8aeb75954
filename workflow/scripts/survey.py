from vmsim.sweep.stages.simulate.survey import survey
from vmsim.sweep.storage.simulations import keep

keep(task.job, task.outputs[0], survey, task.checkpoint_interval, task.forced_by)
