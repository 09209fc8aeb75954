from vmsim.geometry.placement import Placement
from vmsim.sweep.stages.analyse.trajectories import trajectories
from vmsim.sweep.storage.files import read_dataset, settings_of, write_for_case

setup = task.params["setup"]
dataset = trajectories((read_dataset(path, fields=False) for path in task.inputs), setup)
shared = settings_of(read_dataset(task.inputs[0], fields=False), without=Placement._fields) if task.inputs else {}
write_for_case(dataset, task.outputs[0], setup, shared)
