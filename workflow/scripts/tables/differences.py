from vmsim.sweep.stages.analyse import differences
from vmsim.sweep.stages.analyse.saving import save_table
from vmsim.sweep.storage.files import read_table

fixed_points, comparison = (read_table(path) for path in task.inputs)
save_table(differences.differences(fixed_points, comparison), task)
