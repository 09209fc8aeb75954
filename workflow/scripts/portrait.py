from vmsim.sweep.files import write_dataset
from vmsim.sweep.jobs import Seed
from vmsim.sweep.logs import logging_to
from vmsim.sweep.stages.portrait import portrait

with logging_to(snakemake.log[0]):
    case, model = snakemake.params.case, snakemake.wildcards.model
    seeds = [Seed(*seed) for seed in snakemake.params.seeds]
    dataset = portrait(case, model, snakemake.input.get(model), seeds)
    write_dataset(dataset, snakemake.output[0], case | {"model": model})
