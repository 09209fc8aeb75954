from vmsim.sweep.files import read_dataset, write_table
from vmsim.sweep.logs import logging_to
from vmsim.sweep.stages.compare import compare

with logging_to(snakemake.log[0]):
    sources = {model: snakemake.input.get(model) for model in snakemake.params.models}
    table = compare(snakemake.params.case, read_dataset(snakemake.input.trajectories), sources)
    write_table(table, snakemake.output[0])
