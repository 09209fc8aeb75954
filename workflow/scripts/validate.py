from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.analyse.validation import validate
from vmsim.sweep.storage.files import read_dataset, read_table, write_table

case, files = task.params["setup"], task.files
checks = validate(
    case,
    energies=tables.energies([case.name] * len(files["scans"]), files["scans"]),
    fit=read_table(files["fit"]).iloc[0],
    points=tables.fixed_points(files["portraits"]),
    runs=read_dataset(files["trajectories"]),
    regimes=task.params["regimes"],
)
write_table(checks, task.outputs[0])
