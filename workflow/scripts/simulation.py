"""Run a simulation that has no script of its own, by the function <stage> in sweep/stages/simulate/<stage>.py."""

from importlib import import_module

from vmsim.sweep.storage.simulations import keep

module = import_module(f"vmsim.sweep.stages.simulate.{task.job.stage}")
simulate = getattr(module, task.job.stage)
keep(task.job, task.output, simulate, task.checkpoint_interval, task.forced_by)
