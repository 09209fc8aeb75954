from functools import partial

from vmsim.geometry.placement import Placement
from vmsim.sweep.stages.analyse.trajectories import trajectories
from vmsim.sweep.storage.files import read_dataset, settings_of, write_for_case

setup = task.params["setup"]
runs, smoothed = (map(partial(read_dataset, fields=False), task.files[key]) for key in ("runs", "smoothed"))
dataset = trajectories(runs, setup, smoothed)
shared = settings_of(read_dataset(task.inputs[0], fields=False), without=Placement._fields) if task.inputs else {}
write_for_case(dataset, task.outputs[0], setup, shared)
