from vmsim.sweep.stages.analyse.landscape import landscape
from vmsim.sweep.storage.files import read_dataset, settings_of, write_for_case

setup, parts = task.params["setup"], [read_dataset(path) for path in task.inputs]
points = landscape(setup, task.params["survey"], parts)
write_for_case(points, task.outputs[0], setup, settings_of(parts[0], without=["part"]))
