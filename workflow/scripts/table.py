from vmsim.sweep.files import read_table, write_table
from vmsim.sweep.stages import differences, tables

paths = list(task.inputs)
makers = {
    "energies": lambda: tables.energies(task.params["cases"], paths),
    "fixed_points": lambda: tables.fixed_points(paths),
    "orbits": lambda: tables.orbits(paths),
    "summary": lambda: tables.summary(*map(read_table, paths)),
    "cases": lambda: tables.across_cases(task.params["cases"], *map(read_table, paths)),
    "paper_tables": lambda: differences.paper_tables(*map(read_table, paths)),
    "differences": lambda: differences.differences(*map(read_table, paths)),
}
write_table(makers.get(task.rule, lambda: tables.joined(paths))(), task.outputs[0])
