"""The last step of each script in workflow/scripts/tables."""

from typing import Any

import pandas as pd

from vmsim.sweep.stages.analyse.laboratory_columns import with_laboratory_columns
from vmsim.sweep.storage.files import write_table


# `task` is a `plan.tasks.Task`. To import that would make every entry part of every table's code, and so redo all the
# tables whenever an entry is edited.
def save_table(table: pd.DataFrame, task: Any) -> None:
    """Write the script's table, with its lengths, times and speeds also in the units of any case's laboratory."""
    write_table(with_laboratory_columns(table, task.params["setups"]), task.output)
