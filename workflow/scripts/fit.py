"""Fit V(d) to a case's scan."""

from vmsim.sweep.stages.analyse.fit import fit
from vmsim.sweep.stages.analyse.pin_check import pin_check
from vmsim.sweep.storage.files import read_dataset, write_table

pins = pin_check(task.params["best"], read_dataset(task.files["best"]))
scan = read_dataset(task.files["fitted"])
table = fit(task.params["setup"], scan, task.params["window"], pins)
write_table(table, task.output)
