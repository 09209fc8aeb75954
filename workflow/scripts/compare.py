"""Compare each of a case's models with the GPE, seed by seed."""

from vmsim.sweep.stages.analyse.compare import compare
from vmsim.sweep.storage.files import read_dataset, write_table

trajectories = read_dataset(task.files["trajectories"])
model_sources = {model: task.files.get(model, []) for model in task.params["models"]}
billiards = read_dataset(task.files["billiard"]) if "billiard" in task.files else None
table = compare(task.params["setup"], trajectories, model_sources, billiards)
write_table(table, task.output)
