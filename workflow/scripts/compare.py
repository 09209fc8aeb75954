from vmsim.sweep.stages.analyse.compare import compare
from vmsim.sweep.storage.files import read_dataset, write_table

sources = {model: task.named.get(model, []) for model in task.params["models"]}
billiards = read_dataset(task.named["billiard"]) if "billiard" in task.named else None
table = compare(task.params["setup"], read_dataset(task.named["trajectories"]), sources, billiards)
write_table(table, task.outputs[0])
