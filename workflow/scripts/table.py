from vmsim.sweep.files import read_table, write_table
from vmsim.sweep.logs import logging_to
from vmsim.sweep.stages import differences, tables

paths = list(snakemake.input)
makers = {
    "energies": lambda: tables.energies(snakemake.params.cases, paths),
    "fixed_points": lambda: tables.fixed_points(paths),
    "orbits": lambda: tables.orbits(paths),
    "summary": lambda: tables.summary(*map(read_table, paths)),
    "cases": lambda: tables.across_cases(snakemake.params.cases, *map(read_table, paths)),
    "paper_tables": lambda: differences.paper_tables(*map(read_table, paths)),
    "differences": lambda: differences.differences(*map(read_table, paths)),
}
with logging_to(snakemake.log[0]):
    write_table(makers.get(snakemake.rule, lambda: tables.joined(paths))(), snakemake.output[0])
