from vmsim.sweep.logs import logging_to
from vmsim.sweep.stages.figures import save_animation

with logging_to(snakemake.log[0]):
    save_animation(snakemake.params.case, snakemake.input[0], snakemake.output[0], snakemake.params.dpi)
