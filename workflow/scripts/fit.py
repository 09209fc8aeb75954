from vmsim.sweep.files import read_dataset, write_table
from vmsim.sweep.logs import logging_to
from vmsim.sweep.stages.fit import fit

with logging_to(snakemake.log[0]):
    start, stop = map(float, snakemake.params.window)
    write_table(fit(snakemake.params.case, read_dataset(snakemake.input[0]), (start, stop)), snakemake.output[0])
