"""Check a case's results against closed forms, conservation laws and the paper."""

from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.analyse.validation import validate
from vmsim.sweep.storage.files import read_dataset, read_table, write_table

setup = task.params["setup"]
scans = task.files["scans"]
checks = validate(
    setup,
    energies=tables.energies([setup.name] * len(scans), scans),
    fit=read_table(task.files["fit"]).iloc[0],
    points=tables.fixed_points(task.files["portraits"]),
    runs=read_dataset(task.files["trajectories"]),
    regimes=task.params["regimes"],
)
write_table(checks, task.output)
