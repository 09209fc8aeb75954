from vmsim.sweep.files import read_dataset, write_table
from vmsim.sweep.stages.fit import fit

write_table(fit(task.params["case"], read_dataset(task.inputs[0]), task.params["window"]), task.outputs[0])
