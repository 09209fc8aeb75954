from vmsim.sweep.files import read_dataset, read_table, write_table
from vmsim.sweep.logs import logging_to
from vmsim.sweep.stages import tables
from vmsim.sweep.stages.validation import validate

with logging_to(snakemake.log[0]):
    case, files = snakemake.params.case, snakemake.input
    checks = validate(
        case,
        energies=tables.energies([case["case"]] * len(files.scans), files.scans),
        fit=read_table(files.fit).iloc[0],
        points=tables.fixed_points(files.portraits),
        runs=read_dataset(files.trajectories),
        regimes=snakemake.params.regimes,
    )
    write_table(checks, snakemake.output[0])
