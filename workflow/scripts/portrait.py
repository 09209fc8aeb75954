"""Compute one model's phase portrait for a case."""

from vmsim.sweep.stages.analyse.portrait import portrait
from vmsim.sweep.storage.files import write_for_case

setup = task.params["setup"]
model = task.wildcards["model"]
dataset = portrait(setup, model, task.inputs, task.params["seeds"])
write_for_case(dataset, task.output, setup, {"model": model})
