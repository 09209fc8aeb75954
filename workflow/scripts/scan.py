"""Scan the energy of a molecule against the distance between its vortices."""

from vmsim.sweep.stages.simulate.scan import scan
from vmsim.sweep.storage.simulations import keep

keep(task.job, task.output, scan, task.checkpoint_interval, task.forced_by)
