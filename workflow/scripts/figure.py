from vmsim.sweep.logs import logging_to
from vmsim.sweep.stages.figures import save_figure

with logging_to(snakemake.log[0]):
    inputs, params = dict(snakemake.input.items()), snakemake.params
    save_figure(snakemake.wildcards.figure, params.case, inputs, snakemake.output, params.dpi)
