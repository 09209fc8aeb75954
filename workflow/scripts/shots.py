from functools import partial

from vmsim.sweep.stages.simulate.shots import shots
from vmsim.sweep.storage.simulations import keep

stage = partial(shots, noiseless_file=task.inputs[0], threads=task.threads, take_over=not task.forced_by)
keep(task.job, task.outputs[0], stage, task.checkpoint_interval, task.forced_by)
