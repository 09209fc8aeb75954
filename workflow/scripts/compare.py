from vmsim.sweep.files import read_dataset, write_table
from vmsim.sweep.stages.compare import compare

sources = {model: task.named.get(model, []) for model in task.params["models"]}
table = compare(task.params["setup"], read_dataset(task.named["trajectories"]), sources)
write_table(table, task.outputs[0])
