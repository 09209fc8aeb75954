"""Copy a merged survey, which several cases may share, into one case's folder."""

from vmsim.sweep.stages.analyse.landscape import warn_of_gaps
from vmsim.sweep.storage.files import read_dataset, settings_of, write_for_case

setup = task.params["setup"]
points = read_dataset(task.files["survey"])
warn_of_gaps(setup, task.params["survey"], points)
write_for_case(points, task.output, setup, settings_of(points))
