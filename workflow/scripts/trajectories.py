from vmsim.sweep.files import read_dataset, settings_of, write_dataset
from vmsim.sweep.jobs import Seed
from vmsim.sweep.stages.trajectories import trajectories

dataset = trajectories(read_dataset(path, fields=False) for path in task.inputs)
shared = settings_of(read_dataset(task.inputs[0], fields=False), without=Seed._fields) if task.inputs else {}
write_dataset(dataset, task.outputs[0], task.params["case"] | shared)
