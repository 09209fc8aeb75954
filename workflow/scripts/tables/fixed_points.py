from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.analyse.saving import save_table

save_table(tables.fixed_points(task.inputs), task)
