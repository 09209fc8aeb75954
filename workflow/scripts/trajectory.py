"""Link the vortices of a case's seeds into tracks, and judge each orbit."""

from vmsim.geometry.placement import Placement
from vmsim.sweep.stages.analyse.trajectories import trajectories
from vmsim.sweep.storage.files import read_dataset, settings_of, write_for_case

setup = task.params["setup"]
# These are generators, so that each file is read only when its turn comes.
runs = (read_dataset(path, fields=False) for path in task.files["runs"])
smoothed_runs = (read_dataset(path, fields=False) for path in task.files["smoothed"])
dataset = trajectories(runs, setup, smoothed_runs)

shared_settings = {}
if task.inputs:
    first_run = read_dataset(task.inputs[0], fields=False)
    shared_settings = settings_of(first_run, without=Placement._fields)
write_for_case(dataset, task.output, setup, shared_settings)
