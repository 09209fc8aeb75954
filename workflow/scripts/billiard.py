"""Follow a case's off-centre seeds round its trap with the screened model."""

from vmsim.sweep.stages.analyse.billiard import billiards
from vmsim.sweep.storage.files import read_dataset, write_for_case

setup = task.params["setup"]
trajectories = read_dataset(task.files["trajectories"])
dataset = billiards(setup, trajectories, task.files["screened"])
write_for_case(dataset, task.output, setup, {"model": "screened"})
