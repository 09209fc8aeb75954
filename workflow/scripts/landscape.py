from vmsim.sweep.files import read_dataset, settings_of, write_dataset
from vmsim.sweep.logs import logging_to
from vmsim.sweep.stages.landscape import landscape

with logging_to(snakemake.log[0]):
    case, parts = snakemake.params.case, [read_dataset(path) for path in snakemake.input]
    write_dataset(landscape(case, parts), snakemake.output[0], case | settings_of(parts[0], without=["part"]))
