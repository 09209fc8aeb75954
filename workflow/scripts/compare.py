from vmsim.sweep.stages.analyse.compare import compare
from vmsim.sweep.storage.files import read_dataset, write_table

sources = {model: task.files.get(model, []) for model in task.params["models"]}
billiards = read_dataset(task.files["billiard"]) if "billiard" in task.files else None
table = compare(task.params["setup"], read_dataset(task.files["trajectories"]), sources, billiards)
write_table(table, task.outputs[0])
