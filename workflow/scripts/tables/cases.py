from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.analyse.saving import save_table
from vmsim.sweep.storage.files import read_table

parameters, fixed_points, orbits = (read_table(path) for path in task.inputs)
save_table(tables.across_cases(task.params["setups"], parameters, fixed_points, orbits), task)
