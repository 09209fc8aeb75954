from vmsim.sweep.files import read_dataset, write_for_case
from vmsim.sweep.stages.billiard import billiards

setup = task.params["setup"]
found = billiards(setup, read_dataset(task.named["trajectories"]), task.named["screened"])
write_for_case(found, task.outputs[0], setup, {"model": "screened"})
