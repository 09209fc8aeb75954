from vmsim.sweep.files import read_dataset, settings_of, write_dataset
from vmsim.sweep.stages.landscape import landscape

case, parts = task.params["case"], [read_dataset(path) for path in task.inputs]
write_dataset(landscape(case, parts), task.outputs[0], case | settings_of(parts[0], without=["part"]))
