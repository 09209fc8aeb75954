from vmsim.sweep.files import read_dataset, write_table
from vmsim.sweep.stages.fit import fit
from vmsim.sweep.stages.pin_check import pin_check

pins = pin_check(task.params["best"], read_dataset(task.named["best"]))
write_table(fit(task.params["setup"], read_dataset(task.named["fitted"]), task.params["window"], pins), task.outputs[0])
