from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.analyse.saving import save_table
from vmsim.sweep.storage.files import read_table

(comparison,) = task.inputs
save_table(tables.summary(read_table(comparison)), task)
