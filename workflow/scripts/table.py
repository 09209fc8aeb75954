from vmsim.sweep.stages.analyse import differences, scene_tables, tables
from vmsim.sweep.stages.analyse.laboratory_columns import with_laboratory_columns
from vmsim.sweep.storage.files import read_table, write_table

paths, setups = task.inputs, task.params["setups"]
makers = {
    "energies": lambda: tables.energies(task.params["cases"], paths),
    "fixed_points": lambda: tables.fixed_points(paths),
    "orbits": lambda: tables.orbits(paths),
    "scene_table": lambda: scene_tables.scenes(paths, setups),
    "events": lambda: scene_tables.events(paths),
    "shot_table": lambda: scene_tables.shots(paths),
    "ensemble_table": lambda: scene_tables.ensembles(paths, setups, task.params["swept"]),
    "turns": lambda: scene_tables.turns(paths),
    "summary": lambda: tables.summary(*map(read_table, paths)),
    "cases": lambda: tables.across_cases(setups, *map(read_table, paths)),
    "paper_tables": lambda: differences.paper_tables(*map(read_table, paths)),
    "differences": lambda: differences.differences(*map(read_table, paths)),
}
table = makers.get(task.rule, lambda: tables.joined(paths))()
write_table(with_laboratory_columns(table, setups), task.outputs[0])
