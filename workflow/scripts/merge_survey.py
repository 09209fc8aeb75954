"""Put the parts of a survey together."""

from pathlib import Path

from vmsim.sweep.stages.analyse.landscape import landscape
from vmsim.sweep.stages.simulate.survey import survey
from vmsim.sweep.storage.files import read_dataset, settings_of, write_dataset
from vmsim.sweep.storage.simulations import keep


def quiet_survey():
    """Survey quiet molecules instead. This is called only if settling has broken down."""
    # The output is <results>/simulations/landscapes/<name>.merged.
    results = Path(task.output).parent.parent.parent
    path = results / task.params["quiet_file"]
    keep(task.params["quiet"], path, survey, task.checkpoint_interval, task.forced_by)
    return read_dataset(path)


parts = [read_dataset(path) for path in task.inputs]
points = landscape(task.params["geometry"], task.params["survey"], parts, quiet_survey)
write_dataset(points, task.output, settings_of(parts[0], without=["part"]))
