from vmsim.sweep.files import read_dataset, write_table
from vmsim.sweep.stages.compare import compare

sources = {model: task.named.get(model, []) for model in task.params["models"]}
billiards = read_dataset(task.named["billiard"]) if "billiard" in task.named else None
table = compare(task.params["setup"], read_dataset(task.named["trajectories"]), sources, billiards)
write_table(table, task.outputs[0])
