from vmsim.sweep.stages.analyse import scene_tables
from vmsim.sweep.stages.analyse.saving import save_table

save_table(scene_tables.turns(task.inputs), task)
