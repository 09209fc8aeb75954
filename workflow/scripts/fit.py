from vmsim.sweep.stages.analyse.fit import fit
from vmsim.sweep.stages.analyse.pin_check import pin_check
from vmsim.sweep.storage.files import read_dataset, write_table

pins = pin_check(task.params["best"], read_dataset(task.files["best"]))
write_table(fit(task.params["setup"], read_dataset(task.files["fitted"]), task.params["window"], pins), task.outputs[0])
