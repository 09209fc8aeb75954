from vmsim.sweep.stages.analyse import differences
from vmsim.sweep.stages.analyse.saving import save_table
from vmsim.sweep.storage.files import read_table

(parameters,) = task.inputs
save_table(differences.paper_tables(read_table(parameters)), task)
