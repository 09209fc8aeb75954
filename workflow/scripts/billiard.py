from vmsim.sweep.stages.analyse.billiard import billiards
from vmsim.sweep.storage.files import read_dataset, write_for_case

setup = task.params["setup"]
found = billiards(setup, read_dataset(task.files["trajectories"]), task.files["screened"])
write_for_case(found, task.outputs[0], setup, {"model": "screened"})
