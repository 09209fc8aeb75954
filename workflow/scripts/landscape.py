from vmsim.sweep.stages.analyse.landscape import warn_of_gaps
from vmsim.sweep.storage.files import read_dataset, settings_of, write_for_case

setup, points = task.params["setup"], read_dataset(task.inputs[0])
warn_of_gaps(setup, task.params["survey"], points)
write_for_case(points, task.outputs[0], setup, settings_of(points))
