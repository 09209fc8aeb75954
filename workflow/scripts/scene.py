from functools import partial

from vmsim.sweep.stages.simulate.scene import scene
from vmsim.sweep.storage.simulations import keep

keep(task.job, task.outputs[0], partial(scene, threads=task.threads), task.checkpoint_interval, task.forced_by)
