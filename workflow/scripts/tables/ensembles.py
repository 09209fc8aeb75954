from vmsim.sweep.stages.analyse import scene_tables
from vmsim.sweep.stages.analyse.saving import save_table

save_table(scene_tables.ensembles(task.inputs, task.params["setups"], task.params["swept"]), task)
