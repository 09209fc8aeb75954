from vmsim.sweep.files import write_dataset
from vmsim.sweep.jobs import Seed
from vmsim.sweep.stages.portrait import portrait

case, model = task.params["case"], task.wildcards["model"]
seeds = [Seed(*seed) for seed in task.params["seeds"]]
dataset = portrait(case, model, task.named.get(model), seeds)
write_dataset(dataset, task.outputs[0], case | {"model": model})
