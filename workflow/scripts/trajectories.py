from vmsim.sweep.files import read_dataset, settings_of, write_dataset
from vmsim.sweep.jobs import Seed
from vmsim.sweep.logs import logging_to
from vmsim.sweep.stages.trajectories import trajectories

with logging_to(snakemake.log[0]):
    dataset = trajectories(read_dataset(path, fields=False) for path in snakemake.input)
    shared = (
        settings_of(read_dataset(snakemake.input[0], fields=False), without=Seed._fields) if snakemake.input else {}
    )
    write_dataset(dataset, snakemake.output[0], snakemake.params.case | shared)
